{# The rows of a health table that show a sample ratio mismatch. #}
{% test sample_ratio(model, alpha=none) %}
{{ conq.failing_health_rows(model, "sample_ratio", {"alpha": alpha}) }}
{% endtest %}
