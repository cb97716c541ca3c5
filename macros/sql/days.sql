{# A day number as a SQL date. Day 0 is where rows without a day are kept. #}
{% macro day_constant(day) -%}
    {{ conq.cast_as(conq.text_literal(conq.day_text(day)), "date") }}
{%- endmacro %}


{# The day number, in a time zone, of a time in microseconds; 0 for no time, or for one before 2 January 1970. #}
{% macro day_of(time_us, zone) -%}
    {%- set day_us = conq.day_us() -%}
    {%- if zone == "UTC" -%}
        {%- set day = conq.whole_quotient(time_us, day_us) -%}
    {%- else -%}
        {%- set seconds = "least(" ~ conq.whole_quotient(time_us, 1000000) ~ ", " ~ conq.last_local_day() * 86400 ~ ")" -%}
        {%- set day = conq.whole_quotient(conq.local_seconds(seconds, zone), 86400) -%}
    {%- endif -%}
    case when {{ time_us }} >= {{ day_us }} then {{ day }} else 0 end
{%- endmacro %}


{% macro whole_quotient(number, divisor) -%}
    {{ conq.cast_as("floor(" ~ conq.cast_as(number, "float") ~ " / " ~ divisor ~ ")", "integer") }}
{%- endmacro %}


{# A day in 2216. Later times count as that day, since an engine may fail to convert a placeholder such as 9999-12-31. #}
{% macro last_local_day() %}
    {% do return(90000) %}
{% endmacro %}


{#
    The first moment of a day in a time zone, in microseconds. `day` is a number or SQL.

    The offset of the day before gives a guess. If the clocks changed before the guess, the new offset holds. If they
    change at the guess itself, midnight is skipped or the evening is repeated, and the smaller offset holds.
#}
{% macro start_of_day(day, zone) -%}
    {%- if zone == "UTC" -%}
        {%- do return(day * conq.day_us() if day is number else day ~ " * " ~ conq.day_us()) -%}
    {%- endif -%}
    {%- set midnight = conq.cast_as(day, "integer") ~ " * 86400" -%}
    {%- set guess = "(2 * " ~ midnight ~ " - 86400 - " ~ conq.local_seconds(midnight ~ " - 86400", zone) ~ ")" -%}
    (({{ midnight }} + {{ guess }}
    {#- #} - least({{ conq.local_seconds(guess ~ " - 1", zone) }} + 1, {{ conq.local_seconds(guess, zone) }})) * 1000000)
{%- endmacro %}


{# Whether a time in microseconds is missing, or is before 2 January 1970. #}
{% macro has_no_time(time_us) -%}
    coalesce({{ time_us }}, 0) < {{ conq.day_us() }}
{%- endmacro %}


{# A filter that keeps the dates up to a last day, or all of them if there is none. #}
{% macro up_to(date, last_day) -%}
    {{ "1 = 1" if last_day is none else date ~ " <= " ~ conq.day_constant(last_day) }}
{%- endmacro %}


{# The day number of a date. #}
{% macro day_of_date(date) -%}
    {{ conq.day_of(conq.epoch_us(date), "UTC") }}
{%- endmacro %}
