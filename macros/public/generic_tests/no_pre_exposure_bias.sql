{# The rows of a health table that show arms that differed before they were exposed. #}
{% test no_pre_exposure_bias(model, alpha=none) %}
{{ conq.failing_health_rows(model, "no_pre_exposure_bias", {"alpha": alpha}) }}
{% endtest %}
