{# The rows of a health table that show units seen in more than one arm. #}
{% test units_in_one_arm(model, max_fraction=none) %}
{{ conq.failing_health_rows(model, "units_in_one_arm", {"max_fraction": max_fraction}) }}
{% endtest %}
