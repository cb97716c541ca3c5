{# The rows of a health table that show open windows in a unit-level metric. #}
{% test no_open_windows(model, max_fraction=none) %}
{{ conq.failing_health_rows(model, "no_open_windows", {"max_fraction": max_fraction}) }}
{% endtest %}
