{# By key, the SQL of a registry's columns: those that `spec` names, and those that are named after a key. The experiment's name is first. #}
{% macro registry_columns(spec, table) %}
    {% set columns = {"experiment": conq.column_sql(table, spec.get("experiment") or "experiment")} %}
    {% for key in conq.experiment_keys() %}
        {% set name = spec.get(key, conq.find_column(table, key)) %}
        {% do columns.update({key: conq.column_sql(table, name)}) if name is not none %}
    {% endfor %}
    {% if columns | length == 1 %}
        {% do conq.refuse(
            "No column of " ~ table.label ~ " has the name of an experiment's key. "
            ~ "In conq_experiments_from, say which column holds each key, as in start: started_on. "
            ~ "The keys are: " ~ conq.experiment_keys() | join(", ") ~ "."
        ) %}
    {% endif %}
    {% do return(columns) %}
{% endmacro %}


{# A registry's cells as text. Each follows a colon, so that no driver takes one for a number, a date or a NULL. #}
{% macro registry_select(table, columns, types, where, zone) -%}
select
    {%- for key, sql in columns.items() %}
    {%- set type = types[key] | string | lower %}
    {%- set is_nested = modules.re.search("array|struct|record|map|json|row|tuple|super|\\[\\]", type) %}
    {%- set is_time = key in ["start", "end"] and conq.day_kind(type) in ["timestamp", "number"] %}
    {%- set day = conq.registry_date(sql, conq.day_kind(type), zone) if is_time %}
    ':' || {{ conq.nested_text(sql) if is_nested else conq.cast_as(day if is_time else sql, "long_text") }} as cell_{{ loop.index }}{{ "," if not loop.last }}
    {%- endfor %}
from {{ conq.input_item(table) }}
where {{ conq.expression_sql(where) or "1 = 1" }}
{%- endmacro %}


{# SQL for the date of a time in a registry. One at midnight in UTC was a date before it was stored, and stays that date. #}
{% macro registry_date(sql, kind, zone) -%}
    {%- set time_us = conq.given_time_us({"time": sql, "time_kind": kind}) -%}
    case
    {%- if zone != "UTC" %} when mod({{ time_us }}, {{ conq.day_us() }}) <> 0
        {#- #} then {{ conq.date_of_day(conq.day_of(time_us, zone)) }}
    {%- endif %} when {{ sql }} is not null then {{ conq.date_of_day(conq.day_of(time_us, "UTC")) }} end
{%- endmacro %}


{# One row of that SELECT as an experiment's keys in `spec`, and any `fault` of the row itself. `parse` reads YAML. #}
{% macro registry_row(name, keys, row, parse) %}
    {% set spec = {} %}
    {% for key in keys[1:] %}
        {% set text = (row[loop.index] or "")[1:] | trim %}
        {% set value = conq.registry_value(key, text, parse) if text else none %}
        {% do spec.update({key: value}) if value is not none and value != [] and value != {} %}
    {% endfor %}
    {% do return({"spec": spec, "fault": conq.first_fault([
        name == "(null)" and "A row of the table in conq_experiments_from has no experiment name. "
        ~ "Fill in the name, or filter the row out with where.",
        conq.day_text(0) in [spec.get("start"), spec.get("end")] and "The experiment's start or end is not a date after 1970-01-01. "
        ~ "Correct the date, or leave it empty.",
    ])}) %}
{% endmacro %}


{% macro registry_value(key, text, parse) %}
    {% if key in ["control", "two_arms", "unit_type", "renamed_from"] %}
        {% do return(text) %}
    {% elif key in ["start", "end"] %}
        {# A time in UTC, or without a zone, stands for the date that it is written with. #}
        {% do return(text[:10] if modules.re.fullmatch(".{10}[ T][0-9:.]+(Z| UTC|[+]00(:00)?)?", text) else text) %}
    {% elif key in ["window_days", "planned_days"] %}
        {% do return(text | float if conq.is_number_text(text) else text) %}
    {% elif key in ["complete_windows", "match_by_day", "timeline"] %}
        {% do return({"true": true, "1": true, "false": false, "0": false}.get(text | lower, text)) %}
    {% elif key in ["metrics", "accept"] %}
        {# PostgreSQL writes an array in braces. #}
        {% set names = parse("[" ~ (text[1:-1] if text[0] in "[{" else text) ~ "]") if text != "null" else none %}
        {% do return(text if names is string else names) %}
    {% endif %}
    {# DuckDB writes a map with equals signs, as the command line does a split. #}
    {% set yaml = text if ":" in text else text | replace("=", ": ") %}
    {% set value = parse(yaml if yaml[0] in "[{" or yaml == "null" else "{" ~ yaml ~ "}") %}
    {% do return(conq.registry_phases(value, parse) if key == "phases" and value is not none else value) %}
{% endmacro %}


{#
    The phases in a registry's cell. All structs of an array have the same fields, so those that are NULL are left out.
    A start may be a time, and a split may be a text, as in their own columns.
#}
{% macro registry_phases(given, parse) %}
    {% set phases = [] %}
    {% for phase in conq.as_list(given) %}
        {% set own = {} %}
        {% for key, value in (phase.items() if phase is mapping else []) if value is not none and value | string | trim %}
            {% set name = key | string | lower %}
            {% if value is mapping %}
                {% do own.update({name: dict(value.items() | rejectattr("1", "none") | list) or none}) %}
            {% else %}
                {% do own.update({name: conq.registry_value(name, value | string | trim, parse) if name in ["start", "split"] else value}) %}
            {% endif %}
        {% endfor %}
        {% do phases.append(own if phase is mapping else phase) %}
    {% endfor %}
    {% do return(phases) %}
{% endmacro %}
