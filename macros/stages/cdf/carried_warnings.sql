{# The warnings of a health table, in the form that a CDF table carries them. #}
{% macro warnings_select(health) -%}
select experiment, metric, variant, measure, changed_on, coalesce(kept_ratio, 1) as ratio
from {{ conq.from_item(health) }} as health
where status = 'warn'
{%- endmacro %}


{#
    The columns `warnings` and `kept_ratio` of the rows `counts`, from the rows of that SELECT: the measures that warn of each
    arm, any day after a colon, and the ratio that is furthest from 1.
#}
{% macro carried_warnings(warnings) -%}
    {%- set places = {} -%}
    {%- set ratios = [] -%}
    {%- for experiment, metric_name, variant, measure, day, ratio in warnings -%}
        {%- set place = [] -%}
        {%- for name, label in [["metric", metric_name], ["variant", variant]] if label != conq.all_label() -%}
            {%- do place.append("counts." ~ name ~ " = " ~ conq.text_literal(label)) -%}
        {%- endfor -%}
        {%- do places.setdefault(measure ~ (":" ~ day if day else ""), {}).setdefault(place | join(" and ") or "1 = 1", []).append(experiment) -%}
        {%- if ratio != 1 -%}
            {%- do ratios.append([[ratio | float, 1 / ratio | float] | min, (place + ["counts.experiment = " ~ conq.text_literal(experiment)]) | join(" and "), ratio | float]) -%}
        {%- endif -%}
    {%- endfor -%}
    {%- set words -%}
        {%- for word, by_place in places | dictsort %}
        {{ "|| " if not loop.first }}case
            {%- for place, experiments in by_place.items() %}
            when {{ place }}{{ "" if conq.all_label() in experiments else " and counts.experiment in " ~ conq.text_list(experiments) }} then {{ conq.text_literal(word ~ " ") }}
            {%- endfor %}
            else '' end
        {%- else -%}
            ''
        {%- endfor -%}
    {%- endset -%}
    {%- set ratio -%}
        case{% for size, place, value in ratios | sort %} when {{ place }} then {{ conq.cast_as(conq.text_literal(value), "float") }}{% endfor %} end
    {%- endset -%}
    {{ conq.cast_as("trim(" ~ words ~ ")", "text") }} as warnings,
    {{ conq.cast_as(ratio if ratios else "null", "float") }} as kept_ratio
{%- endmacro %}
