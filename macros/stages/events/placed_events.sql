{#
    CTEs that end in `placed_events`: a row per event, metric and experiment, with its arm, bucket, day and
    `bin_or_reason`. Without `units`, the events' own variant is trusted. Unless `binned`, every event that counts has
    the bin 0. With `numbered` labels, as from `labels_to_number`, a row also has their `label_number`.
#}
{% macro placed_events(job, scan, units, binned, numbered={}) -%}
    {%- set to_join = units and conq.units_to_join(job, scan, units, conq.joined_unit_columns(job, scan, units)) -%}
conq_events as (
    {{ conq.event_columns(scan) }}
),
{% if numbered %}
{{ conq.with_label_numbers(to_join, numbered) }}
{% elif units %}
conq_joined_units as (
    {{ to_join }}
),
{% endif %}
placed_events as (
    select{{ " units.label_number as label_number," if numbered }}
        {{- conq.named_columns(dict(conq.placed_event_columns(job, scan, units, binned))) }}
    from conq_events as events
    {{- conq.join_units(job, scan) if units }}
    {%- if scan.metrics[1:] %}
    {{ conq.cross_join_rows(["metric_number"], range(scan.metrics | length) | batch(1), "metrics") }}
    {%- endif %}
)
{%- endmacro %}


{# All the columns of `placed_events`, each with its SQL. #}
{% macro placed_event_columns(job, scan, joined, binned) %}
    {% set assignment = conq.assignment(job, scan, joined) %}
    {% set values = [] %}
    {% for metric in scan.metrics %}{% do values.append("events.conq_value_" ~ loop.index0) %}{% endfor %}
    {% set value = conq.pick("metrics.metric_number", values) %}
    {% set bin = conq.finite_bin(value, job.settings.digits) if binned else 0 %}
    {% do return(assignment.columns + conq.placed_columns(job, scan, joined) + [
        ["amount", value], ["bin_or_reason", conq.bin_or_reason(scan, assignment.exclusions, value, bin)],
    ] + (conq.amount_columns(scan) if scan.metrics | selectattr("inputs") | list else [])) %}
{% endmacro %}


{# The columns of `placed_events` that do not depend on how arms are assigned, each with its SQL. #}
{% macro placed_columns(job, scan, joined) %}
    {% set columns = conq.present([
        ["unit", "events.conq_unit"],
        ["bucket", conq.event_bucket(job, scan, joined)],
        ["time_us", scan.time and "events.conq_time"],
        ["day_number", (scan.daily or conq.adds_day_counts(job, scan)) and conq.day_of("events.conq_time", job.settings.time_zone)],
        ["second_arm_day", joined and job.stored and "coalesce(units.second_arm_day, 0)"],
        ["metric_number", scan.metrics | length > 1 and "metrics.metric_number"],
    ]) %}
    {% for dimension in scan.dimensions %}
        {% set counts_days = joined and dimension.name == "days_since_exposure" and conq.has_days_since_exposure(scan) %}
        {% do columns.append(["segment_" ~ loop.index, conq.days_since_exposure_label(
            conq.day_of("events.conq_time", scan.time_zone) ~ " - units.exposed_day"
        ) if counts_days else "events.conq_segment_" ~ loop.index]) %}
    {% endfor %}
    {% do columns.append(["covariate_bin", conq.covariate_bin(job, scan)]) if conq.having(scan.metrics, "covariate") %}
    {% do return(columns) %}
{% endmacro %}


{# SQL for an event's bucket. Where rows are units, a filtered row joins no unit, yet `unequal_loss` needs its bucket. #}
{% macro event_bucket(job, scan, joined) %}
    {% if not joined or conq.joins_few_units(job) %}
        {% do return(conq.unit_bucket("events.conq_unit", job.settings)) %}
    {% elif scan.rows_are_units %}
        {% do return("case when units.arms > 0 then units.bucket else " ~ conq.unit_bucket("events.conq_unit", job.settings) ~ " end") %}
    {% endif %}
    {% do return("units.bucket") %}
{% endmacro %}


{# What the join needs of the units, besides their key, bucket and arms. #}
{% macro joined_unit_columns(job, scan, units) %}
    {% set counts_days = scan.dimensions and conq.has_days_since_exposure(scan) %}
    {% do return(conq.assignment(job, scan, units).unit_columns + ([conq.day_of_date("exposed_on") ~ " as exposed_day"] if counts_days else [])) %}
{% endmacro %}


{# The units that a scan's events are joined to, with the bounds on their events worked out once each. #}
{% macro units_to_join(job, scan, units, columns) -%}
    select
        {{ (columns + ["experiment", "unit"]) | join(",\n        ") }},
        {{ conq.small_integer("bucket", 4) }} as bucket,
        {{ conq.small_integer("arms", 1) }} as arms
    from {{ conq.from_item(units) }} as all_units
    where assigned_by = {{ conq.text_literal(scan.assigned_by) }}
    {%- if conq.joins_few_units(job) %}
        and (arms > 1{{ " or second_arm_day > 0" if job.keeps_first_arms }})
    {%- endif %}
    {%- if scan.experiments_to_read is not none %}
        and {{ "experiment in " ~ conq.text_list(scan.experiments_to_read) if scan.experiments_to_read else "1 = 0" }}
    {%- endif %}
{%- endmacro %}


{# The join from `events` to their units. #}
{% macro join_units(job, scan) %}
    left join conq_joined_units as units
        on units.unit = {{ conq.unit_key(job, "events.conq_unit") }}
        {%- if scan.experiment %}
        and units.experiment = {{ conq.experiment_label("events.conq_experiment") }}
        {%- endif %}
{%- endmacro %}


{# The keys of `placed_events` that every grouping of it keeps. #}
{% macro placed_keys(job, scan, joined) %}
    {% do return([
        (job.exposures or scan).experiment and "experiment",
        "variant",
        joined and not job.exposures and conq.tracks_second_arms(job) and "first_variant",
        joined and job.stored and "second_arm_day",
        scan.daily and "day_number",
        scan.metrics | length > 1 and "metric_number",
    ] | select | list) %}
{% endmacro %}


{# SQL for the labels and dates of a row that has the keys of `placed_events`. #}
{% macro placed_labels(job, scan, joined, alias) %}
    {% set keys = conq.placed_keys(job, scan, joined) %}
    {% set everyone = conq.all_label() %}
    {% set logged = alias ~ ".variant" if job.exposures else conq.label(alias ~ ".variant", everyone) %}
    {% do return({
        "experiment": alias ~ ".experiment" if job.overlapping else conq.experiment_label(alias ~ ".experiment" if scan.experiment else none),
        "variant": "coalesce(" ~ alias ~ ".first_variant, " ~ logged ~ ")" if "first_variant" in keys else logged,
        "logged_variant": conq.text_literal(everyone) if job.exposures else logged,
        "second_arm_on": conq.date_of_day(alias ~ ".second_arm_day") if "second_arm_day" in keys else conq.day_constant(0),
        "event_day": conq.date_of_day(alias ~ ".day_number") if scan.daily else conq.day_constant(0),
    }) %}
{% endmacro %}
