{# SELECTs of the sketch of the unit-level metrics. There are at most two, however many metrics there are. #}
{% macro unit_sketches(job, staged, last_day) %}
    {% if staged.unit_sketch %}
        {% do return(["select * from " ~ conq.from_item(staged.unit_sketch) ~ " as unit_cells"]) %}
    {% endif %}
    {% set selects = [] %}
    {% set metrics = job.metrics | selectattr("per_unit") | list %}
    {% set zero_filled = metrics | selectattr("per_unit", "in", ["sum", "count"]) | list if job.exposures else [] %}
    {% set others = metrics | rejectattr("name", "in", zero_filled | map(attribute="name") | list) | list %}
    {# Where each SELECT would read the events again, one serves all metrics that have no segments to fill. #}
    {% set in_one = zero_filled and conq.inlines_ctes() and not job.stored
        and not metrics | selectattr("dimensions") | list %}
    {% for group, fills_zeros in ([[metrics, true]] if in_one else [[zero_filled, true], [others, false]]) if group %}
        {% do selects.append(conq.unit_sketch(job, group, fills_zeros, staged, last_day)) %}
    {% endfor %}
    {% do return(selects) %}
{% endmacro %}


{# The sketch of some unit-level metrics: each unit's sum, count, mean or max stands in for an event. #}
{% macro unit_sketch(job, metrics, fills_zeros, staged, last_day) -%}
with unit_totals as (
    {{ conq.unit_totals(job, metrics, staged.unit_days, last_day) }}
),

one_arm_units as (
    {{ conq.units_of_metrics(job, metrics, staged, last_day) }}
),
{% if fills_zeros %}
event_segments as (
    {#- Only an event's dimension takes a second look at the units and their totals. #}
    {%- if metrics | selectattr("dimensions") | list %}
    select distinct experiment, metric, dimension, segment
    from (
        select experiment, metric, dimension, segment from unit_totals
        union all
        select experiment, metric, 'overall' as dimension, 'overall' as segment from one_arm_units
    ) as seen
    {%- else %}
        {{- conq.constant_rows(["dimension", "segment"], [["overall", "overall"]]) }}
    {%- endif %}
),
{% endif %}
unit_amounts as (
    select
        {%- for name in ["experiment", "metric", "variant", "bucket"] %}
        units.{{ name }} as {{ name }},
        {%- endfor %}
        {%- for dimension in job.unit_dimensions %}
        units.segment_{{ loop.index }} as segment_{{ loop.index }},
        {%- endfor %}
        {%- if conq.has_strata(job) %}
        {{ conq.unit_stratum(job, metrics, "units") }} as stratum,
        {%- endif %}
        {%- if fills_zeros %}
        event_segments.dimension as dimension,
        event_segments.segment as segment,
        coalesce(totals.amount, 0) as amount
    from one_arm_units as units
    {{ "inner join event_segments on event_segments.experiment = units.experiment and event_segments.metric = units.metric"
        if metrics | selectattr("dimensions") | list else "cross join event_segments" }}
    left join unit_totals as totals
        on totals.experiment = units.experiment and totals.metric = units.metric and totals.unit = units.unit
        and totals.dimension = event_segments.dimension and totals.segment = event_segments.segment
        {%- set unfilled = metrics | rejectattr("per_unit", "in", ["sum", "count"]) | map(attribute="name") | list %}
        {%- if unfilled %}
    where units.metric not in {{ conq.text_list(unfilled) }} or totals.metric = units.metric
        {%- endif %}
        {%- else %}
        totals.dimension as dimension,
        totals.segment as segment,
        totals.amount as amount
    from one_arm_units as units
    inner join unit_totals as totals on totals.experiment = units.experiment and totals.metric = units.metric and totals.unit = units.unit
        {%- endif %}
),

{{ conq.binned_unit_amounts(job, metrics) }}
{%- endmacro %}


{# Each unit's sum, count, mean or max, by metric and segment. Rare segments are merged first, so that a unit has one total in them. #}
{% macro unit_totals(job, metrics, unit_days, last_day, by_day=false) -%}
    {%- set counted = "select * from " ~ conq.from_item(unit_days) ~ " as all_days where metric in " ~ conq.text_list(metrics | map(attribute="name"))
        ~ " and events > 0 and " ~ conq.up_to("event_day", last_day) -%}
    {%- if metrics | selectattr("dimensions") | list -%}
        {%- set names = conq.slice_key() + ["unit", "events", "total", "largest"] + (["weight"] if conq.having(metrics, "weight") else []) -%}
        {%- set is_query = not job.stored and conq.is_query(unit_days | string | trim) -%}
        {%- set counted = conq.with_rare_segments_merged(job, counted, names, "events", by_day, is_query) -%}
    {%- endif -%}
    {%- set events = conq.weight_or_events("days") if conq.having(metrics, "weight") else "days.events" -%}
    select
        days.experiment as experiment, days.metric as metric, days.unit as unit, days.dimension as dimension, days.segment as segment,
        case{% for kind in metrics | map(attribute="per_unit") | unique %}
            when days.metric in {{ conq.text_list(metrics | selectattr("per_unit", "eq", kind) | map(attribute="name")) }} then {{ conq.unit_result(kind, events, "days.total", "days.largest") }}
        {%- endfor %}
        end as amount
    from {{ conq.from_item(counted) }} as days
    group by days.experiment, days.metric, days.unit, days.dimension, days.segment
{%- endmacro %}


{# SQL for the events that a row stands for. Without a weight, as on a day that was stored without one, each event weighs one. #}
{% macro weight_or_events(alias) -%}
    coalesce({{ alias }}.weight, {{ conq.cast_as(alias ~ ".events", "float") }})
{%- endmacro %}


{# The last CTE and the SELECT of that sketch, from the CTE `unit_amounts`. #}
{% macro binned_unit_amounts(job, metrics) -%}
    {%- set copies = [] -%}
    {%- set segments = ["amounts.segment"] -%}
    {%- for dimension in job.unit_dimensions %}{% do segments.append("amounts.segment_" ~ loop.index) %}{% endfor -%}
    {%- for metric in metrics -%}
        {%- do copies.append([metric.name, 0, "overall"]) -%}
        {%- for place, dimension in conq.numbered_unit_dimensions(job, metric) %}{% do copies.append([metric.name, place, dimension.name]) %}{% endfor -%}
    {%- endfor -%}
    {%- set dropping = metrics | selectattr("drop_zeros") | map(attribute="name") | list -%}
    {%- set counts = conq.is_finite("amounts.amount") ~ (" and (amounts.amount <> 0 or amounts.metric not in " ~ conq.text_list(dropping) ~ ")" if dropping else "") -%}
    {%- set has_strata = conq.has_strata(job) -%}
    {%- set side = conq.side_of(metrics, "binned.metric", "binned.unit_amount") -%}
binned_units as (
    select
        amounts.experiment as experiment,
        amounts.metric as metric,
        amounts.variant as variant,{{ " amounts.stratum as stratum," if has_strata }}
        case when breakdowns.dimension_number = 0 then amounts.dimension else breakdowns.dimension end as dimension_label,
        {{ conq.pick("breakdowns.dimension_number", segments) }} as segment_label,
        case when {{ counts }} then 'events' when amounts.amount = 0 then 'zero_totals' else 'infinite_totals' end as kind,
        case when {{ counts }} then amounts.bucket end as unit_bucket,
        case when {{ counts }} then {{ conq.finite_bin("amounts.amount", job.settings.digits) }} end as unit_bin,
        case when {{ counts }} then amounts.amount end as unit_amount
    from unit_amounts as amounts
    {{ conq.cross_join_rows(["of_metric", "dimension_number", "dimension"], copies, "breakdowns") }}
    where breakdowns.of_metric = amounts.metric and (breakdowns.dimension_number = 0 or amounts.dimension = 'overall')
)

select
    {{- conq.sketch_row(job.settings, {
        "experiment": "binned.experiment",
        "metric": "binned.metric",
        "dimension": "binned.dimension_label",
        "segment": "binned.segment_label",
        "variant": "binned.variant",
        "stratum": "binned.stratum" if has_strata else "''",
        "bucket": "binned.unit_bucket",
        "bin": "binned.unit_bin",
        "events": "count(binned.unit_bin)",
        "low": "min(binned.unit_amount)",
        "high": "max(binned.unit_amount)",
        "total": conq.safe_sum("binned.unit_amount"),
        "kind": "binned.kind",
        "tally": "nullif(count(*) - count(binned.unit_bin), 0)",
    }) }}
from binned_units as binned
group by
    binned.experiment, binned.metric, binned.dimension_label, binned.segment_label, binned.variant,
    binned.kind, binned.unit_bucket, binned.unit_bin{{ ", binned.stratum" if has_strata }}{{ ", " ~ side if side }}
{%- endmacro %}


{# A row for each of some metrics and each unit that counts in it. #}
{% macro units_of_metrics(job, metrics, staged, last_day) -%}
    {%- set names = metrics | map(attribute="name") | list -%}
    {%- set needs_closed = conq.experiment_has(job, "complete_windows", "experiment") -%}
    select *
    from (
        select all_units.*, metric_names.of_metric as metric{{ ", last_whole_days.last_day as last_whole_day" if needs_closed }}
        from {{ conq.from_item(staged.units) }} as all_units
        {%- set sources = conq.metric_sources(job) | selectattr("0", "in", names) | list %}
        {{ conq.cross_join_rows(["of_metric", "its_units"], sources, "metric_names") }}
        {%- if needs_closed %}
        inner join (select metric as whole_day_of, last_day from {{ conq.from_item(staged.last_whole_days) }} as all_last_whole_days) as last_whole_days
            on last_whole_days.whole_day_of = metric_names.of_metric
        {%- endif %}
        where metric_names.its_units = all_units.assigned_by
    ) as metric_units
    where arms = 1 and {{ conq.up_to("exposed_on", last_day) }}{{ " and " ~ conq.is_paired(job) if conq.is_paired(job) }}
    {%- if needs_closed %}
        and not ({{ needs_closed }} and {{ conq.is_open(job, staged, conq.unit_window(job, "experiment", "exposed_at_us").last_day, "experiment", "metric", "last_whole_day") }})
    {%- endif %}
    {%- for name, loaded_by in (staged.history.loaded_by if staged.history else {}).items() if name in names %}
        -- A partial run stored these experiments' newest units without their events, which would make them zeros.
        and (metric <> {{ conq.text_literal(name) }} or stored_since <= case experiment
            {%- for experiment, run_id in loaded_by.items() %} when {{ conq.text_literal(experiment) }} then {{ conq.text_literal(run_id) }}{% endfor %} else stored_since end)
    {%- endfor %}
{%- endmacro %}


{# SQL for a unit's sum, count, mean or max, from the columns of some groups of its events. #}
{% macro unit_result(per_unit, events, total, largest) %}
    {% do return({
        "sum": "sum(" ~ total ~ ")",
        "count": conq.cast_as("sum(" ~ events ~ ")", "float"),
        "mean": "sum(" ~ total ~ ") / sum(" ~ events ~ ")",
        "max": "max(" ~ largest ~ ")",
    }[per_unit]) %}
{% endmacro %}
