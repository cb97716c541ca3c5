{# The sketch of a unit-level metric: each unit's sum, count, mean or max stands in for an event. #}
{% macro unit_sketch(job, scan, metric, staged, last_day) -%}
    {%- set loaded_by = staged.history.loaded_by.get(metric.name, {}) if staged.history else {} -%}
    {%- set zero_filled = job.exposures and metric.per_unit in ["sum", "count"] -%}
    {%- set amount = conq.unit_result(metric.per_unit, "days.events", "days.total", "days.largest") -%}
    {%- set dimensions = [[0, "overall"]] -%}
    {%- set segments = ["amounts.segment"] -%}
    {%- for place, dimension in conq.numbered_unit_dimensions(job, metric) -%}
        {%- do dimensions.append([loop.index, dimension.name]) -%}
        {%- do segments.append("amounts.segment_" ~ place) -%}
    {%- endfor -%}
    {%- set counts = conq.is_finite("amounts.amount") ~ (" and amounts.amount <> 0" if metric.drop_zeros else "") -%}
with unit_totals as (
    select days.experiment as experiment, days.unit as unit, days.dimension as dimension, days.segment as segment, {{ amount }} as amount
    from {{ conq.from_item(staged.unit_days) }} as days
    where days.metric = {{ conq.text_literal(metric.name) }} and days.events > 0 and {{ conq.up_to("days.event_day", last_day) }}
    group by days.experiment, days.unit, days.dimension, days.segment
),

one_arm_units as (
    select *
    from {{ conq.from_item(staged.units) }} as all_units
    where assigned_by = {{ conq.text_literal(scan.assigned_by) }} and arms = 1 and {{ conq.up_to("exposed_on", last_day) }}
    {%- if conq.any_experiment_has(job, "complete_windows") %}
        {%- set name = conq.text_literal(metric.name) %}
        {%- set horizon = "(select last_day from " ~ conq.from_item(staged.horizons) ~ " as horizons where horizons.metric = " ~ name ~ ")" %}
        and not ({{ conq.experiment_has(job, "complete_windows", "experiment") }}
            and {{ conq.is_open(job, staged, conq.unit_window(job, "experiment", "exposed_at_us").last_day, "experiment", name, horizon) }})
    {%- endif %}
    {%- if loaded_by %}
        -- A partial run stored these experiments' newest units without their events, which would make them zeros.
        and stored_since <= case experiment
            {%- for name, run_id in loaded_by.items() %} when {{ conq.text_literal(name) }} then {{ conq.text_literal(run_id) }}{% endfor %} else stored_since end
    {%- endif %}
),
{% if zero_filled %}
event_segments as (
    select distinct experiment, dimension, segment
    from (
        select experiment, dimension, segment from unit_totals
        union all
        select experiment, 'overall' as dimension, 'overall' as segment from one_arm_units
    ) as seen
),
{% endif %}
unit_amounts as (
    select
        units.experiment as experiment,
        units.variant as variant,
        units.bucket as bucket,
        {%- for dimension in job.unit_dimensions %}
        units.segment_{{ loop.index }} as segment_{{ loop.index }},
        {%- endfor %}
        {%- if zero_filled %}
        event_segments.dimension as dimension,
        event_segments.segment as segment,
        coalesce(totals.amount, 0) as amount
    from one_arm_units as units
    inner join event_segments on event_segments.experiment = units.experiment
    left join unit_totals as totals
        on totals.experiment = units.experiment
        and totals.unit = units.unit
        and totals.dimension = event_segments.dimension
        and totals.segment = event_segments.segment
        {%- else %}
        totals.dimension as dimension,
        totals.segment as segment,
        totals.amount as amount
    from one_arm_units as units
    inner join unit_totals as totals on totals.experiment = units.experiment and totals.unit = units.unit
        {%- endif %}
),

binned_units as (
    select
        amounts.experiment as experiment,
        amounts.variant as variant,
        case when breakdowns.dimension_number = 0 then amounts.dimension else breakdowns.dimension end as dimension_label,
        {{ conq.pick("breakdowns.dimension_number", segments) }} as segment_label,
        case when {{ counts }} then 'events' when amounts.amount = 0 then 'zero_totals' else 'infinite_totals' end as kind,
        case when {{ counts }} then amounts.bucket end as unit_bucket,
        case when {{ counts }} then {{ conq.finite_bin("amounts.amount", job.settings.digits) }} end as unit_bin,
        case when {{ counts }} then amounts.amount end as unit_amount
    from unit_amounts as amounts
    cross join ({{ conq.constant_rows(["dimension_number", "dimension"], dimensions) }}
    ) as breakdowns
    where breakdowns.dimension_number = 0 or amounts.dimension = 'overall'
)

select
    {{- conq.sketch_row(job.settings, {
        "experiment": "binned.experiment",
        "metric": conq.text_literal(metric.name),
        "dimension": "binned.dimension_label",
        "segment": "binned.segment_label",
        "variant": "binned.variant",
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
    binned.experiment, binned.dimension_label, binned.segment_label, binned.variant,
    binned.kind, binned.unit_bucket, binned.unit_bin
    {%- if metric.thresholds %},
    {{ conq.thresholds_passed(conq.threshold_columns({0: metric.thresholds}, 0), "binned.unit_amount") }}
    {%- endif %}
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
