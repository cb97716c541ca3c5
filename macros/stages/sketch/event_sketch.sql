{#
    The sketch of all of a job's tables, each read once. Without `units` it can drop those in two arms, and then has no
    tallies. With the `cells` of the scans' shared reads, it reads those alone.
#}
{% macro job_sketch(job, units, drops_two_arms=false, cells={}) -%}
    {%- set selects = [] -%}
    {%- for scan in job.scans -%}
        {%- do selects.append(conq.scan_sketch(job, scan, units, drops_two_arms, cells.get(scan.key))) -%}
    {%- endfor -%}
    {{ conq.union_all(selects) }}
{%- endmacro %}


{# What the sketch's cells are made of: their `labels` besides the bucket and the bin, any `side`, and their `sums`. #}
{% macro sketch_grouping(job, scan, joined) %}
    {% set by_number = {} %}
    {% for metric in scan.metrics %}
        {% do by_number.update({loop.index0: [] if metric.per_unit else metric.cuts}) %}
    {% endfor %}
    {% set thresholds = conq.threshold_columns(by_number, "metric_number" if scan.metrics[1:] else 0) %}
    {% set segments = conq.breakdowns(job, scan, "cells").columns %}
    {% set others = [job.overlapping and "first_copy", conq.keeps_cohorts(job, scan)
        and "closing_day"] | select | list %}
    {% do others.extend(conq.phase_columns(job, scan) | map("first")) if job.has_phases %}
    {% do return({
        "labels": conq.placed_keys(job, scan, joined) + segments + others,
        "segments": segments,
        "side": conq.thresholds_passed(thresholds, "amount"),
        "sums": conq.cell_sums(scan),
    }) %}
{% endmacro %}


{# The same as passes; see `new_pass`. Any counts by day are a second one. #}
{% macro sketch_passes(job, scan, joined) %}
    {% set grouping = conq.sketch_grouping(job, scan, joined) %}
    {% set keys = grouping.labels + ["bucket", "bin_or_reason"] %}
    {% set passes = [conq.placing_pass(job, scan, joined, true, "event_sketch", keys, {"sums": grouping.sums})] %}
    {% do passes[0].group_by.update({"cell_side": grouping.side}) if grouping.side %}
    {% if conq.adds_day_counts(job, scan) %}
        {% set keys = grouping.labels | reject("in", grouping.segments) | list + ["bucket", "day_number"] %}
        {% do passes.append(conq.placing_pass(job, scan, joined, false, "day_counts", keys, {
            "filter": "bin_or_reason < " ~ conq.reason_code() ~ " and day_number > 0", "sums": grouping.sums,
        })) %}
    {% endif %}
    {% do return(passes) %}
{% endmacro %}


{#
    One table's sketch, with a tally of each kind of row left out. Events are grouped by all dimensions
    at once, and only those few groups are copied to each breakdown.
#}
{% macro scan_sketch(job, scan, units, drops_two_arms, shared=none) -%}
    {%- set joined = job.has_units if shared else units -%}
    {%- set breakdowns = conq.breakdowns(job, scan, "cells") -%}
    {%- set grouping = conq.sketch_grouping(job, scan, joined) -%}
    {%- set numbered = conq.labels_to_number(job, scan) if units and not shared else {} -%}
    {%- set key_names = conq.numbered_keys(grouping.labels + ["bucket"], numbered) -%}
    {%- set keys = key_names | join(", ") -%}
    {%- set cell_side = conq.side_of(scan.metrics, "metric", "cell_high") -%}
    {%- set by_cohort = conq.keeps_cohorts(job, scan) -%}
    {%- set sums = {} -%}
    {%- for name in conq.sums_of(scan.metrics) %}{% do sums.update({name: "merged.summed_" ~ name}) %}{% endfor -%}
    {#- Two labels have other names until the end, as ClickHouse would take the alias for the column of `cells`. -#}
    {%- set arm = conq.columns_of("merged", conq.arm_key(), {"experiment": "experiment_label",
        "variant": "variant_label"}) -%}
    {%- set cell_key = arm.values() | join(", ") | replace("merged.", "") ~ ", event_day, kind, cell_bucket, cell_bin"
        ~ (", marked_on, marked_as" if job.stored else "") ~ (", cohort_day" if by_cohort else "")
        ~ (", cell_stratum" if conq.has_strata(job) else "") ~ (", entry_day" if job.has_phases else "")
        ~ (", entry_arm" if job.most_moves else "") -%}
    {%- set cells -%}
    {%- if shared %}
    select
        {{ keys }}, {{ grouping.sums | join(", ") }}, coalesce(passed.bin_or_reason, 0) as bin_or_reason
        {{- ", coalesce(passed.day_number, 0) as counted_day" if conq.adds_day_counts(job, scan) }}
    from ({{ conq.cells_of(conq.sketch_passes(job, scan, joined), shared) }}) as passed
    {%- elif conq.adds_day_counts(job, scan) %}
    {{ conq.cells_and_day_counts(key_names, grouping.segments, grouping.sums, grouping.side) }}
    {%- else %}
    select {{ keys }}, bin_or_reason,
        {{- conq.named_columns(grouping.sums) }}
    from {{ conq.one_arm_events(job, scan) if drops_two_arms else "placed_events" }}
    group by {{ keys }}, bin_or_reason{{ ", " ~ grouping.side if grouping.side }}
    {%- endif %}
    {%- endset -%}
with {{ conq.placed_events(job, scan, units, true, numbered) ~ "," if not shared }}

cells as (
    {{ conq.with_labels_of_numbers(job, scan, cells, numbered) if numbered else cells | trim }}
),

{{ conq.labelled_cells(job, scan, joined, breakdowns) }},

merged_cells as (
    select
        {{ cell_key }},
        sum(event_count) as row_count,
        sum(cell_total) as summed,
        {%- for name in sums %}
        sum(cell_{{ name }}) as summed_{{ name }},
        {%- endfor %}
        min(cell_low) as smallest,
        max(cell_high) as largest
    from labelled_cells
    group by {{ cell_key }}{{ ", " ~ cell_side if cell_side }}
)

select
    {{- conq.sketch_row(job.settings, conq.merged([arm, sums, {
        "bucket": "merged.cell_bucket",
        "bin": "merged.cell_bin",
        "events": "case when merged.kind = 'events' then merged.row_count else 0 end",
        "low": "merged.smallest",
        "high": "merged.largest",
        "kind": "merged.kind",
        "tally": "case when merged.kind <> 'events' then merged.row_count end",
        "event_day": "merged.event_day",
        "total": "merged.summed",
        "closes_on": conq.date_of_day("merged.cohort_day") if by_cohort else conq.day_constant(0),
        "stratum": "merged.cell_stratum" if conq.has_strata(job) else "''",
        "entry_phase": conq.date_of_day("merged.entry_day") if job.has_phases else conq.day_constant(0),
        "entry_variant": "merged.entry_arm" if job.most_moves else "''",
    }, {"second_arm_on": "merged.marked_on", "logged_variant": "merged.marked_as"} if job.stored else {}])) }}
from merged_cells as merged
{%- endmacro %}


{# What goes after FROM for those of `placed_events` that count, and whose unit is in one arm. #}
{% macro one_arm_events(job, scan) -%}
    {%- set of_unit = "over (partition by "
        ~ (conq.experiment_label("experiment") ~ ", " if scan.experiment else "") ~ conq.id_text("unit") ~ ")" -%}
    (
        select *
        from (
            select placed_events.*, min({{ conq.label("variant") }}) {{ of_unit }} as lowest_arm,
                max({{ conq.label("variant") }}) {{ of_unit }} as highest_arm
            from placed_events
            where {{ conq.shows_its_arm(scan) }}
        ) as seen_events
        where lowest_arm = highest_arm and bin_or_reason < {{ conq.reason_code() }}
    ) as one_arm_events
{%- endmacro %}
