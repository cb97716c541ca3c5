{#
    The last bits of a sum of floats depend on the engine and on the order of the rows. A ratio of counts is often exactly on
    a step of the rounding, as 149 / 20 = 7.45 is, and then those bits would decide. So these macros put the step just below,
    by far more than those bits, and at a number that no simple fraction reaches.
#}

{# A float to the nearest whole number. A half goes up. #}
{% macro rounded(value) %}
    {% do return("floor(" ~ value ~ " + 0.5000123457e0)") %}
{% endmacro %}


{% macro rounded_down(value) %}
    {% do return("floor(" ~ value ~ " + 0.0000123457e0)") %}
{% endmacro %}
