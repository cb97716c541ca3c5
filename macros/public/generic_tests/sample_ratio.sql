{# The rows of a health table that show a sample ratio mismatch. #}
{% test sample_ratio(model, alpha=0.001) %}
select * from {{ model }} where measure = 'sample_ratio_p_value' and amount < {{ alpha }}
{% endtest %}
