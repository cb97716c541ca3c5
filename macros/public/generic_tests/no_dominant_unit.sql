{# The rows of a health table that show one unit that can decide a result. #}
{% test no_dominant_unit(model, max_fraction=none) %}
{{ conq.failing_health_rows(model, "no_dominant_unit", {"max_fraction": max_fraction}) }}
{% endtest %}
