{# By metric and arm, the units that have a counted event. With phases, they are listed by the phase and the arm that they entered. #}
{% macro active_counts(job, staged, last_day) -%}
    {%- set needs_closed = conq.experiment_has(job, "complete_windows", "all_units.experiment") -%}
    {%- set is_left_out = "all_units.arms > 1" ~ (" or (" ~ needs_closed ~ " and " ~ conq.is_open(
        job, staged, conq.unit_window(job, "all_units.experiment", "all_units.exposed_at_us").last_day, "all_units.experiment", "metric_names.metric", "last_whole_days.last_day"
    ) ~ ")" if needs_closed else "") -%}
    {#- Without exposures, a unit that is kept in its first arm has days that were logged in its second. -#}
    {%- set moves = job.keeps_first_arms and not job.exposures -%}
    {%- set one_row_each = job.same_id_type and not job.scans | selectattr("daily") | list and not moves and not job.most_moves -%}
    {%- set variant = "case when mixed.second_arm_day > 0 then mixed.variant else days.variant end" if moves else "days.variant" -%}
    {%- set variant = "mixed.variant" if job.has_phases else variant -%}
    {#- A fresh pass over the events with exposures has left out the units in two arms already. -#}
    {%- set looks_at_units = needs_closed or job.stored or not job.exposures or job.has_phases -%}
    select
        days.experiment as experiment, days.metric as metric, {{ variant }} as arm,{{ " mixed.entry_phase as entry_phase," if job.has_phases }}
        count({{ "*" if one_row_each else "distinct days.unit" }}) as unit_count
    from {{ conq.from_item(staged.unit_days) }} as days
    {%- if looks_at_units %}
    {{ "inner" if job.has_phases else "left" }} join (
        select all_units.experiment as experiment, all_units.unit as unit, metric_names.metric as metric,
            case when {{ is_left_out }} then 1 else 0 end as is_left_out
            {{- ", all_units.variant as variant, all_units.second_arm_day as second_arm_day" if moves and not job.has_phases }}
            {%- if job.has_phases %},
            all_units.variant as variant, {{ conq.phase_label(job, "all_units.experiment", "all_units.exposed_on") }} as entry_phase
            {%- endif %}
        from {{ conq.from_item(staged.units) }} as all_units
        {{ conq.cross_join_rows(["metric", "its_units"], conq.metric_sources(job), "metric_names") }}
        {%- if needs_closed %}
        inner join {{ conq.from_item(staged.last_whole_days) }} as last_whole_days on last_whole_days.metric = metric_names.metric
        {%- endif %}
        where metric_names.its_units = all_units.assigned_by
            {%- if not job.has_phases %}
            and ({{ is_left_out }}{{ " or all_units.second_arm_day > 0" if moves }})
            {%- endif %}
    ) as mixed on mixed.experiment = days.experiment and mixed.metric = days.metric and mixed.unit = days.unit
    {%- endif %}
    where days.events > 0 and days.dimension = 'overall' and {{ conq.up_to("days.event_day", last_day) }}
        {{- " and coalesce(mixed.is_left_out, 0) = 0" if looks_at_units }}
    group by days.experiment, days.metric, {{ variant }}{{ ", mixed.entry_phase" if job.has_phases }}
{%- endmacro %}


{# `units_with_events`: those units as a part of their arm. #}
{% macro active_units() %}
    {% do return({
        "sources": [
            {"from": "active_counts", "variant": "arm", "measure": "'events'", "sums": {"active_units": "unit_count"}},
        ],
        "steps": [],
        "findings": [{
            "when": "all_units > 0",
            "measure": "'units_with_events'",
            "amount": "active_units",
            "out_of": "counted_units",
        }],
    }) %}
{% endmacro %}


{# `repeated_covariates`: a metric with a covariate has over a tenth more rows than those units. #}
{% macro repeated_covariates(job) %}
    {% set has_covariate = conq.is_metric_with(job, "covariate", "metric") %}
    {% do return(has_covariate and {"sources": [], "steps": [], "findings": [{
        "when": has_covariate ~ " and active_units > 0 and row_count > 1.1e0 * active_units",
        "measure": "'repeated_covariates'",
        "amount": "row_count - active_units",
        "out_of": "row_count",
    }]}) %}
{% endmacro %}
