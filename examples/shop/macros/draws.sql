{# A uniform draw that depends only on its keys, so that a day's data are the same in every run and on both engines. #}
{% macro uniform(name, keys) -%}
    {%- set text -%}
        concat_ws(':', '{{ name }}'{% for key in keys.split(", ") %}, cast({{ key }} as varchar){% endfor %})
    {%- endset -%}
    {%- set bits = "bitwise_right_shift(from_big_endian_64(reverse(substr(md5(to_utf8(" ~ text ~ ")), 9))), 12)"
        if target.type == "trino" else "md5_number(" ~ text ~ ") >> 76" -%}
    (cast({{ bits }} as double) + 0.5) / power(2, 52)
{%- endmacro %}


{# A standard normal draw, by the Box-Muller transform. #}
{% macro normal(name, keys) -%}
    sqrt(-2 * ln({{ uniform(name ~ " radius", keys) }})) * cos(2 * pi() * ({{ uniform(name ~ " angle", keys) }}))
{%- endmacro %}


{# The time some days after the shop opened. #}
{% macro after_days(days) -%}
    timestamp '2026-03-01 00:00:00.000000' + cast(floor(({{ days }}) * 86400) as bigint) * interval '1' second
{%- endmacro %}


{# A table of the whole numbers from 0 to count - 1. #}
{% macro numbers_below(count) -%}
    unnest({{ "sequence(0, " ~ count ~ " - 1)" if target.type == "trino" else "range(" ~ count ~ ")" }})
{%- endmacro %}
