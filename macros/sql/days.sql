{# A day number as a SQL date. Day 0 is where rows without a day are kept. #}
{% macro day_constant(day) -%}
    {{ conq.cast_as(conq.text_literal(conq.day_text(day)), "date") }}
{%- endmacro %}


{# The day number of a time in microseconds; 0 for no time, or for one before 2 January 1970. #}
{% macro day_of(time_us) -%}
    case when {{ time_us }} >= {{ conq.day_us() }}
    {#- #} then {{ conq.cast_as("floor(" ~ conq.cast_as(time_us, "float") ~ " / " ~ conq.day_us() ~ ")", "integer") }} else 0 end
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
    {{ conq.day_of(conq.epoch_us(date)) }}
{%- endmacro %}
