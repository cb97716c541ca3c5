{# The rows of a health table that show arms that lose different shares of their rows. #}
{% test equal_loss(model, alpha=none, min_gap=none) %}
{{ conq.failing_health_rows(model, "equal_loss", {"alpha": alpha, "min_gap": min_gap}) }}
{% endtest %}
