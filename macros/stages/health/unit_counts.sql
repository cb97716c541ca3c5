{#
    CTEs of the units, from `unit_cells` to `unit_counts`. Units are listed per metric only where metrics differ in who their
    units are. `metric_units` and `metric_arms` have those that count for each metric, which `complete_windows` makes fewer.
#}
{% macro unit_counts(job, staged, last_day) -%}
    {%- set closing_day = conq.unit_window(job, "experiment", "exposed_at_us").last_day -%}
    {%- set is_open = conq.is_open(job, staged, "cells.closing_day", "cells.experiment", "metric_names.metric", "horizons.last_day") if closing_day else "1 = 0" -%}
    {%- set sources = job.scans | map(attribute="assigned_by") | unique(case_sensitive=true) | list -%}
    {%- set rows = [[sources[0], conq.all_label()]] if sources | length == 1 else [] -%}
    {%- for scan in job.scans if sources | length > 1 -%}
        {%- for metric in scan.metrics %}{% do rows.append([scan.assigned_by, metric.name]) %}{% endfor -%}
    {%- endfor -%}
unit_cells as (
    select assigned_by, experiment, variant, arms, bucket, exposed_on, closing_day, count(*) as unit_count
    from (
        select assigned_by, experiment, variant, arms, bucket, exposed_on, {{ closing_day or 0 }} as closing_day
        from {{ conq.from_item(staged.units) }} as all_units
        where {{ conq.up_to("exposed_on", last_day) }}
    ) as units
    group by assigned_by, experiment, variant, arms, bucket, exposed_on, closing_day
),

arm_sizes as (
    select assigned_by, experiment, variant, arms, sum(unit_cells.unit_count) as unit_count
    from unit_cells
    group by assigned_by, experiment, variant, arms
),

metric_units as (
    select
        cells.experiment as experiment, metric_names.metric as metric, cells.variant as variant, cells.bucket as bucket,
        sum(cells.unit_count) as all_units,
        sum(case when {{ is_open }} then cells.unit_count else 0 end) as open_units,
        sum(case when {{ conq.experiment_has(job, "complete_windows", "cells.experiment") or "1 = 0" }} and {{ is_open }} then 0 else cells.unit_count end) as counted_units
    from (
        select assigned_by, experiment, variant, bucket, closing_day, sum(unit_cells.unit_count) as unit_count
        from unit_cells
        where arms = 1
        group by assigned_by, experiment, variant, bucket, closing_day
    ) as cells
    inner join metric_names on metric_names.assigned_by = cells.assigned_by
    {%- if closing_day %}
    inner join {{ conq.from_item(staged.horizons) }} as horizons on horizons.metric = metric_names.metric
    {%- endif %}
    group by cells.experiment, metric_names.metric, cells.variant, cells.bucket
),

metric_arms as (
    select experiment, metric, variant{% for name in ["all_units", "open_units", "counted_units"] %}, sum(metric_units.{{ name }}) as {{ name }}{% endfor %}
    from metric_units
    group by experiment, metric, variant
),

unit_sources as (
    {{- conq.constant_rows(["assigned_by", "metric"], rows) }}
),

unit_counts as (
    select
        sizes.experiment as experiment,
        unit_sources.metric as metric,
        sizes.variant as variant,
        case when sizes.arms = 1 then 'units' else 'units_in_two_arms' end as measure,
        sizes.unit_count as amount,
        sum(sizes.unit_count) over (partition by sizes.experiment, unit_sources.metric) as out_of
    from arm_sizes as sizes
    inner join unit_sources on unit_sources.assigned_by = sizes.assigned_by
)
{%- endmacro %}


{# The units that have a counted event, as a part of their arm. It reads the CTEs `metric_arms` and `metric_names`. #}
{% macro active_units(job, staged, last_day) -%}
    {%- set needs_closed = conq.experiment_has(job, "complete_windows", "all_units.experiment") -%}
    {%- set is_left_out = "all_units.arms > 1" ~ (" or (" ~ needs_closed ~ " and " ~ conq.is_open(
        job, staged, conq.unit_window(job, "all_units.experiment", "all_units.exposed_at_us").last_day, "all_units.experiment", "metric_names.metric", "horizons.last_day"
    ) ~ ")" if needs_closed else "") -%}
    {#- Without exposures, a unit that is kept in its first arm has days that were logged in its second. -#}
    {%- set moves = job.keeps_first_arms and not job.exposures -%}
    {%- set one_row_each = job.same_id_type and not job.scans | selectattr("daily") | list and not moves -%}
    {%- set variant = "case when mixed.second_arm_day > 0 then mixed.variant else days.variant end" if moves else "days.variant" -%}
    select
        sizes.experiment as experiment,
        sizes.metric as metric,
        sizes.variant as variant,
        {{ conq.cast_as("'units_with_events'", "text") }} as measure,
        coalesce(active.unit_count, 0) as amount,
        sizes.counted_units as out_of
    from metric_arms as sizes
    left join (
        select
            days.experiment as experiment, days.metric as metric, {{ variant }} as arm,
            count({{ "*" if one_row_each else "distinct days.unit" }}) as unit_count
        from {{ conq.from_item(staged.unit_days) }} as days
        left join (
            select all_units.experiment as experiment, all_units.unit as unit, metric_names.metric as metric,
                case when {{ is_left_out }} then 1 else 0 end as is_left_out
                {{- ", all_units.variant as variant, all_units.second_arm_day as second_arm_day" if moves }}
            from {{ conq.from_item(staged.units) }} as all_units
            inner join metric_names on metric_names.assigned_by = all_units.assigned_by
            {%- if needs_closed %}
            inner join {{ conq.from_item(staged.horizons) }} as horizons on horizons.metric = metric_names.metric
            {%- endif %}
            where {{ is_left_out }}{{ " or all_units.second_arm_day > 0" if moves }}
        ) as mixed on mixed.experiment = days.experiment and mixed.metric = days.metric and mixed.unit = days.unit
        where days.events > 0 and days.dimension = 'overall' and coalesce(mixed.is_left_out, 0) = 0
            and {{ conq.up_to("days.event_day", last_day) }}
        group by days.experiment, days.metric, {{ variant }}
    ) as active on active.experiment = sizes.experiment and active.metric = sizes.metric and active.arm = sizes.variant
{%- endmacro %}


{# The units that were kept in the first of their arms, as a part of that arm. It reads the CTE `unit_sources`. #}
{% macro first_arm_units(units, last_day) -%}
    select
        units.experiment as experiment, unit_sources.metric as metric, units.variant as variant,
        {{ conq.cast_as("'units_kept_in_first_arm'", "text") }} as measure,
        count(case when units.second_arm_day > 0 then 1 end) as amount,
        count(*) as out_of
    from {{ conq.from_item(units) }} as units
    inner join unit_sources on unit_sources.assigned_by = units.assigned_by
    where {{ conq.up_to("units.exposed_on", last_day) }}
    group by units.experiment, unit_sources.metric, units.variant
    having count(case when units.second_arm_day > 0 then 1 end) > 0
{%- endmacro %}
