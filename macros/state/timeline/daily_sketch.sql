{#
    The whole population's sketch as of each of some `days`, with the day as its segment: SELECTs of the `experiment`'s events
    and of the `pre_exposure` ones. The stored rows are read once, as of the last of those days and with every unit in its first arm.
    If the job has any dimensions, their slices come too, and every segment is the day followed by its own label.
#}
{% macro timeline_sketches(job, history, days, scratch) %}
    {% set last_day = days.values() | map("last") | max %}
    {% set ends = {} %}
    {% for name, experiment in job.experiments.items() %}{% do ends.update({name: experiment.last_day}) %}{% endfor %}
    {% set keeping = conq.storing_job(job, ends) %}
    {% set staged = conq.stages_of_some(keeping, history, days | list, last_day) %}
    {% set waits = conq.any_experiment_has(job, "complete_windows") %}
    {% set staged = conq.with_kept_days(staged, scratch) if waits else staged %}
    {% set columns = {"closing_metric": "text", "closed_on": "integer", "last_closed": "integer", "first_closed": "integer"} %}
    {% set closings = conq.kept_step(scratch, "closings", columns, conq.window_closings(job, history, days)) if waits else none %}

    {% set events = "select * from " ~ conq.from_item(conq.complete_windows_only(keeping, staged)) ~ " as all_kinds where kind = 'events'" %}
    {% set selects = [conq.cells_on_each_day(job, conq.paired_rows(job, events), "events", conq.day_of_date("closes_on"), closings, days)] %}
    {% do selects.append(conq.units_on_each_day(job, staged, closings, days)) if job.metrics | selectattr("per_unit") | list %}
    {% set earlier, covariates = conq.counted_earlier_events(keeping, staged), conq.counted_covariates(keeping, staged) %}
    {% set pre_exposure = conq.with_pre_sketch(
        earlier and conq.cells_on_each_day(job, earlier, "pre_exposure", conq.last_closing_day(job, "all_rows"), closings, days),
        covariates and conq.cells_on_each_day(job, covariates, "pre_exposure", conq.day_of_date("closes_on"), closings, days)
    ) %}
    {% set kept = [] %}
    {% for select in selects + [pre_exposure] %}
        {% set step = conq.kept_step(scratch, "cells", conq.history_columns("sketch"), select) %}
        {% do kept.append(step if step == select else "select * from " ~ conq.from_item(step) ~ " as kept_cells") %}
    {% endfor %}
    {% do return({"experiment": conq.union_all(kept[:-1]), "pre_exposure": kept[-1]}) %}
{% endmacro %}


{# Some cells of one `kind`, summed up to each day. `closing_day` is SQL for the day on which their units' windows close. #}
{% macro cells_on_each_day(job, cells, kind, closing_day, closings, days) -%}
    {%- set keys = ["experiment", "metric", "variant", "bucket", "bin"] + (["stratum"] if conq.has_strata(job) else []) -%}
    {%- set merges = conq.cell_merges(job).items() -%}
    {%- set merges = dict((merges | selectattr("0", "in", ["tally", "weight"]) if kind == "pre_exposure" else merges | rejectattr("0", "eq", "tally")) | list) -%}
    {%- set slice = {"dimension": "cells.dimension", "segment": "cells.segment || cells.own_segment"} if conq.has_dimensions(job) else {} -%}
    {%- set limited = "select all_cells.*, all_cells.segment as own_segment, " ~ conq.merging_limits(job) ~ "\nfrom " ~ conq.from_item(cells) ~ " as all_cells" -%}
    {%- set dated = conq.with_counted_days(job, limited, "event_day", conq.dropping_day(job, true), closing_day, closings) -%}
select {{ conq.sketch_row(job.settings, conq.merged([
    conq.columns_of("cells", keys + merges | list + ["segment"]), {"dimension": "'overall'", "kind": "'" ~ kind ~ "'"}, slice
])) }}
from (
{{ conq.running_totals(dated, keys + ["side", "own_day"] + (["dimension", "own_segment"] if slice else []), merges, days) }}
) as cells
{%- endmacro %}


{# The sketch of the unit-level metrics as of each day. #}
{% macro units_on_each_day(job, staged, closings, days) -%}
    {%- set metrics = job.metrics | selectattr("per_unit") | list -%}
    {%- set names = conq.text_list(metrics | map(attribute="name")) -%}
    {%- set zero_filled = metrics | selectattr("per_unit", "in", ["sum", "count"]) | map(attribute="name") | list if job.exposures else [] -%}
    {%- set drops = conq.per_experiment(job, "two_arms", "experiment") ~ " = 'drop'" -%}
    {%- set units = conq.with_counted_days(
        job, conq.units_of_metrics(job, metrics, staged, none), "exposed_on", "case when second_arm_day > 0 and " ~ drops ~ " then second_arm_day end",
        conq.unit_window(job, "experiment", "exposed_at_us").last_day, closings
    ) -%}
    {%- set merges = {"events": "sum", "total": "sum", "largest": "max"} -%}
    {%- do merges.update({"own_weight": "sum"}) if conq.having(metrics, "weight") -%}
    {%- set with_events = "select all_metrics.*, all_metrics.segment as own_segment"
        ~ (", " ~ conq.weight_or_events("all_metrics") ~ " as own_weight" if "own_weight" in merges else "")
        ~ " from " ~ conq.from_item(staged.unit_days) ~ " as all_metrics where events > 0 and metric in " ~ names -%}
    {%- set unit_days = conq.with_counted_days(job, with_events, "event_day", conq.dropping_day(job)) -%}
    {%- set by_events = metrics | selectattr("dimensions") | list -%}
    {%- set keys = ["experiment", "metric", "unit"] -%}
    {%- set overall = " || 'overall'" if conq.has_dimensions(job) else "" -%}
    {%- set unit_segments = [] -%}
    {%- for dimension in job.unit_dimensions %}{% do unit_segments.append("segment_" ~ loop.index) %}{% endfor -%}
with running_unit_days as (
    select
        {{ keys | join(", ") }}, events, total, largest,{{ " own_weight as weight," if "own_weight" in merges }}
        {{ "summed.dimension" if by_events else "'overall'" }} as dimension,
        summed.segment{{ " || summed.own_segment" if by_events else overall }} as segment
    from (
{{ conq.running_totals(unit_days, keys + (["dimension", "own_segment"] if by_events else []), merges, days) }}
    ) as summed
),

day_totals as (
    {{ conq.unit_totals(job, metrics, "running_unit_days", none, by_day=true) }}
),

unit_amounts as (
    {%- set segment = "slices.segment" if by_events else "units.segment" ~ overall %}
    {%- set dimension = "slices.dimension" if by_events else "'overall'" %}
    select
        {%- for name in ["experiment", "metric", "variant", "bucket"] %}
        units.{{ name }} as {{ name }},
        {%- endfor %}
        {%- for name in unit_segments %}
        units.segment || units.{{ name }} as {{ name }},
        {%- endfor %}
        {%- if conq.has_strata(job) %}
        {{ conq.unit_stratum(job, metrics, "units") }} as stratum,
        {%- endif %}
        {{ segment }} as segment,
        {{ dimension }} as dimension,
        coalesce(totals.amount, 0) as amount
    from (
{{ conq.on_each_day(units, keys + ["variant", "bucket"] + (["exposed_on"] if job.has_phases else []) + unit_segments, days) }}
    ) as units
    {%- if by_events %}
    inner join (
        select distinct experiment, metric, dimension, segment
        from (
            select experiment, metric, dimension, segment from day_totals
            union all
            select experiment, metric, 'overall' as dimension, unit_rows.segment || 'overall' as segment
            from ({{ conq.on_each_day(units, ["experiment", "metric"], days) }}) as unit_rows
        ) as seen
    ) as slices on slices.experiment = units.experiment and slices.metric = units.metric and substr(slices.segment, 1, 10) = units.segment
    {%- endif %}
    left join day_totals as totals
        on totals.experiment = units.experiment and totals.metric = units.metric and totals.unit = units.unit
        and totals.segment = {{ segment }}{{ " and totals.dimension = " ~ dimension if by_events }}
    where totals.amount is not null{{ " or units.metric in " ~ conq.text_list(zero_filled) if zero_filled }}
),

{{ conq.binned_unit_amounts(job, metrics) }}
{%- endmacro %}


{#
    Some rows with the `from_day` and the `until_day` that `running_totals` takes. The other arguments are SQL for the row's own
    date, the day on which its unit is dropped or NULL, and the day on which its window closes.
#}
{% macro with_counted_days(job, rows, date, dropping_day, closing_day=none, closings=none) -%}
    {%- set waits_for = closings and "case when " ~ conq.experiment_has(job, "complete_windows", "experiment") ~ " then " ~ closing_day ~ " else 0 end" -%}
select
    all_rows.*,
    {{ "greatest(" ~ conq.day_of_date(date) ~ ", closings.closed_on)" if closings else conq.day_of_date(date) }} as from_day,
    coalesce({{ dropping_day }}, 10000000) as until_day
from {{ conq.from_item(rows) }} as all_rows
    {%- if closings %}
inner join {{ conq.from_item(closings) }} as closings on closings.closing_metric = all_rows.metric
where {{ waits_for }} between closings.first_closed and closings.last_closed
    {%- endif %}
{%- endmacro %}


{# SQL for the day from which a stored row no longer counts, as its unit entered a second arm; NULL for the others. #}
{% macro dropping_day(job, of_the_sketch=false) -%}
    case when {{ conq.is_dropped(job, none, of_the_sketch) }} then {{ conq.day_of_date("second_arm_on") }} end
{%- endmacro %}


{# By metric, the first wanted day by which the windows that end from `first_closed` to `last_closed` are known to have closed. #}
{% macro window_closings(job, history, days) -%}
    {%- set all_days = days.values() | sum(start=[]) | unique | sort -%}
    {%- set daily_rows -%}
select source_days.*, wanted.as_of_day as as_of_day
from ({{ conq.daily_source_rows(history.rows.sketch, all_days[-1]) }}) as source_days
cross join ({{ conq.constant_rows(["as_of_day"], all_days | batch(1)) }}
) as wanted
where source_days.day_number <= wanted.as_of_day
    {%- endset -%}
select
    metric as closing_metric, closed_on, last_day as last_closed,
    least(min(last_day) over (partition by metric order by last_day rows between 1 preceding and current row) + 1, last_day) as first_closed
from (
    select metric, last_day, min(as_of_day) as closed_on
    from ({{ conq.last_whole_days(job, daily_rows, ["as_of_day"]) }}) as last_whole_days
    group by metric, last_day
) as reached_days
{%- endmacro %}
