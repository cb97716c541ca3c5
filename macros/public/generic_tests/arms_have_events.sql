{# The rows of a health table that show an arm with too few events. #}
{% test arms_have_events(model, min_events=none) %}
{{ conq.failing_health_rows(model, "arms_have_events", {"min_events": min_events}) }}
{% endtest %}
