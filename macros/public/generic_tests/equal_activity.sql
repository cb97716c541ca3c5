{# The rows of a health table that show arms that differ in events per unit. #}
{% test equal_activity(model, alpha=none, min_gap=none) %}
{{ conq.failing_health_rows(model, "equal_activity", {"alpha": alpha, "min_gap": min_gap}) }}
{% endtest %}
