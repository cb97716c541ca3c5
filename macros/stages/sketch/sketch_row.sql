{# SQL for the columns that give a sketch's numbers their meaning. #}
{% macro format_stamp(settings) %}
    {# Samples of a native hash's output make an engine upgrade that changes it show. #}
    {% set hash_method = [conq.text_literal(settings.hash)] %}
    {% for id in ["42", "conq"] if settings.hash == "native" %}
        {% set hashed = conq.native_hash(conq.cast_as(conq.text_literal(id), "text"), "'sample'") %}
        {% do hash_method.append(conq.cast_as("mod(" ~ hashed ~ ", 1000000)", "text")) %}
    {% endfor %}
    {% do return({
        "format_version": conq.format_version(),
        "digits": settings.digits,
        "buckets": settings.buckets,
        "salt": conq.text_literal(settings.salt),
        "hash_method": hash_method | join(" || ':' || "),
    }) %}
{% endmacro %}


{# The select list of a sketch row. One that is to be `stored` has more columns. #}
{% macro sketch_row(settings, given, stored=false) -%}
    {%- set row = dict(conq.format_stamp(settings), events=0) -%}
    {{ conq.select_list(conq.history_columns("sketch") if stored else conq.sketch_columns(), dict(row, **given)) }}
{%- endmacro %}
