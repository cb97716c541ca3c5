{#
    The labels that a scan's events take from their units alone, each with its column there; none unless numbering them pays.
    One number in their place makes the join's table and the groups far smaller. It costs a pass over the units, which a
    run that adds a few days would not earn back.
#}
{% macro labels_to_number(job, scan) %}
    {# The numbering reads the units several times. #}
    {% if not (job.exposures and scan.first_day is none and conq.engine_facts().numbers_labels) or conq.inlines_ctes() %}
        {% do return({}) %}
    {% endif %}
    {% set columns = {"first_copy": "nth_experiment"} %}
    {% for name in ["experiment", "variant", "second_arm_day", "bucket"] %}{% do columns.update({name: name}) %}{% endfor %}
    {% for dimension in job.unit_dimensions %}
        {% do columns.update({"unit_segment_" ~ loop.index: "segment_" ~ loop.index}) %}
    {% endfor %}
    {% set labels = {} %}
    {% for name, sql in conq.placed_event_columns(job, scan, true, false) if name in columns and "events." not in sql %}
        {% do labels.update({name: columns[name]}) %}
    {% endfor %}
    {% do return(labels) %}
{% endmacro %}


{# Some keys to group by, with `label_number` in place of the numbered `labels`. #}
{% macro numbered_keys(keys, labels) %}
    {% do return(keys | reject("in", labels) | list + (["label_number"] if labels else [])) %}
{% endmacro %}


{# CTEs that end in `conq_joined_units`: some `units`, each with the `label_number` that `label_numbers` gives its labels. #}
{% macro with_label_numbers(units, labels) -%}
    {%- set columns = labels.values() | join(", ") -%}
unnumbered_units as (
    {{ units }}
),

label_numbers as (
    select {{ columns }}, cast(row_number() over (order by {{ columns }}) as integer) as label_number
    from unnumbered_units
    group by {{ columns }}
),

conq_joined_units as (
    select units.*, label_numbers.label_number
    from unnumbered_units as units
    left join label_numbers on
        {%- for name in labels.values() %}
        {{ "and " if not loop.first }}label_numbers.{{ name }} is not distinct from units.{{ name }}
        {%- endfor %}
),
{%- endmacro %}


{# Some cells that were grouped by `label_number`, with the `labels` that it stands for. #}
{% macro with_labels_of_numbers(job, scan, cells, labels) -%}
    {%- set placed = dict(conq.placed_event_columns(job, scan, true, false)) -%}
    select numbered_cells.*{% for name in labels %}, {{ placed[name] }} as {{ name }}{% endfor %}
    from (
    {{ cells }}
    ) as numbered_cells
    left join label_numbers as units on units.label_number = numbered_cells.label_number
{%- endmacro %}
