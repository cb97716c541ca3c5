{# The one read of the user's table. Their SQL is evaluated here alone, where no name of conq's can shadow theirs. #}
{% macro event_columns(scan) -%}
    select
        {%- for key in ["variant", "experiment"] if scan[key] %}
        {{ scan[key] }} as conq_{{ key }},
        {%- endfor %}
        {%- if scan.time %}
        {{ conq.epoch_us(scan.time) }} as conq_time,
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
    where {{ conq.days_to_read(scan) }}
{%- endmacro %}


{# The filter on a scan's days: constants against bare columns, which a warehouse can prune by. #}
{% macro days_to_read(scan) -%}
    {%- set first_day = [scan.since, scan.first_day] | reject("none") | max | default(0) or none -%}
    {%- if first_day is none -%}
        1 = 1
    {%- else -%}
        {#- Rows without a time belong to no day, so every run reads them again. -#}
        ({{ scan.time }} >= {{ conq.day_start(first_day) }} or {{ scan.time }} is null
        {%- if scan.since is none %} or {{ scan.time }} < {{ conq.day_start(3) }}{% endif %})
        {%- if scan.since is not none %}
        and ({{ conq.epoch_us(scan.time) }} >= {{ scan.since * conq.day_us() }} or {{ scan.time }} is null)
        {%- endif %}
        {%- if scan.partition %}
        and ({{ scan.partition }} >= {{ conq.day_constant(first_day - 1) }} or {{ scan.partition }} is null)
        {%- endif %}
    {%- endif -%}
{%- endmacro %}


{# A scan's rows by day, from a first day on or for all days. It reads the time column alone. #}
{% macro rows_by_day(scan, first_day) -%}
select day_number, count(*) as row_count
from (
    select {{ conq.day_of(conq.epoch_us(scan.time)) if scan.time else conq.cast_as(0, "integer") }} as day_number
    from {{ conq.input_item(scan.table) }}
    where {{ conq.days_to_read(conq.replaced(scan, {"first_day": first_day, "since": none})) }}
) as source_days
where day_number = 0 or day_number >= {{ first_day or 0 }}
group by day_number
{%- endmacro %}
