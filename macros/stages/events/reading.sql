{# The one read of the user's table. Their SQL is evaluated here alone, where no name of conq's can shadow theirs. #}
{% macro event_columns(scan, with_partition=false) -%}
    {%- set columns = ([["conq_partition", conq.partition_text(scan)]] if with_partition and scan.partition else []) + conq.read_columns(scan) -%}
    {%- if conq.having(scan.metrics, "event_id") %}{% do return(conq.events_with_copies_marked(scan, columns)) %}{% endif -%}
    select
        {{- conq.named_columns(dict(columns)) }}
    from {{ conq.input_item(scan.table) }}
    where {{ conq.is_to_read(scan) }}
{%- endmacro %}


{% macro is_to_read(scan) -%}
    {{ conq.days_to_read(scan, scan.first_day) }}{{ conq.and_not_on(scan, scan.skipped_days) if scan.skipped_days }}
    {{- " and " ~ scan.unit_filter if scan.unit_filter }}
{%- endmacro %}


{# All that is read from a row of a scan, as pairs of conq's name for it and its SQL. #}
{% macro read_columns(scan) %}
    {% set columns = conq.present([
        ["conq_variant", scan.variant], ["conq_experiment", scan.experiment], ["conq_time", scan.time and conq.time_us(scan)],
    ]) %}
    {% for dimension in scan.dimensions %}
        {% do columns.append(["conq_segment_" ~ loop.index, dimension.sql]) %}
    {% endfor %}
    {% for metric in scan.metrics %}
        {% set value = conq.cast_as(metric.value, "float") %}
        {% set value = conq.upper_bound(value) if "value_low" in metric.inputs else value %}
        {% if metric.where %}
            {% do columns.append(["conq_kept_" ~ loop.index0, "case when " ~ metric.where ~ " then 1 else 0 end"]) %}
            {# The filter may be what makes the value safe to work out, as before a cast or a division. #}
            {% set value = "case when " ~ metric.where ~ " then " ~ value ~ " end" %}
        {% endif %}
        {% do columns.append(["conq_value_" ~ loop.index0, value]) %}
        {% do columns.extend(conq.input_columns(metric, loop.index0)) if metric.inputs %}
    {% endfor %}
    {% do return(columns + [["conq_unit", scan.unit]]) %}
{% endmacro %}


{# A scan's rows by day, from a first day on or for all days. It reads the time column alone. #}
{% macro rows_by_day(scan, first_day) -%}
select day_number, count(*) as row_count
from (
    select {{ conq.day_of_row(scan) if scan.time else conq.cast_as(0, "integer") }} as day_number
    from {{ conq.input_item(scan.table) }}
    where {{ conq.days_to_read(conq.replaced(scan, {"since": none}), first_day) }}
) as source_days
where day_number = 0 or day_number >= {{ first_day or 0 }}
group by day_number
{%- endmacro %}
