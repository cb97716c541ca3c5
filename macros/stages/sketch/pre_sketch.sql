{#
    The sketch of the events from before each unit's first exposure, in the units' own buckets: rows of kind
    'pre_exposure' that `tally` a bin. Their `event_day` is the day of the exposure, where that is needed.
    `stored_exposures` is for a stored job. With the `cells` of the scans' shared reads, it reads those alone.
#}
{% macro pre_sketch(job, units, stored_exposures=none, cells={}) -%}
    {%- set selects = [] -%}
    {%- for scan in job.scans if scan.metrics | selectattr("cuped_days") | list -%}
        {%- set adjusted = conq.adjusted_scan(scan) -%}
        {%- set own = conq.pre_exposure_pass(job, adjusted) -%}
        {%- set ctes = "pre_exposure_cells as (\n" ~ conq.cells_of([own], cells[scan.key]) ~ "\n)" if cells
            else conq.pre_exposure_cells(job, adjusted, own,
                conq.pre_exposure_windows(job, scan, units, stored_exposures)) -%}
        {%- do selects.append(conq.scan_pre_sketch(job, adjusted, own, ctes)) -%}
    {%- endfor -%}
    {{ conq.union_all(selects) }}
{%- endmacro %}


{# A scan of only the metrics that have CUPED. #}
{% macro adjusted_scan(scan) %}
    {% do return(conq.scan_of(scan, scan.metrics | selectattr("cuped_days") | list)) %}
{% endmacro %}


{# One table's part of that sketch, from `ctes` that end in the `pre_exposure_cells` of its `own` pass. #}
{% macro scan_pre_sketch(job, scan, own, ctes) -%}
    {%- set of_metric = {"results": [], "tallies": [], "weights": [], "drops_zeros": []} -%}
    {%- set as_events = [] -%}
    {%- for metric in scan.metrics -%}
        {%- set is_weighted = "weight" in metric.inputs -%}
        {%- set parts = {
            "results": conq.unit_result(metric.per_unit, "summed_weight" if is_weighted else "event_count", "summed", "largest")
                if metric.per_unit else "1",
            "weights": "segment_weight" if is_weighted and not metric.per_unit else "null",
            "tallies": "1" if metric.per_unit else "row_count",
            "drops_zeros": "1" if metric.per_unit and metric.drop_zeros else "0",
        } -%}
        {%- for name, sql in parts.items() %}{% do of_metric[name].append(sql) %}{% endfor -%}
        {%- do as_events.append(conq.replaced(metric, {"per_unit": none})) -%}
    {%- endfor -%}
    {%- set by_unit = scan.metrics | selectattr("per_unit") | list -%}
    {%- set breakdowns = conq.breakdowns(job, conq.replaced(scan, {"metrics": as_events}), "cells") -%}
    {%- set cell_keys = own.group_by | reject("in", breakdowns.columns) | join(", ") -%}
    {%- set labels = ["metric_label", "dimension_label", "segment_label"] + (["stratum_label"] if conq.has_strata(job) else []) -%}
    {%- set stratum = "binned.stratum_label" if "stratum_label" in labels else "''" -%}
    {%- set keys = own.group_by
        | reject("in", breakdowns.columns + ["metric_number", "bin_or_reason", "own_unit"]) | list -%}
with {{ ctes }},

segment_cells as (
    select
        {{ cell_keys }}, {{ labels | join(", ") }},
        {%- if by_unit %}
        {{ conq.pick("metric_number", of_metric.results) }} as unit_result,
        {%- endif %}
        {%- if "summed_weight" in own.sums %}
        sum(summed_weight) as segment_weight,
        {%- endif %}
        sum(event_count) as row_count
    from (
        select
            cells.*, breakdowns.metric_label as metric_label, breakdowns.dimension_label as dimension_label,
            {%- if "stratum_label" in labels %}
            {{ conq.pick("breakdowns.of_metric", breakdowns.strata) }} as stratum_label,
            {%- endif %}
            {{ conq.pick("breakdowns.dimension_number", breakdowns.segments) }} as segment_label
        from pre_exposure_cells as cells
        {{ conq.cross_join_rows(
            ["of_metric", "metric_label", "dimension_number", "dimension_label", "counted_as"],
            breakdowns.rows | selectattr("4", "eq", "events") | list, "breakdowns"
        ) }}
        where breakdowns.of_metric = cells.metric_number
    ) as copied_cells
    group by {{ cell_keys }}, {{ labels | join(", ") }}
)

    {%- set group = keys + labels + ["pre_bin"] %}

select
    {{- conq.sketch_row(job.settings, {
        "experiment": "binned.unit_experiment",
        "variant": "binned.unit_variant",
        "bucket": "binned.bucket",
        "metric": (conq.text_literal(conq.pre_exposure_name("")) ~ " || " if job.stored else "")
            ~ "binned.metric_label",
        "dimension": "binned.dimension_label",
        "segment": "binned.segment_label",
        "stratum": stratum if job.stored else conq.phased_stratum(job, stratum, "binned.unit_experiment", "binned.cohort_day"),
        "bin": "binned.pre_bin",
        "kind": "'pre_exposure'",
        "tally": "sum(binned.pre_tally)",
        "weight": "sum(binned.pre_weight)" if "segment_weight" in of_metric.weights else "null",
        "event_day": conq.date_of_day("binned.cohort_day") if "cohort_day" in keys else conq.day_constant(0),
        "second_arm_on": conq.date_of_day("binned.second_arm_day") if job.stored else conq.day_constant(0),
        "closes_on": conq.date_of_day("binned.last_day") if "last_day" in keys else conq.day_constant(0),
    }) }}
from (
    select
        segment_cells.*,
        {%- if by_unit %}
        case when own_unit is null then bin_or_reason else
            {{ conq.finite_bin("unit_result", job.settings.digits) }} end as pre_bin,
        {%- else %}
        bin_or_reason as pre_bin,
        {%- endif %}
        {%- if "segment_weight" in of_metric.weights %}
        {{ conq.pick("metric_number", of_metric.weights) }} as pre_weight,
        {%- endif %}
        {{ conq.pick("metric_number", of_metric.tallies) }} as pre_tally
    from segment_cells
    {%- if by_unit %}
    where unit_result <> 0 or (unit_result = 0 and {{ conq.pick("metric_number", of_metric.drops_zeros) }} = 0)
    {%- endif %}
) as binned
group by {{ conq.columns_of("binned", group).values() | join(", ") }}
{%- endmacro %}


{# The rows of that sketch that count, with those of any covariates; none without CUPED. #}
{% macro counted_pre_sketch(job, staged) -%}
    {%- if staged.summed_sketch and conq.adjusted_metrics(job) -%}
        {%- do return("select * from " ~ conq.from_item(staged.summed_sketch)
            ~ " as summed_rows where kind = 'pre_exposure'") -%}
    {%- endif -%}
    {%- do return(conq.with_pre_sketch(conq.counted_earlier_events(job, staged), conq.counted_covariates(job, staged))) -%}
{%- endmacro %}


{% macro counted_covariates(job, staged) %}
    {% do return(conq.covariate_rows(job, conq.complete_windows_only(job, staged)) if conq.having(job.metrics, "covariate") else none) %}
{% endmacro %}


{# `complete_windows` leaves out a day's units until all their windows have closed. #}
{% macro counted_earlier_events(job, staged) -%}
    {%- set is_chosen = conq.experiment_has(job, "complete_windows", "cells.experiment") -%}
    {%- if not (is_chosen and staged.pre_sketch) %}{% do return(staged.pre_sketch) %}{% endif -%}
    {%- set last_day = conq.last_closing_day(job, "cells") -%}
select cells.*
from {{ conq.from_item(staged.pre_sketch) }} as cells
inner join (select metric as of_metric, last_day from {{ conq.from_item(staged.last_whole_days) }}
    as all_last_whole_days) as last_whole_days on last_whole_days.of_metric = cells.metric
where not ({{ is_chosen }} and
    {{ conq.is_open(job, staged, last_day, "cells.experiment", "cells.metric", "last_whole_days.last_day") }})
{%- endmacro %}


{# SQL for the day on which the last window closes, of the units that were exposed on a row's day. #}
{% macro last_closing_day(job, alias) %}
    {% set zone, day = job.settings.time_zone, conq.day_of_date(alias ~ ".event_day") %}
    {% set last_moment = "(" ~ conq.epoch_us(alias ~ ".event_day") ~ " + " ~ (conq.day_us() - 1) ~ ")" if zone == "UTC"
        else "(" ~ conq.start_of_day("(" ~ day ~ " + 1)", zone) ~ " - 1)" %}
    {% do return(conq.unit_window(job, alias ~ ".experiment", last_moment, day).last_day) %}
{% endmacro %}


{# A sketch together with any rows of pre-exposure events. #}
{% macro with_pre_sketch(sketch, pre_sketch) -%}
    {%- if not (sketch and pre_sketch) %}{% do return(sketch or pre_sketch) %}{% endif -%}
    {%- set names = conq.history_columns("sketch") | join(", ") -%}
select {{ names }} from {{ conq.from_item(sketch) }} as experiment_rows
union all
select {{ names }} from {{ conq.from_item(pre_sketch) }} as pre_exposure_rows
{%- endmacro %}
