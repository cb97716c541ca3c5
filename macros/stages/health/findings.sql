{#
    The findings of several checks, from one read of the `rows` that they share. A check is a mapping with two lists:

    - `steps`: each is the SQL of some new columns, by name. It may use windows, and the columns of any earlier step.
    - `findings`: each is the SQL of some columns of `usual_finding`, and the filter for `when` a row gives it.

    The checks take their steps side by side, so one more check makes the query neither deeper nor read more.
#}
{% macro checked_rows(rows, checks) -%}
    {%- set findings = checks | map(attribute="findings") | sum(start=[]) -%}
    {%- set given = {} -%}
    {%- for name, usual in conq.usual_finding().items() -%}
        {%- set branches = [] -%}
        {%- for finding in findings -%}
            {%- do branches.append("when " ~ loop.index ~ " then " ~ finding[name]) if name in finding -%}
        {%- endfor -%}
        {%- set choice = "case finding_number " ~ branches | join(" ") ~ " else " ~ usual ~ " end" -%}
        {%- do given.update({name: choice}) if branches -%}
    {%- endfor -%}
select {{ conq.finding_row(given) }}
from {{ conq.from_item(conq.after_steps(rows, checks)) }} as checked
{{ conq.cross_join_rows(["finding_number"], range(1, findings | length + 1) | batch(1), "finding_numbers") }}
where
    {%- for finding in findings %}
    {{ "or " if not loop.first }}(finding_number = {{ loop.index }} and {{ finding.when }})
    {%- endfor %}
{%- endmacro %}


{# Some rows with the columns that the `steps` of some checks add. #}
{% macro after_steps(rows, checks) %}
    {% set steps = [] %}
    {% for check in checks %}
        {% for step in check.steps %}
            {% do steps[loop.index0].update(step) if steps[loop.index0:] else steps.append(dict(step)) %}
        {% endfor %}
    {% endfor %}
    {% do return(conq.in_steps(rows, steps)) %}
{% endmacro %}


{#
    The rows of several `sources`, summed by some `keys` into floats. That puts them side by side without a join. A
    source has what follows its `from`, the SQL of its `sums` by name, and that of any key that is not a column of its
    own. Where some sums are floats already, the job `has_weights`.
#}
{% macro summed_sources(keys, sources, has_weights=false) -%}
    {%- set names = conq.merged(sources | map(attribute="sums")) | list -%}
    {%- set float = conq.type_name("float") -%}
select
    {% for key in keys %}given_{{ key }} as {{ key }}{{ ", " if not loop.last }}{% endfor %}
    {%- for name in names %},
    cast(sum(given_{{ name }}) as {{ float }}) as {{ name }}
    {%- endfor %}
from (
    {%- for one in sources %}
    {{ "union all " if not loop.first }}select
        {% for key in keys %}{{ one.get(key, key) }} as given_{{ key }}, {% endfor %}
        {%- for name in names %}
            {%- set sum = one.sums.get(name, 0) %}
            {{- "cast(" ~ sum ~ " as " ~ float ~ ")" if has_weights else sum }} as given_{{ name }}{{ ", " if not loop.last }}
        {%- endfor %}
    from {{ one["from"] }}
    {%- endfor %}
) as all_sources
group by {% for key in keys %}given_{{ key }}{{ ", " if not loop.last }}{% endfor %}
{%- endmacro %}


{# The select list of a finding. Its names begin with "found_", so that none hides a column on ClickHouse. #}
{% macro finding_row(given) -%}
    {%- set types = dict(conq.health_columns(), out_of="float", can_warn="integer") -%}
    {%- set columns, values = {}, {} -%}
    {%- for name, usual in conq.usual_finding().items() -%}
        {%- do columns.update({"found_" ~ name: types[name]}) -%}
        {%- do values.update({"found_" ~ name: given.get(name, usual)}) -%}
    {%- endfor -%}
    {{- conq.select_list(columns, values) }}
{%- endmacro %}


{#
    The columns of a finding, each with the SQL that it has unless a check gives another. The `amount` is a part of
    `out_of`. A finding that cannot warn is a note if it would, and is left out otherwise.
#}
{% macro usual_finding() %}
    {% set usual = {"amount": "null", "out_of": 0, "can_warn": 1} %}
    {% for name in conq.health_key() %}{% do usual.update({name: name}) %}{% endfor %}
    {% for name, type in conq.comparison_columns().items() %}
        {% do usual.update({name: "''" if type == "text" else "null"}) %}
    {% endfor %}
    {% do return(usual) %}
{% endmacro %}
