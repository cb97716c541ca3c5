{# CTEs that end in `unit_counts`. Units are listed per metric only where metrics differ in who their units are. #}
{% macro unit_counts(job, units, last_day) -%}
    {%- set sources = job.scans | map(attribute="assigned_by") | unique(true) | list -%}
    {%- set rows = [[sources[0], conq.all_label()]] if sources | length == 1 else [] -%}
    {%- for scan in job.scans if sources | length > 1 -%}
        {%- for metric in scan.metrics %}{% do rows.append([scan.assigned_by, metric.name]) %}{% endfor -%}
    {%- endfor -%}
arm_sizes as (
    select assigned_by, experiment, variant, arms, count(*) as unit_count
    from {{ conq.from_item(units) }} as all_units
    where {{ conq.up_to("exposed_on", last_day) }}
    group by assigned_by, experiment, variant, arms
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


{# The units that have a counted event, as a part of their arm. It reads the CTEs `arm_sizes` and `metric_names`. #}
{% macro active_units(job, units, unit_days, last_day) -%}
    {#- Without exposures, a unit that is kept in its first arm has days that were logged in its second. -#}
    {%- set moves = job.keeps_first_arms and not job.exposures -%}
    {%- set one_row_each = job.same_id_type and not job.scans | selectattr("daily") | list and not moves -%}
    {%- set variant = "case when mixed.second_arm_day > 0 then mixed.variant else days.variant end" if moves else "days.variant" -%}
    select
        sizes.experiment as experiment,
        metric_names.metric as metric,
        sizes.variant as variant,
        {{ conq.cast_as("'units_with_events'", "text") }} as measure,
        coalesce(active.unit_count, 0) as amount,
        sizes.unit_count as out_of
    from arm_sizes as sizes
    inner join metric_names on metric_names.assigned_by = sizes.assigned_by
    left join (
        select
            days.experiment as experiment, days.metric as metric, {{ variant }} as arm,
            count({{ "*" if one_row_each else "distinct days.unit" }}) as unit_count
        from {{ conq.from_item(unit_days) }} as days
        left join (
            select all_units.experiment as experiment, all_units.unit as unit, all_units.arms as arms, metric_names.metric as metric
                {{- ", all_units.variant as variant, all_units.second_arm_day as second_arm_day" if moves }}
            from {{ conq.from_item(units) }} as all_units
            inner join metric_names on metric_names.assigned_by = all_units.assigned_by
            where all_units.arms > 1{{ " or all_units.second_arm_day > 0" if moves }}
        ) as mixed on mixed.experiment = days.experiment and mixed.metric = days.metric and mixed.unit = days.unit
        where days.events > 0 and days.dimension = 'overall' and coalesce(mixed.arms, 0) < 2
            and {{ conq.up_to("days.event_day", last_day) }}
        group by days.experiment, days.metric, {{ variant }}
    ) as active on active.experiment = sizes.experiment and active.metric = metric_names.metric and active.arm = sizes.variant
    where sizes.arms = 1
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
