{#
    The warnings of a health table and its smaller gaps between the arms, in the form that a CDF table carries them.
    `gap_size` is what a worst case needs, or 0 for a warning that has none. conq_sql/tables/gaps.py reads it.
#}
{% macro warnings_select(health) -%}
select
    experiment, metric, variant, dominant_buckets, measure, changed_on, status, coalesce(kept_ratio, 1) as ratio,
    coalesce(case
        when measure = 'units_in_two_arms' then fraction
        when measure in (
            'null_value', 'nan_value', 'infinite_value', 'invalid_count', 'invalid_weight', 'invalid_denominator', 'invalid_bounds'
        ) then coalesce(gap, amount)
        else kept_ratio
    end, 0) as gap_size
from {{ conq.from_item(health) }} as health
where status = 'warn' or (status = 'note' and kept_ratio is not null)
{%- endmacro %}


{#
    Three columns for the rows `counts`, from the rows of that SELECT. `warnings` has the measures that warn of the arm, with
    any day after a colon. `kept_ratio` is the ratio that is furthest from 1, and `gaps` has each gap's measure and size.
#}
{% macro carried_warnings(warnings) -%}
    {%- set warned = {} -%}
    {%- set gaps = {} -%}
    {%- set ratios = [] -%}
    {%- for experiment, metric_name, variant, buckets, measure, day, status, ratio, size in warnings -%}
        {%- set tests = [] -%}
        {%- for name, label in [["metric", metric_name], ["variant", variant]] if label != conq.all_label() -%}
            {%- do tests.append("counts." ~ name ~ " = " ~ conq.text_literal(label)) -%}
        {%- endfor -%}
        {%- set place = tests | join(" and ") or "1 = 1" -%}
        {%- if status == "warn" -%}
            {%- do warned.setdefault(measure ~ (":" ~ day if day else ""), {}).setdefault(place, []).append(experiment) -%}
        {%- endif -%}
        {%- set own = place ~ " and counts.experiment = " ~ conq.text_literal(experiment) -%}
        {%- if size != 0 -%}
            {%- set word = conq.text_literal(measure ~ ":" ~ size | float ~ " ") -%}
            {%- do gaps.setdefault(measure, []).append("when " ~ own ~ " then " ~ word) -%}
        {%- endif -%}
        {%- do ratios.append([[ratio | float, 1 / ratio | float] | min, own, ratio | float]) if ratio != 1 -%}
    {%- endfor -%}
    {%- set words -%}
        {%- for word, by_place in warned | dictsort %}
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
    {%- set sizes -%}
        {%- for measure, branches in gaps | dictsort %}
        {{ "|| " if not loop.first }}case {{ branches | join(" ") }} else '' end
        {%- else -%}
            ''
        {%- endfor -%}
    {%- endset -%}
    {{ conq.cast_as("trim(" ~ words ~ ")", "text") }} as warnings,
    {{ conq.cast_as(ratio if ratios else "null", "float") }} as kept_ratio,
    {{ conq.cast_as("trim(" ~ sizes ~ ")", "text") }} as gaps
{%- endmacro %}
