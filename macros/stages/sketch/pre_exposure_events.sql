{#
    The bounds on a unit's pre-exposure events, each with its SQL. Its days run back from `anchor_us`, and its events
    count until `until_us`. After a start, a unit may have been exposed before the exposure that counts, and its events
    stop at that earlier one.
#}
{% macro pre_exposure_bounds(job) %}
    {% set is_timed, zone = conq.has_exposure_times(job), job.settings.time_zone %}
    {% set start = conq.per_experiment(job, "first_day", "units.experiment") %}
    {% set bounds = {"cohort_day": conq.day_of("units.exposed_at_us", zone)} %}
    {% if zone != "UTC" %}
        {% set by_day = "1 = 1" if not is_timed or conq.has_exposure_dates(job)
            else conq.experiment_has(job, "match_by_day", "units.experiment") or "1 = 0" %}
        {% do bounds.update({
            "anchor_day": conq.day_of_date("units.exposed_on") if is_timed else start,
            "has_whole_days": "case when " ~ by_day ~ " then 1 else 0 end",
        }) %}
    {% endif %}
    {% if not is_timed %}
        {% set start_us = start and "(" ~ conq.start_of_day(conq.cast_as(start, "integer"), zone) ~ ")" %}
        {% do return(dict(bounds, anchor_us=start_us, first_day_us=start_us, until_us=start_us)) %}
    {% endif %}
    {% set first_us = "firsts.first_us" if conq.may_be_exposed_earlier(job) else "units.exposed_at_us" %}
    {% do return(dict(
        bounds,
        anchor_us=conq.unit_window(job, "units.experiment", "units.exposed_at_us").opens,
        first_day_us=conq.midnight_before(first_us, zone),
        until_us=conq.unit_window(job, "units.experiment", first_us).opens,
    )) %}
{% endmacro %}


{% macro may_be_exposed_earlier(job) %}
    {% do return(conq.has_exposure_times(job) and conq.any_experiment_has(job, "first_day")) %}
{% endmacro %}


{# Some `columns` of the units, together with those bounds. #}
{% macro with_pre_exposure_bounds(job, columns, units, stored_exposures) -%}
    select
        {{ columns }},
        {{- conq.named_columns(conq.pre_exposure_bounds(job)) }}
    from {{ conq.from_item(units) }} as units
    {%- if conq.may_be_exposed_earlier(job) %}
    inner join (
        select experiment as first_experiment, unit as first_unit, min(seen_at_us) as first_us
        from {{ conq.from_item(stored_exposures or conq.exposure_assignments(conq.without_starts(job))) }}
            as all_exposures
        group by experiment, unit
    ) as firsts on firsts.first_experiment = units.experiment and firsts.first_unit = units.unit
    {%- endif %}
{%- endmacro %}


{% macro without_starts(job) %}
    {% set experiments = {} %}
    {% for name, experiment in job.experiments.items() %}
        {% do experiments.update({name: conq.replaced(experiment, {"first_day": none})}) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"experiments": experiments})) %}
{% endmacro %}


