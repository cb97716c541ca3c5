{# The whole sketch's rows by arm, day and measure. With phases, the units' totals have the first day of their phase of entry. #}
{% macro daily_tallies(job, staged, last_day) -%}
    {%- set per_unit = job.metrics | selectattr("per_unit") | map(attribute="name") | list -%}
    {%- set of_units = [] if not per_unit else [
        "select * from " ~ conq.from_item(conq.whole_sketch(job, staged)) ~ " as summed"
        ~ " where metric in " ~ conq.text_list(per_unit) ~ " and kind in ('events', 'zero_totals', 'infinite_totals')"
    ] if staged.summed_sketch else conq.unit_sketches(conq.without_dimensions(job), staged, last_day) -%}
    {%- set weights = conq.having(job.metrics, "weight") and conq.cell_weights() -%}
    {%- set day = "event_day" if not (per_unit and job.has_phases) else "case when kind = 'events' and metric in " ~ conq.text_list(per_unit)
        ~ " and " ~ conq.experiment_has(job, "phases", "experiment") ~ " then " ~ conq.cast_as("substr(stratum, 1, 10)", "date")
        ~ " else whole_sketch.event_day end" -%}
    select
        experiment, metric, variant, {{ day }}{{ " as event_day" if day != "event_day" }},
        case
            when kind = 'in_unit_totals' then 'events'
            {%- if per_unit %}
            when kind = 'events' and metric in {{ conq.text_list(per_unit) }} then 'unit_totals'
            {%- endif %}
            else kind
        end as measure,
        {%- if weights %}
        sum({{ weights.weight }}) as tally_weight, sum({{ weights.squares }}) as tally_squares,
        {%- endif %}
        sum(events + coalesce(tally, 0)) as row_count
    from {{ conq.from_item(conq.union_all([conq.counted_event_sketch(job, staged, last_day)] + of_units)) }} as whole_sketch
    where dimension = 'overall'
    group by experiment, metric, variant, {{ day if day == "event_day" else "whole_sketch.event_day, stratum" }}, kind
{%- endmacro %}


{#
    The findings of the checks that share a row for each experiment, metric, arm and measure of the tallies.
    A check's `sources` add rows or columns to those, as in `summed_sources`.
#}
{% macro event_findings(job, staged) -%}
    {%- set has_weights = conq.having(job.metrics, "weight") -%}
    {%- set checks = [
        conq.event_counts(job, staged, has_weights),
        has_weights and conq.weighted_tally_columns(job),
        has_weights and conq.heavy_weights(),
        job.settings.unit_checks and conq.repeated_covariates(job),
        job.settings.unit_checks and conq.active_units(),
        job.settings.unit_checks and conq.unequal_participation(job),
        job.has_units and staged.last_whole_days and conq.open_windows(job),
        job.exposures and job.scans | selectattr("timed") | list and conq.dates_against_times(),
        job.fixed_times and conq.local_midnights(job),
        conq.unseen_experiments(job),
        conq.any_experiment_has(job, "rules") and conq.no_verdict(job),
    ] | select | list -%}
    {%- set rows = conq.summed_sources(conq.health_key(), checks | map(attribute="sources") | sum(start=[]), has_weights) -%}
    {{ conq.checked_rows(rows, checks) }}
{%- endmacro %}


{#
    The events counted and left out, as a part of their arm's rows or else of their metric's. An arm's row of "events"
    also has its units. From the second step on, `is_shown` marks the rows that are findings, and `shown_count` is 0
    in the others. With weights the amount is still the rows, but the part is of the weight, and `gap` has the weight.
#}
{% macro event_counts(job, staged, has_weights) %}
    {% set everyone = conq.text_literal(conq.all_label()) %}
    {% set unused = conq.unused_metrics(job) if conq.is_selective(job) else [] %}
    {% set metrics = job.metrics | map(attribute="name") | reject("in", unused) | list %}
    {% set of_events = {"measure": "'events'", "sums": {}} %}
    {% set sources = [
        conq.tallied_rows(job, staged),
        job.has_units and dict(of_events, **{"from": "metric_units", "sums": {
            "all_units": "all_units", "open_units": "open_units", "counted_units": "counted_units",
        }}),
        metrics and dict(of_events, **{
            "from": "(" ~ conq.constant_rows(["metric"], metrics | batch(1)) ~ "\n    ) as metric_names",
            "experiment": everyone, "variant": everyone, "sums": {"is_metric_row": 1},
        }),
    ] | select | list %}
    {# An arm without events is shown, and so is a metric without any. #}
    {% set is_known = [
        "event_tallies > 0",
        job.has_units and "all_units > 0",
        metrics and "(is_metric_row > 0 and sum(event_tallies) over (partition by metric) = 0)",
    ] | select | join(" or ") %}
    {% set of_units = "case when measure in " ~ conq.unit_measures() ~ " then 1 else 0 end" %}
    {% set by_weight = " when has_weight = 1 and stands_for > 0e0 then row_count * arm_weight / stands_for" if has_weights else "" %}
    {% set finding = {
        "when": "is_shown = 1",
        "amount": "row_count",
        "out_of": "case when variant = " ~ everyone ~ " then metric_rows" ~ by_weight ~ " else arm_rows end",
    } %}
    {% do finding.update({"gap": "case when has_weight = 1 then stands_for end"}) if has_weights %}
    {% do return({
        "sources": sources,
        "steps": [
            {
                "metric_rows": "sum(source_rows) over (partition by metric)",
                "is_shown": "case when row_count > 0 or " ~ is_known ~ " then 1 else 0 end",
                "shown_count": "case when row_count > 0 or measure = 'events' then row_count else 0e0 end",
            },
            {"arm_rows": "sum(shown_count) over (partition by experiment, metric, variant, " ~ of_units ~ ")"},
        ],
        "findings": [finding],
    }) %}
{% endmacro %}


{# The measures of the tallies that count units, as a list for IN. #}
{% macro unit_measures() %}
    {% do return("('unit_totals', 'zero_totals', 'infinite_totals')") %}
{% endmacro %}


{# The tallies as a source for `summed_sources`. #}
{% macro tallied_rows(job, staged) %}
    {% set everyone = conq.text_literal(conq.all_label()) %}
    {% set is_source_row = "is_outside = 0 and experiment = " ~ everyone if job.exposures
        else "measure not in " ~ conq.unit_measures() %}
    {% set sums = {"event_tallies": "case when measure = 'events' then 1 else 0 end"} %}
    {% for name, filter in {
        "row_count": "measure <> 'rows_read'",
        "source_rows": is_source_row,
        "dated_rows": "measure = 'dated_on_exposure_day'",
        "earlier_rows": "measure = 'before_exposure'",
    }.items() %}
        {% do sums.update({name: "case when " ~ filter ~ " then tallied else 0 end"}) %}
    {% endfor %}
    {% set rows = conq.with_rows_outside(job, staged) if job.exposures
        else "select experiment, metric, variant, measure, row_count as tallied from daily_tallies" %}
    {% do return({"from": conq.from_item(rows) ~ " as tallies", "measure": conq.shown_kind("measure"), "sums": sums}) %}
{% endmacro %}


{#
    The tallies, and copies of them that add up to the rows outside each experiment: the rows that were read count once
    for every experiment, and an experiment's own rows count against those.
#}
{% macro with_rows_outside(job, staged) -%}
    {#- A filter for the days that a partial run read for other experiments only. -#}
    {%- set unread = staged.history and staged.history.unread -%}
    {#- In one statement, the exposures' tallies name the same experiments without another pass over the units. -#}
    {%- set exposed = "unit_cells" if staged.history or staged.health_counts else "exposure_tallies where reason is null" -%}
    {%- set everyone = conq.text_literal(conq.all_label()) -%}
    {%- set last_day = conq.per_experiment(job, "last_day", "copied.experiment") -%}
    {%- set first_day = conq.per_experiment(job, "first_day", "copied.experiment") -%}
    select
        experiment, metric, is_outside,
        case when is_outside = 0 then own_variant else {{ everyone }} end as variant,
        case
            when is_outside = 0 then own_measure
            {%- if first_day %}
            when event_day > {{ conq.day_constant(0) }} and event_day < {{ conq.date_of_day(first_day) }} then 'before_start'
            {%- endif %}
            {%- if last_day %}
            when event_day > {{ conq.date_of_day(last_day) }} then 'after_end'
            {%- endif %}
            else 'not_exposed'
        end as measure,
        case when is_outside = 1 and were_read = 0 then -row_count else row_count end as tallied
    from (
        select
            case when is_outside = 1 and were_read = 1 then for_experiment else own_experiment end as experiment,
            metric, own_variant, own_measure, event_day, row_count, is_outside, were_read
        from (
            select
                experiment as own_experiment, metric, variant as own_variant, measure as own_measure,
                event_day, row_count,
                case when measure = 'rows_read' then 1 else 0 end as were_read
            from daily_tallies
        ) as own_tallies
        inner join (
            select {{ "distinct " if exposed == "unit_cells" }}1 as of_rows_read, 1 as is_outside, experiment as for_experiment from {{ exposed }}
            union all
            select * from ({{ conq.constant_rows(
                ["of_rows_read", "is_outside", "for_experiment"], [[0, 0, ""], [0, 1, ""], [1, 0, ""]]
            ) }}
            ) as own_copies
        ) as copies on copies.of_rows_read = own_tallies.were_read
    ) as copied
    where is_outside = 0
        or (were_read = 1{{ " and not (" ~ unread ~ ")" if unread }})
        or (were_read = 0 and experiment <> {{ everyone }} and own_measure not in {{ conq.unit_measures() }})
{%- endmacro %}


{# SQL for the sum of a column over the rows of some measures that have the same `keys`. #}
{% macro sum_of_measures(measures, column, keys) -%}
    sum(case when measure in {{ conq.text_list(measures) }} then {{ column }} else 0e0 end)
        over (partition by {{ keys }})
{%- endmacro %}
