{# A column as text that is never NULL. Real text that looks like one of conq's own labels is set apart. #}
{% macro label(column, if_null="(null)") -%}
    {%- set text = conq.cast_as(column, "text") -%}
    case when {{ column }} is null then {{ conq.text_literal(if_null) }}
    {#- #} when {{ text }} like '(null)%' or {{ text }} like '(all)%' then {{ text }} || ' (text)'
    {#- #} else {{ text }} end
{%- endmacro %}


{# The label of a row's experiment, which is "default" where there is no such column. #}
{% macro experiment_label(column) %}
    {% do return(conq.label(column, conq.all_label()) if column else conq.cast_as("'default'", "text")) %}
{% endmacro %}