{# The units in one arm, with their bounds. #}
{% macro pre_exposure_windows(job, scan, units, stored_exposures) -%}
    {%- set names = ["experiment", "unit", "variant", "bucket", "arms"] + (["second_arm_day"] if job.stored else []) -%}
    {%- for dimension in job.unit_dimensions %}{% do names.append("segment_" ~ loop.index) %}{% endfor -%}
    {{ conq.with_pre_exposure_bounds(job, conq.named_columns(conq.columns_of("units", names)), units,
        stored_exposures) }}
    where units.assigned_by = {{ conq.text_literal(scan.assigned_by) }} and units.arms = 1
    {%- if scan.experiments_to_read is not none %}
        and units.experiment in {{ conq.text_list(scan.experiments_to_read) }}
    {%- endif %}
{%- endmacro %}


{#
    How the pre-exposure events are summed; see `new_pass`. A unit-level metric's events are kept apart by unit until
    their result is binned.
#}
{% macro pre_exposure_pass(job, scan) %}
    {% set of_metric = {"amounts": [], "spans": [], "bins": [], "is_binned": [], "units": []} %}
    {% for metric in scan.metrics %}
        {% set value = "events.conq_value_" ~ loop.index0 %}
        {% set parts = {
            "amounts": value,
            "spans": metric.cuped_days * conq.day_us(),
            "bins": "0" if metric.per_unit else conq.finite_bin(value, job.settings.digits),
            "is_binned": "0" if metric.per_unit else "1",
            "units": "units.unit" if metric.per_unit else "null",
        } %}
        {% for name, sql in parts.items() %}{% do of_metric[name].append(sql) %}{% endfor %}
    {% endfor %}
    {% set picked = {} %}
    {% for name, choices in of_metric.items() %}
        {% do picked.update({name: conq.pick("metrics.metric_number", choices) | string}) %}
    {% endfor %}
    {% set by_unit = scan.metrics | selectattr("per_unit") | list %}
    {% set last_day = conq.day_of("(units.until_us - 1)", job.settings.time_zone) %}
    {% set keys = conq.present([
        ["unit_experiment", "units.experiment"], ["unit_variant", "units.variant"], ["bucket", "units.bucket"],
        ["cohort_day", "units.cohort_day" if job.stored or conq.any_experiment_has(job, "complete_windows")
            else job.has_phases and conq.phase_start(job, "units.experiment", "units.cohort_day")],
        ["second_arm_day", job.stored and "units.second_arm_day"],
        ["last_day", job.stored and not conq.has_exposure_times(job) and last_day],
        ["metric_number", "metrics.metric_number"],
        ["bin_or_reason", conq.bin_or_reason(scan, [], picked.amounts, picked.bins)],
        ["own_unit", by_unit and picked.units],
    ]) %}
    {% for dimension in scan.dimensions %}
        {% do keys.append(["segment_" ~ loop.index, "events.conq_segment_" ~ loop.index]) %}
    {% endfor %}
    {% for dimension in job.unit_dimensions %}
        {% do keys.append(["unit_segment_" ~ loop.index, "units.segment_" ~ loop.index]) %}
    {% endfor %}
    {% set wanted = ["event_count", "summed_weight"] + (["summed", "largest"] if by_unit else []) %}
    {% do return(conq.new_pass(job, "pre_sketch", {
        "metrics": scan.metrics | length,
        "joined_by": "unit",
        "columns": keys + ([["amount", picked.amounts]] if by_unit else []) + conq.amount_columns(scan),
        "binning": conq.binning(scan, [], picked.amounts, picked.is_binned),
        "where": conq.is_before_exposure(job, picked.spans),
        "filter": "bin_or_reason < " ~ conq.reason_code(),
        "group_by": conq.own_names(keys | map("first")),
        "sums": dict(conq.cell_sums(scan).items() | selectattr("0", "in", wanted) | list),
    })) %}
{% endmacro %}


{# The filter for an event within its unit's bounds. `span` is SQL for the microseconds that its metric looks back. #}
{% macro is_before_exposure(job, span) -%}
    {%- set zone = job.settings.time_zone -%}
    units.arms = 1 and events.conq_time < units.until_us
        {%- if zone == "UTC" %}
        and events.conq_time >= units.anchor_us - {{ span }}
        {%- else %}
        {#-
            Days that run back from a midnight are calendar days. Others are 24 hours each, within those calendar days.
        #}
        and (units.has_whole_days = 1 or events.conq_time >= units.anchor_us - {{ span }})
        and (units.anchor_day - {{ conq.day_of("events.conq_time", zone) }}) * {{ conq.day_us() }} <= {{ span }}
        {%- endif %}
        -- An event with only a date may have come after an exposure on that day.
        and events.conq_time <> units.first_day_us
{%- endmacro %}


{# CTEs that end in `pre_exposure_cells`, for the scan's `own` pass where it shares no read. #}
{% macro pre_exposure_cells(job, scan, own, windows) -%}
conq_events as (
    {{ conq.event_columns(scan) }}
),

pre_exposure_events as (
    select
        {{- conq.named_columns(dict(own.columns)) }}
    from conq_events as events
    inner join (
    {{ windows }}
    ) as units on units.unit = {{ conq.unit_key(job, "events.conq_unit") }}
    {{ conq.cross_join_rows(["metric_number"], range(scan.metrics | length) | batch(1), "metrics") }}
    where {{ own.where }}
),

pre_exposure_cells as (
    select {{ own.group_by | join(", ") }},
        {{- conq.named_columns(own.sums) }}
    from pre_exposure_events
    where {{ own.filter }}
    group by {{ own.group_by | join(", ") }}
)
{%- endmacro %}
