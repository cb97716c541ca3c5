{# The time of a row of a scan or of the exposures, in microseconds since 1970. #}
{% macro time_us(input) -%}
    {%- if input.time_kind != "number" %}{% do return(conq.epoch_us(input.time)) %}{% endif -%}
    {%- set number = conq.cast_as(input.time, "float") -%}
    {%- set scaled -%}
        case{% for least, limit, per_second in conq.epoch_ranges() %} when {{ input.time }} >= {{ least }} and {{ input.time }} < {{ limit }}
        {#- #} then floor({{ number }} {{ "/ 1000" if loop.last else "* " ~ 1000000 // per_second }} + 0.5){% endfor %} end
    {%- endset -%}
    {{ conq.cast_as(scaled, "integer") }}
{%- endmacro %}


{# A number since 1970 shows its unit by its size, for any time from March 1973 on. Each range has its ends, and its ticks in a second. #}
{% macro epoch_ranges() %}
    {% do return([[10 ** 8, 10 ** 11, 1], [10 ** 11, 10 ** 14, 1000], [10 ** 14, 10 ** 17, 10 ** 6], [10 ** 17, 9 * 10 ** 18, 10 ** 9]]) %}
{% endmacro %}
