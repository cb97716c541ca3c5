{# The rows of a health table that show too many rows left out for bad data. #}
{% test few_rows_left_out(model, max_fraction=none) %}
{{ conq.failing_health_rows(model, "few_rows_left_out", {"max_fraction": max_fraction}) }}
{% endtest %}
