{# A value's bin as one ordered integer; NULL for NULL, NaN and the infinities. #}
{% macro log_bin(value, digits=none) -%}
    {%- set value = conq.cast_as(value, "float") -%}
    case when {{ conq.is_finite(value) }} then {{ conq.finite_bin(value, conq.resolve_settings({"digits": digits}).digits) }} end
{%- endmacro %}
