{#
    CTEs that end in `arm_buckets`: each metric's events by arm and bucket, from which every check of events gets a variance
    between units. It has the events `counted`, those in the top 5% and 1% of the arm, the rows `lost` among those `judged`, and
    the units. Days of format 1 have no bucket in their tallies, so they say nothing of loss.
#}
{% macro arm_buckets(job, staged) -%}
    {%- set arm = "experiment, metric, variant" -%}
    {%- set sums = ["counted", "lost", "judged", "in_top_5", "in_top_1", "unit_count"] -%}
    {%- set is_counted = "cells.kind in ('events', 'in_unit_totals')" -%}
bucket_cells as (
    select {{ arm }}, kind, bucket, bin, case when format_version > 1 then 1 else 0 end as has_buckets, sum(events + coalesce(tally, 0)) as row_count
    from {{ conq.from_item(conq.complete_windows_only(job, staged)) }} as event_sketch
    where dimension = 'overall' and bucket is not null
        and kind in ('events', 'in_unit_totals', 'filtered_out', 'null_value', 'nan_value', 'infinite_value', 'zero_dropped')
    group by {{ arm }}, kind, bucket, bin, case when format_version > 1 then 1 else 0 end
),

tail_edges as (
    select
        {{ arm }},
        {%- for percent in [5, 1] %}
        min(case when 100 * events_above < {{ percent }} * arm_events then bin end) as top_{{ percent }}_from{{ "," if not loop.last }}
        {%- endfor %}
    from (
        select
            {{ arm }}, bin,
            sum(sum(row_count)) over (partition by {{ arm }} order by bin desc rows between unbounded preceding and current row) - sum(row_count) as events_above,
            sum(sum(row_count)) over (partition by {{ arm }}) as arm_events
        from bucket_cells
        where kind = 'events'
        group by {{ arm }}, bin
    ) as bins
    group by {{ arm }}
),

arm_buckets as (
    select {{ arm }}, bucket{% for name in sums %}, {{ conq.cast_as("sum(parts." ~ name ~ ")", "float") }} as {{ name }}{% endfor %}
    from (
        select
            cells.experiment as experiment, cells.metric as metric, cells.variant as variant, cells.bucket as bucket,
            case when {{ is_counted }} then cells.row_count else 0 end as counted,
            case when {{ is_counted }} then 0 else cells.row_count end as lost,
            cells.row_count * cells.has_buckets as judged,
            {%- for percent in [5, 1] %}
            case when cells.kind = 'events' and cells.bin >= edges.top_{{ percent }}_from then cells.row_count else 0 end as in_top_{{ percent }},
            {%- endfor %}
            0 as unit_count
        from bucket_cells as cells
        left join tail_edges as edges on edges.experiment = cells.experiment and edges.metric = cells.metric and edges.variant = cells.variant
        -- The filter of a sum or a count says what is added up, and loses nothing.
        where not (cells.kind = 'filtered_out' and {{ conq.is_metric_where(job, "additive", "cells.metric") }})
        {%- if job.has_units %}
        union all
        select {{ arm }}, bucket, 0 as counted, 0 as lost, 0 as judged, 0 as in_top_5, 0 as in_top_1, counted_units as unit_count
        from metric_units
        {%- endif %}
    ) as parts
    group by {{ arm }}, bucket
)
{%- endmacro %}
