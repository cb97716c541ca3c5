{# The rows of a health table that show arms that differ in the share of units with events. #}
{% test equal_participation(model, alpha=none, min_gap=none) %}
{{ conq.failing_health_rows(model, "equal_participation", {"alpha": alpha, "min_gap": min_gap}) }}
{% endtest %}
