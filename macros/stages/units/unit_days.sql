{#
    The pass over units: what each did per metric and day. It joins `units` only if they come from exposures.
    With the `cells` of the scans' shared reads, it reads those alone.
#}
{% macro unit_days(job, units, cells={}) -%}
    {%- set selects = [] -%}
    {%- for scan in job.scans -%}
        {%- do selects.append(conq.units_by_last_event(job, scan, units) if conq.last_event_is_enough(job, scan)
            and not cells
            else conq.scan_unit_days(job, scan, units if job.exposures else none, cells.get(scan.key))) -%}
    {%- endfor -%}
    {{ conq.union_all(selects) }}
{%- endmacro %}


{# How that pass sums the events; see `new_pass`. #}
{% macro unit_days_pass(job, scan, joined) %}
    {% set keys = conq.unit_day_keys(job, scan, joined) %}
    {% for dimension in scan.dimensions if conq.unit_breakdowns(scan).rows %}
        {% do keys.append("segment_" ~ loop.index) %}
    {% endfor %}
    {% do return(conq.placing_pass(job, scan, joined, false, "unit_days", keys, {
        "filter": conq.unit_days_filter(job, scan), "sums": conq.unit_day_sums(job, scan),
    })) %}
{% endmacro %}


{# Moves are counted by phase, so where the events show them, a unit has a row for each. #}
{% macro unit_day_keys(job, scan, joined) %}
    {% set by_phase = job.most_moves and not joined and not scan.daily %}
    {% do return(conq.placed_keys(job, scan, joined) + ["unit"] + (["event_phase_day"] if by_phase else [])) %}
{% endmacro %}


{% macro unit_days_filter(job, scan) %}
    {% do return("bin_or_reason = 0" if job.exposures else conq.shows_its_arm(scan)) %}
{% endmacro %}


{# A unit's sums, each with its SQL. Only unit-level metrics keep totals. #}
{% macro unit_day_sums(job, scan) %}
    {% set keeps_totals = scan.metrics | selectattr("per_unit") | list %}
    {% set has = dict(conq.amount_columns(scan)) if scan.metrics | selectattr("inputs") | list else {} %}
    {% do return(dict(conq.present([
        ["usable_total", keeps_totals and "sum(case when bin_or_reason = 0 then " ~ ("row_total" if "row_total" in has else "amount") ~ " end)"],
        ["usable_weight", conq.having(keeps_totals, "weight") and "sum(case when bin_or_reason = 0 then row_weight end)"],
        ["usable_max", keeps_totals and "max(case when bin_or_reason = 0 then amount end)"],
        ["earliest_us", scan.time and not job.exposures and "min(coalesce(time_us, 0))"],
        ["latest_us", job.most_moves and not job.exposures and "max(coalesce(time_us, 0))"],
        ["usable_count", "sum(case when bin_or_reason = 0 then row_events else 0 end)" if "row_events" in has
            else "count(case when bin_or_reason = 0 then 1 end)"],
    ]))) %}
{% endmacro %}


{# One table's pass over units, from its events or from the `cells` of its shared read. Totals are kept by segment. #}
{% macro scan_unit_days(job, scan, units, cells=none) -%}
    {%- set joined = job.exposures is not none -%}
    {%- set breakdowns = conq.unit_breakdowns(scan) -%}
    {%- set numbered = conq.labels_to_number(job, scan) if not cells else {} -%}
    {%- set keys = conq.numbered_keys(conq.unit_day_keys(job, scan, joined), numbered)
        + (["dimension_number", "segment"] if breakdowns.rows else []) -%}
    {%- set sums = conq.unit_day_sums(job, scan) -%}
    {%- for name in (sums | list if cells else []) -%}
        {%- do sums.update({name: {"usable_max": "max", "earliest_us": "min", "latest_us": "max"}.get(name, "sum")
            ~ "(placed." ~ name ~ ")"}) -%}
    {%- endfor -%}
    {%- set activity -%}
    select
        {{ keys | join(", ") }},
        {{- conq.named_columns(sums) }}
    from {{ "segmented_events" if breakdowns.rows else "placed_events" }} as placed
    {%- if not cells %}
    where {{ conq.unit_days_filter(job, scan) }}
    {%- endif %}
    group by {{ keys | join(", ") }}
    {%- endset -%}
with {% if cells -%}
placed_events as (
{{ conq.cells_of([conq.unit_days_pass(job, scan, joined)], cells) }}
)
{%- else %}{{ conq.placed_events(job, scan, units, false, numbered) }}{% endif %},
{{ conq.segmented_events(scan, breakdowns) if breakdowns.rows }}
unit_activity as (
    {{ conq.with_labels_of_numbers(job, scan, activity, numbered) if numbered else activity }}
)

select
    {{- conq.unit_day_row(dict(
        conq.placed_labels(job, scan, joined, "activity"),
        metric=conq.metric_label(scan, "activity"),
        dimension=conq.pick("activity.dimension_number", breakdowns.names),
        segment="activity.segment" if breakdowns.rows else "'overall'",
        unit="activity.unit" if cells else conq.unit_key(job, "activity.unit"),
        events="activity.usable_count",
        first_us="activity.earliest_us" if "earliest_us" in sums else "null",
        last_us="activity.latest_us" if "latest_us" in sums else "null",
        total=conq.if_unit_level(scan, "activity.usable_total"),
        weight=conq.if_unit_level(scan, "activity.usable_weight") if "usable_weight" in sums else "null",
        largest=conq.if_unit_level(scan, "activity.usable_max"),
    )) }}
from unit_activity as activity
{%- endmacro %}


{# The copies made of each event: a row per metric and dimension, or no rows if no unit-level metric has a dimension. #}
{% macro unit_breakdowns(scan) %}
    {% set breakdowns = {"rows": [], "names": ["'overall'"], "segments": ["'overall'"]} %}
    {% if not scan.metrics | selectattr("per_unit") | selectattr("dimensions") | list %}
        {% do return(breakdowns) %}
    {% endif %}
    {% set labels = {} %}
    {% for dimension in scan.dimensions %}{% do labels.update({dimension.name: conq.label("placed_events.segment_" ~ loop.index)}) %}{% endfor %}
    {% for metric in scan.metrics %}
        {% set number = loop.index0 %}
        {% do breakdowns.rows.append([number, 0]) %}
        {% for dimension in metric.dimensions if metric.per_unit %}
            {% do breakdowns.rows.append([number, breakdowns.names | length]) %}
            {% do breakdowns.names.append(conq.text_literal(dimension.name)) %}
            {% do breakdowns.segments.append(labels.get(dimension.name) or conq.crossed_label(dimension, labels)) %}
        {% endfor %}
    {% endfor %}
    {% do return(breakdowns) %}
{% endmacro %}


{# The CTE `segmented_events`, which makes those copies. #}
{% macro segmented_events(scan, breakdowns) %}
segmented_events as (
    select placed_events.*, breakdowns.dimension_number,
        {{ conq.pick("breakdowns.dimension_number", breakdowns.segments) }} as segment
    from placed_events
    {{ conq.cross_join_rows(["of_metric", "dimension_number"], breakdowns.rows, "breakdowns") }}
    where breakdowns.of_metric = {{ "placed_events.metric_number" if scan.metrics | length > 1 else 0 }}
),
{% endmacro %}


{# SQL for a column of `activity` in the rows of unit-level metrics, and for NULL in the others. #}
{% macro if_unit_level(scan, column) %}
    {% set choices = [] %}
    {% for metric in scan.metrics %}{% do choices.append(column if metric.per_unit else "null") %}{% endfor %}
    {% do return(conq.pick("activity.metric_number", choices)) %}
{% endmacro %}
