{# A date or a timestamp as microseconds since 1970. One without a zone is read as UTC. #}
{% macro epoch_us(time) %}
    {% do return(adapter.dispatch("epoch_us", "conq")(time)) %}
{% endmacro %}

{% macro default__epoch_us(time) %}
    {% do conq.unsupported("epoch_us") %}
{% endmacro %}


{# The message for a column that an engine would convert to a time by rules of its own. #}
{% macro not_a_time() -%}
    'conq: A time column must be a date or a timestamp. Cast it first.'
{%- endmacro %}


{# The date of a day number. #}
{% macro date_of_day(day) %}
    {% do return(adapter.dispatch("date_of_day", "conq")(day)) %}
{% endmacro %}

{% macro default__date_of_day(day) %}
    {% do conq.unsupported("date_of_day") %}
{% endmacro %}


{#
    What the clocks of a time zone show at a moment. Both are whole seconds since 1970. conq never converts the other
    way, as engines differ on the times that a clock skips or repeats.
#}
{% macro local_seconds(seconds, zone) %}
    {% do return(adapter.dispatch("local_seconds", "conq")(seconds, "'" ~ zone ~ "'")) %}
{% endmacro %}

{% macro default__local_seconds(seconds, zone) %}
    {% do conq.refuse(
        "time_zone is not supported on this adapter without the macro " ~ adapter.type() ~ "__local_seconds. Define it as conq's docs/reference/warehouses.md "
        ~ "describes, or remove the setting."
    ) %}
{% endmacro %}


{#
    A constant that a bare date or time column can be compared with, so that partitions are pruned.
    It lies at the start of the UTC day or up to two days before it, in any session time zone.
#}
{% macro day_start(day) %}
    {% do return(adapter.dispatch("day_start", "conq")(day)) %}
{% endmacro %}

{% macro default__day_start(day) -%}
    '{{ conq.day_text(day - 1) }}'
{%- endmacro %}


{# The time of the query, in microseconds since 1970. #}
{% macro now_us() %}
    {% do return(adapter.dispatch("now_us", "conq")()) %}
{% endmacro %}

{% macro default__now_us() -%}
    {{ conq.epoch_us("current_timestamp") }}
{%- endmacro %}


{# An interval as a number of milliseconds. #}
{% macro milliseconds(duration) %}
    {% do return(adapter.dispatch("milliseconds", "conq")(duration)) %}
{% endmacro %}

{% macro default__milliseconds(duration) %}
    {% do conq.refuse("conq cannot read an interval on " ~ adapter.type() ~ ". Give an expression that makes a number of " ~ duration ~ ".") %}
{% endmacro %}
