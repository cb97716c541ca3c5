{# The rows of a health table that show a split that changed during the experiment. #}
{% test steady_split(model, alpha=none, min_gap=none) %}
{{ conq.failing_health_rows(model, "steady_split", {"alpha": alpha, "min_gap": min_gap}) }}
{% endtest %}
