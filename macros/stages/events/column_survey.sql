{#
    The queries by which `conq init` learns what a table's columns hold. Each gives counts over a `sample`, which has the
    `table`, a filter in `where` or none, and the most `rows` to read. Columns are given as SQL.
#}

{# What goes after FROM to read the sample, with the columns as column_1, column_2 and so on. #}
{% macro surveyed_rows(sample, columns) -%}
(
    select {% for sql in columns %}{{ sql }} as column_{{ loop.index }}{{ ", " if not loop.last }}{% endfor %}
    from {{ conq.input_item(sample["table"]) }}
    where {{ sample["where"] or "1 = 1" }}
    limit {{ sample["rows"] }}
) as sampled
{%- endmacro %}


{# One row: the count of rows, and for each column its filled rows, its distinct values, and the ends of its range. #}
{% macro column_counts(sample, columns, kinds) -%}
select count(*) as row_count
    {%- for kind in kinds %}
    {%- set column = "sampled.column_" ~ loop.index %}
    {%- set ordered = conq.cast_as(column, "float" if kind == "number" else "text") if kind in ["number", "text"] else "0" %},
    count({{ column }}) as filled_{{ loop.index }}, count(distinct {{ ordered if kind == "text" else column }}) as distinct_{{ loop.index }},
    min({{ ordered }}) as lowest_{{ loop.index }}, max({{ ordered }}) as highest_{{ loop.index }}
    {%- endfor %}
from {{ conq.surveyed_rows(sample, columns) }}
{%- endmacro %}


{# For each of a column's commonest labels: its rows, and in how many of them each of some other columns is filled. #}
{% macro filled_by_label(sample, column, others, most) -%}
select sampled.column_1 as label_text, count(*) as row_count
    {%- for sql in others %}, count(sampled.column_{{ loop.index + 1 }}) as filled_{{ loop.index }}{% endfor %}
from {{ conq.surveyed_rows(sample, [conq.cast_as(column, "text")] + others) }}
where sampled.column_1 is not null
group by sampled.column_1
order by row_count desc
limit {{ most }}
{%- endmacro %}


{# Each experiment's arms, with their counts of units; of rows where there is no unit. #}
{% macro units_by_arm(sample, experiment, variant, unit, most) -%}
select sampled.column_1 as experiment_label, sampled.column_2 as arm_label, {{ "count(distinct sampled.column_4)" if unit else "count(*)" }} as unit_count
from {{ conq.surveyed_rows(sample, [conq.experiment_label(experiment), conq.label(variant), variant] + ([unit] if unit else [])) }}
where sampled.column_3 is not null
group by sampled.column_1, sampled.column_2
order by unit_count desc
limit {{ most }}
{%- endmacro %}


{# One row: the count of ids, once for each of their experiments, and how many of those are in one arm only. #}
{% macro ids_in_one_arm(sample, experiment, variant, id) -%}
select count(*) as id_count, count(case when ids.arm_count = 1 then 1 end) as steady_count
from (
    select count(distinct sampled.column_2) as arm_count
    from {{ conq.surveyed_rows(sample, [conq.experiment_label(experiment), variant, conq.id_text(id)]) }}
    where sampled.column_2 is not null and sampled.column_3 is not null
    group by sampled.column_1, sampled.column_3
) as ids
{%- endmacro %}


{# One row: how many ids two samples have in common, compared as a run compares them. #}
{% macro shared_ids(first_sample, first_id, second_sample, second_id) -%}
select count(*) as shared_count
from (
    select sides.id_text
    from (
        select sampled.column_1 as id_text, 1 as side_number from {{ conq.surveyed_rows(first_sample, [conq.id_text(first_id)]) }}
        union all
        select sampled.column_1 as id_text, 2 as side_number from {{ conq.surveyed_rows(second_sample, [conq.id_text(second_id)]) }}
    ) as sides
    where sides.id_text is not null
    group by sides.id_text
    having min(sides.side_number) < max(sides.side_number)
) as ids
{%- endmacro %}


{# A filter for a user to keep in the configuration: the rows whose column has one of some labels. #}
{% macro filter_on_labels(table, name, labels) %}
    {# No reserved word has an underscore within it, so such a name needs no quotes. #}
    {% set is_plain = modules.re.fullmatch("[A-Za-z]+_[A-Za-z_]+", name) and conq.stored_case(name | lower) == name %}
    {% set column = name if is_plain else conq.column_sql(table, name) %}
    {% do return(column ~ (" in " ~ conq.text_list(labels) if labels[1:] else " = " ~ conq.text_literal(labels[0]))) %}
{% endmacro %}


{# A time that is stored as text, as SQL in brackets that can stand in place of a column. #}
{% macro time_from_text(column) -%}
    (cast({{ column }} as timestamp))
{%- endmacro %}


{# The same for one of the parameters in an array such as GA4's event_params; none where the engine cannot read those. #}
{% macro parameter_value(column, key, is_number) %}
    {% set as_type = "float" if is_number else "text" %}
    {% set fields = ["double_value", "int_value"] if is_number else ["string_value", "int_value"] %}
    {% set value = "coalesce(p.value." ~ fields[0] ~ ", " ~ conq.cast_as("p.value." ~ fields[1], as_type) ~ ")" %}
    {% set items = conq.engine_facts().array_items %}
    {% do return("(select " ~ value ~ " from " ~ items.replace("{}", column) ~ " where p.key = " ~ conq.text_literal(key) ~ " limit 1)" if items else none) %}
{% endmacro %}
