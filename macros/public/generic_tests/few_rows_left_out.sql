{# The rows of a health table that show too many rows left out for bad data. #}
{% test few_rows_left_out(model, max_fraction=0.05) %}
    {%- set faults = dict(conq.left_out_reasons(), **conq.exposure_reasons()).items() | selectattr("1.fault") | map("first") %}
select * from {{ model }} where measure in {{ conq.text_list(faults) }} and fraction > {{ max_fraction }}
{% endtest %}
