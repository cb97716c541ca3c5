{#
    A bucket's totals, each with its SQL over the bucket's cells. Counts become floats, as their squares can pass 2^63.
#}
{% macro bucket_totals(contents, over="") %}
    {% set totals = {"bucket_events": "sum(" ~ contents.size ~ ")" ~ over, "bucket_format": "max(format_version)" ~ over} %}
    {% for name, statistic in contents.statistics.items() %}
        {% for suffix, sql in [
            ["", "sum(" ~ statistic.adds ~ ")"],
            ["_per", statistic.per and "sum(" ~ statistic.per ~ ")"],
            ["_guessed", statistic.guessed and "sum(" ~ statistic.guessed ~ ")"],
            ["_unknown", statistic.unknown and "max(" ~ statistic.unknown ~ ")"],
        ] if sql %}
            {% do totals.update({"bucket_" ~ name ~ suffix: sql ~ over}) %}
        {% endfor %}
    {% endfor %}
    {% for name in contents.constants %}{% do totals.update({"bucket_" ~ name: "max(" ~ name ~ ")" ~ over}) %}{% endfor %}
    {% do return(totals) %}
{% endmacro %}


{#
    The select list that gives each bucket's residuals, and a `scale` to divide them by, so that no square overflows or
    underflows.
#}
{% macro bucket_residuals(contents, arm) -%}
    {%- for name, statistic in contents.statistics.items() %}
        {%- set per = "bucket_" ~ name ~ "_per" if statistic.per else "bucket_events" %}
        {%- set whole = "sum(" ~ per ~ ") over (" ~ arm ~ ")" %}
        {%- set divisor = "sum(nullif(" ~ per ~ ", 0)) over (" ~ arm ~ ")" if statistic.per else whole %}
            bucket_{{ name }} - {{ per }} * (sum(bucket_{{ name }}) over ({{ arm }}) / {{ divisor }}) as {{ name }}_residual,
            greatest(max(abs(bucket_{{ name }})) over ({{ arm }}), {{ conq.float_literal("1e-280") }}) as
                {{ name }}_scale{{ "," if not loop.last }}
    {%- endfor %}
{%- endmacro %}


{# The columns of the CDF table that hold an arm's statistics, each with its SQL over the arm's buckets. #}
{% macro mean_columns(contents, over="") %}
    {% set columns, constants = {}, {} %}
    {% for name in contents.constants %}{% do constants.update({name: "max(bucket_" ~ name ~ ")" ~ over}) %}{% endfor %}
    {% set buckets = "count(bucket_events)" ~ over %}
    {% for name, statistic in contents.statistics.items() %}
        {% set per = "sum(" ~ ("nullif(bucket_" ~ name ~ "_per, 0)" if statistic.per else "bucket_events") ~ ")" ~ over %}
        {% set is_known = [
            statistic.parameter and constants[statistic.parameter] ~ " is not null",
            statistic.unknown and "max(bucket_" ~ name ~ "_unknown)" ~ over ~ " = 0",
        ] | select | join(" and ") or "1 = 1" %}
        {% set scaled = "(" ~ name ~ "_residual / " ~ name ~ "_scale)" %}
        {# What is left of a residual that should be zero depends on the order of the rows. #}
        {% set squares = "sum(case when abs(" ~ name ~ "_residual) > " ~ name ~ "_scale * " ~
            conq.float_literal("1e-11")
            ~ " then " ~ scaled ~ " * " ~ scaled ~ " else 0 end)" ~ over %}
        {% do columns.update({statistic.parameter: constants[statistic.parameter]}) if statistic.parameter %}
        {% do columns.update({
            name: "case when " ~ is_known ~ " then sum(bucket_" ~ name ~ ")" ~ over ~ " / " ~ per ~ " end",
            name ~ "_se": "case when " ~ is_known ~ " then sqrt(" ~ squares ~ " * " ~ buckets ~ " / nullif(" ~ buckets
                ~ " - 1, 0)) * (max(" ~ name ~ "_scale)" ~ over ~ " / " ~ per ~ ") end",
        }) %}
        {% do columns.update({
            name ~ "_guessed": conq.cast_as("sum(bucket_" ~ name ~ "_guessed)" ~ over, "integer"),
        }) if statistic.guessed %}
    {% endfor %}
    {% do return(dict(columns, **constants)) %}
{% endmacro %}


{#
    A float to 12 digits. The last bits of a sum depend on the order of its rows, and would make one run differ from
    the next.
#}
{% macro without_last_bits(value) -%}
    {%- set ten = conq.cast_as(10, "float") -%}
    {%- set power = "floor(ln(greatest(abs(" ~ value ~ "), " ~ conq.float_literal("1e-290") ~ ")) / ln(" ~ ten
        ~ "))" -%}
    {%- set factor = "power(" ~ ten ~ ", 11 - " ~ power ~ ")" -%}
    floor({{ value }} * {{ factor }} + 0.5) / {{ factor }}
{%- endmacro %}
