{#
    Each arm's units, and those among them that moved or were kept in the first of their arms. They are listed twice, which takes few rows:
    by bucket and the day on which their windows close, and then by the day of their exposure, with no bucket.
#}
{% macro unit_cells(job, staged, last_day) -%}
    {%- set arm = "assigned_by, experiment, variant, arms" ~ (", entry_phase" if job.has_phases else "") -%}
    {%- set is_kept = "second_arm_day > 0" ~ (" or (arms = 1 and move_1_us is not null)" if job.most_moves else "") -%}
    select
        {{ arm }}, unit_count, kept_count,
        case when by_day = 0 then own_bucket end as bucket,
        case when by_day = 0 then own_closing_day end as closing_day,
        case when by_day = 1 then own_day else {{ conq.day_constant(0) }} end as exposed_on
    from (
        select
            {{ arm }}, own_bucket, own_closing_day, own_day, grouping(own_bucket) as by_day,
            count(*) as unit_count, sum(is_kept) as kept_count
        from (
            select
                assigned_by, experiment, variant, arms, bucket as own_bucket, exposed_on as own_day,
                {%- if job.has_phases %}
                {{ conq.phase_label(job, "experiment", "exposed_on") }} as entry_phase,
                {%- endif %}
                {{ conq.unit_window(job, "experiment", "exposed_at_us").last_day or 0 }} as own_closing_day,
                {{ "case when " ~ is_kept ~ " then 1 else 0 end" if job.keeps_first_arms else 0 }} as is_kept
            from {{ conq.from_item(staged.units) }} as all_units
            where {{ conq.up_to("exposed_on", last_day) }}
        ) as units
        group by grouping sets (({{ arm }}, own_bucket, own_closing_day), ({{ arm }}, own_day))
    ) as both_sets
{%- endmacro %}


{#
    The units in one arm, for each metric and bucket. `counted_units` are fewer than all where `complete_windows` says
    so.
#}
{% macro metric_units(job, staged) -%}
    {%- set has_windows = conq.unit_window(job, "experiment", "exposed_at_us").last_day -%}
    {%- set is_open = conq.is_open(
        job, staged, "cells.closing_day", "cells.experiment", "metric_names.metric", "whole_days.last_day"
    ) if has_windows else "1 = 0" -%}
    {%- set needs_closed = conq.experiment_has(job, "complete_windows", "cells.experiment") or "1 = 0" -%}
    select
        cells.experiment as experiment, metric_names.metric as metric, cells.variant as variant, cells.bucket as bucket,
        cells.unit_count as all_units,{{ " cells.entry_phase as entry_phase," if job.has_phases }}
        case when {{ is_open }} then cells.unit_count else 0 end as open_units,
        case when {{ needs_closed }} and {{ is_open }} then 0 else cells.unit_count end as counted_units
    from unit_cells as cells
    {{ conq.cross_join_rows(["metric", "its_units"], conq.metric_sources(job), "metric_names") }}
    {%- if has_windows %}
    inner join metric_last_whole_days as whole_days on whole_days.metric = metric_names.metric
    {%- endif %}
    where metric_names.its_units = cells.assigned_by and cells.arms = 1 and cells.bucket is not null
{%- endmacro %}


{#
    The findings of the checks that share a row for each arm's units. An arm has one row as it was seen, and one that
    `is_tested` against the expected split, under the label that the split gives it and with its `declared` share.
    With phases, it has one of the latter for each `tested_phase`.
#}
{% macro unit_findings(job) -%}
    {%- set split = conq.declared_splits(job) -%}
    {%- set listings = [["seen", "", "", 0.0, ""], ["tested", "", "", 0.0, ""]] + split.shares -%}
    {%- set has_phases = conq.experiment_has(job, "phases", "experiment") -%}
    {%- set rows -%}
    select
        experiment, metric, arm as variant, arms, is_tested,{{ " tested_phase," if has_phases }} {{ conq.cast_as("''", "text") }} as measure,
        {{ conq.cast_as("sum(listed_units)", "float") }} as unit_count,
        {{ conq.cast_as("sum(kept_count)", "float") }} as kept_units,
        {{ conq.cast_as("max(share)", "float") }} as declared,
        min(case when exposed_on > {{ conq.day_constant(0) }} then exposed_on else {{ conq.day_constant(100000) }} end)
            as arm_first_entry,
        max(exposed_on) as arm_last_entry
    from (
        select
            experiment, metric, arms, exposed_on, kept_count, share,
            case when listing = 'seen' then 0 else 1 end as is_tested,
            {%- if has_phases %}
            case when listing <> 'seen' and {{ has_phases }} then entry_phase else '' end as tested_phase,
            {%- endif %}
            case
                when listing = 'seen' then variant
                when listing = 'declared' then given_label{{ split.respelt }}
                else variant
            end as arm,
            case when listing = 'declared' then 0 else unit_count end as listed_units
        from unit_cells
        {{ conq.with_unit_sources(job) }}
        {{ conq.cross_join_rows(["listing", "split_of", "given_label", "share", "of_phase"], listings, "listings") }}
        where its_units = assigned_by and bucket is null
            and (listing = 'seen' or (arms = 1 and (listing = 'tested' or split_of = {{ split.name }}{{ " and of_phase in ('', entry_phase)" if has_phases }})))
    ) as listed_arms
    group by experiment, metric, arm, arms, is_tested{{ ", tested_phase" if has_phases }}
    {%- endset -%}
    {%- set checks = [conq.unit_counts(job), conq.sample_ratio(job), conq.has_entry_days(job) and conq.entry_days()] -%}
    {{ conq.checked_rows(rows, checks | select | list) }}
{%- endmacro %}


{# Each arm's units as a part of all, and those that moved or were kept in the first of their arms as a part of that arm. #}
{% macro unit_counts(job) %}
    {% set follows = conq.experiment_has(job, "follows", "experiment") %}
    {% do return({
        "steps": [{"all_units": "sum(unit_count) over (partition by experiment, metric, is_tested)"}],
        "findings": [
            {
                "when": "is_tested = 0",
                "measure": "case when arms = 1 then 'units' else 'units_in_two_arms' end",
                "amount": "unit_count",
                "out_of": "all_units",
            },
            {
                "when": "is_tested = 0 and kept_units > 0",
                "measure": "case when " ~ follows ~ " then 'units_moved' else 'units_kept_in_first_arm' end" if follows else "'units_kept_in_first_arm'",
                "amount": "kept_units",
                "out_of": "unit_count",
            },
        ],
    }) %}
{% endmacro %}


{#
    A join that gives the `metric` under which to list the units that are assigned by `its_units`. Units are listed
    for each metric only where metrics differ in who their units are, or in whether they can be counted.
#}
{% macro with_unit_sources(job) %}
    {% set sources = job.scans | map(attribute="assigned_by") | unique(case_sensitive=true) | list %}
    {% set differ = sources[1:] or conq.with_unseen_units(job) | length not in [0, job.metrics | length] %}
    {% set rows = conq.metric_sources(job) if differ else [[conq.all_label(), sources[0]]] %}
    {% do return(conq.cross_join_rows(["metric", "its_units"], rows, "unit_sources")) %}
{% endmacro %}


{# The arms but the control, by who assigns their units, each with the control's label in `compared_with`. #}
{% macro compared_arms(job) -%}
    select distinct assigned_by, experiment, variant, compared_with
    from (
        select
            assigned_by, experiment, variant,
            {{ conq.of_the_control(job, "variant", "assigned_by, experiment") }} as compared_with
        from unit_cells
        where arms = 1 and bucket is null
    ) as pairs
    where variant <> compared_with
{%- endmacro %}
