{# The one read of the user's table. Their SQL is evaluated here alone, where no name of conq's can shadow theirs. #}
{% macro event_columns(scan) -%}
    select
        {%- for key in ["variant", "experiment"] if scan[key] %}
        {{ scan[key] }} as conq_{{ key }},
        {%- endfor %}
        {%- if scan.time %}
        {{ conq.time_us(scan) }} as conq_time,
        {%- endif %}
        {%- for dimension in scan.dimensions %}
        {{ dimension.sql }} as conq_segment_{{ loop.index }},
        {%- endfor %}
        {%- for metric in scan.metrics %}
        {%- set value = conq.cast_as(metric.value, "float") %}
        {%- if metric.where %}
        case when {{ metric.where }} then 1 else 0 end as conq_kept_{{ loop.index0 }},
        {#- The filter may be what makes the value safe to work out, as before a cast or a division. #}
        {%- set value = "case when " ~ metric.where ~ " then " ~ value ~ " end" %}
        {%- endif %}
        {{ value }} as conq_value_{{ loop.index0 }},
        {%- endfor %}
        {{ scan.unit }} as conq_unit
    from {{ conq.input_item(scan.table) }}
    where {{ conq.days_to_read(scan, scan.first_day) }}
{%- endmacro %}


{# A scan's rows by day, from a first day on or for all days. It reads the time column alone. #}
{% macro rows_by_day(scan, first_day) -%}
select day_number, count(*) as row_count
from (
    select {{ conq.day_of(conq.time_us(scan)) if scan.time else conq.cast_as(0, "integer") }} as day_number
    from {{ conq.input_item(scan.table) }}
    where {{ conq.days_to_read(conq.replaced(scan, {"since": none}), first_day) }}
) as source_days
where day_number = 0 or day_number >= {{ first_day or 0 }}
group by day_number
{%- endmacro %}
