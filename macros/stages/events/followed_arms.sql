{#
    With `two_arms: follow`, a unit may move to another arm once in each phase, and its events count in the arm that it is
    in at their time. A move too many makes it a unit in two arms, from that moment, like any second arm under other rules.
#}

{# The columns of the units that hold their moves in order: for each, the names of its time and of its new arm. #}
{% macro move_columns(job) %}
    {% set names = [] %}
    {% for number in range(1, job.most_moves + 1) %}
        {% do names.append(["move_" ~ number ~ "_us", "move_" ~ number ~ "_variant"]) %}
    {% endfor %}
    {% do return(names) %}
{% endmacro %}


{# The same columns with their types. #}
{% macro move_types(job) %}
    {% set types = {} %}
    {% for time, variant in conq.move_columns(job) %}{% do types.update({time: "integer", variant: "text"}) %}{% endfor %}
    {% do return(types) %}
{% endmacro %}


{# SQL for the arm of an event's unit at the time of the event. #}
{% macro arm_at_the_time(job) -%}
    {%- if not job.most_moves %}{% do return("units.variant") %}{% endif -%}
    case
        {%- for time, variant in conq.move_columns(job) | reverse %}
            when events.conq_time >= units.from_{{ time }} then units.{{ variant }}
        {%- endfor %}
            else units.variant
        end
{%- endmacro %}


{# What that needs of the units. With `match_by_day` a move holds for its whole day, as a first exposure does. #}
{% macro joined_moves(job) %}
    {% set columns = [] %}
    {% for time, variant in conq.move_columns(job) %}
        {% set opens = conq.unit_window(job, "experiment", time).opens %}
        {% do columns.extend(["case when " ~ time ~ " is not null then " ~ opens ~ " end as from_" ~ time, variant]) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}
