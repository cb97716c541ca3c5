{# The rows of a health table that show events that arrived behind the lookback. #}
{% test no_late_events(model, max_events=none) %}
{{ conq.failing_health_rows(model, "no_late_events", {"max_events": max_events}) }}
{% endtest %}
