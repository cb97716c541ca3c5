{# The rows of a health table that show units that changed after their days were stored. #}
{% test no_stale_units(model, max_units=none) %}
{{ conq.failing_health_rows(model, "no_stale_units", {"max_units": max_units}) }}
{% endtest %}
