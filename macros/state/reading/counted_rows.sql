{#
    The stored rows as the job's stages, with `start`, `end`, `two_arms`, `as_of` and the dimensions applied. `rows` has SELECTs of the
    current rows, and `keep` is a filter on their experiments.
#}
{% macro counted_stages(job, rows, last_day=none, keep="1 = 1") %}
    {% set unit_days = conq.counted_unit_days(job, rows.unit_days, last_day, keep) %}
    {% set seen = "select * from " ~ conq.from_item(rows.exposures) ~ " as all_exposures where " ~ keep ~ " and " ~ conq.is_counted_day(job, "event_day", last_day) %}
    {% set event_sketch = conq.counted_sketch_rows(job, rows.sketch, last_day, keep) %}
    {% do return({
        "last_whole_days": conq.last_whole_days(job, conq.daily_source_rows(rows.sketch, last_day)) if conq.any_experiment_has(job, "window_us") else none,
        "units": conq.stored_units(job, seen if job.exposures else unit_days) if job.has_units else none,
        "unit_days": unit_days if job.settings.unit_checks else none,
        "event_sketch": event_sketch,
        "pre_sketch": conq.counted_pre_exposure_rows(job, rows.sketch, last_day, keep) if conq.cuped_metrics(job) else none,
        "unit_sketch": none,
        "summed_sketch": none,
        "health_counts": none,
        "history": none,
    }) %}
{% endmacro %}


{# The filter for a date that is neither after the row's experiment's end nor after a last day. #}
{% macro is_counted_day(job, date, last_day) -%}
    {%- set end = conq.per_experiment(job, "last_day", "experiment") -%}
    ({{ conq.up_to(date, last_day) }}{{ " and " ~ date ~ " <= " ~ conq.date_of_day("coalesce(" ~ conq.cast_as(end, "integer") ~ ", 100000)") if end }})
{%- endmacro %}


{# The filter for a date that is not before the row's experiment's start. Rows without a time pass it. #}
{% macro is_from_the_start(job, date) -%}
    {%- set start = conq.per_experiment(job, "first_day", "experiment") -%}
    {%- if start -%}
        ({{ date }} >= {{ conq.date_of_day("coalesce(" ~ conq.cast_as(start, "integer") ~ ", 0)") }} or {{ date }} = {{ conq.day_constant(0) }})
    {%- else -%}
        1 = 1
    {%- endif -%}
{%- endmacro %}


{#
    The filter for the rows of a unit that is known to be in two arms by the last day that counts, and is dropped for it.
    Days that were stored before units were followed took a later move for a second arm. In rows `of_the_sketch`, only a
    mark that was made since then has an `entry_variant` beside it.
#}
{% macro is_dropped(job, last_day, of_the_sketch=false) -%}
    {%- set first_phases = {} -%}
    {%- for name, experiment in job.experiments.items() if job.most_moves -%}
        {%- do first_phases.update({name: experiment.phases[0].first_day if experiment.follows else 0}) -%}
    {%- endfor -%}
    {%- set first_phase = first_phases and conq.date_of_day(conq.by_experiment(first_phases, "experiment")) -%}
    (second_arm_on > {{ conq.day_constant(0) }} and {{ conq.is_counted_day(job, "second_arm_on", last_day) }}
    {%- if job.keeps_first_arms %} and {{ conq.per_experiment(job, "two_arms", "experiment") }} = 'drop'{% endif %}
    {%- if first_phase %}
        and not (event_day < {{ first_phase }} and second_arm_on >= {{ first_phase }}{{ " and coalesce(entry_variant, '') = ''" if of_the_sketch }})
    {%- endif %})
{%- endmacro %}


{# The filter that leaves out the dimensions which a configured metric no longer has. #}
{% macro is_wanted_dimension(job) -%}
    (dimension in ('overall', '') or metric not in {{ conq.text_list(job.metrics | map(attribute="name")) }}
    {%- for metric in job.metrics %}
        {%- set names = (metric.dimensions | list + conq.unit_dimensions_of(job, metric)) | map(attribute="name") | list %}
        {{- "\n        or (metric = " ~ conq.text_literal(metric.name) ~ " and dimension in " ~ conq.text_list(names) ~ ")" if names }}
    {%- endfor %})
{%- endmacro %}


{% macro counted_unit_days(job, rows, last_day, keep) -%}
select *
from {{ conq.from_item(rows) }} as all_unit_days
where {{ keep }} and {{ conq.is_wanted_dimension(job) }} and {{ conq.is_from_the_start(job, "event_day") }}
    and {{ conq.is_counted_day(job, "event_day", last_day) }} and not {{ conq.is_dropped(job, last_day) }}
{%- endmacro %}


{# A row that no longer counts becomes a tally of its reason. With exposures, those before the start or after the end are part of the rows read. #}
{% macro counted_sketch_rows(job, rows, last_day, keep) -%}
    {%- set earlier_reasons = conq.text_list(["census", "rows_read", "no_unit", "no_experiment", "no_variant", "no_time"]) -%}
    {%- set is_within_the_end = conq.is_counted_day(job, "event_day", none) -%}
    {%- set is_from_the_start = conq.is_from_the_start(job, "event_day") -%}
select {{ conq.retallied_row(dict(
    conq.filled_weights(job, "judged", "judged.metric"),
    variant="case when judged.is_as_logged = 1 then judged.logged_variant else judged.variant end",
    **conq.counted_strata(job)
)) }}
from (
    select
        all_rows.*,
        case
            {%- if conq.any_experiment_has(job, "first_day") %}
            when kind in ('no_experiment', 'no_variant')
                and {{ conq.day_of_date("event_day") }} between 1 and {{ conq.start_or_earliest(job, "experiment") }} - 1 then 'before_start'
            {%- endif %}
            when kind in {{ earlier_reasons }} then ''
            when not {{ is_from_the_start }} then 'before_start'
            when not {{ is_within_the_end }} then 'after_end'
            when {{ conq.is_dropped(job, last_day, true) }} then 'two_arms'
            else ''
        end as reason,
        case
            when {{ conq.is_dropped(job, last_day, true) }} then 1
            {%- if not job.exposures %}
            when kind <> 'census' and second_arm_on > {{ conq.day_constant(0) }} and not {{ is_within_the_end }}
                and not {{ conq.is_counted_day(job, "second_arm_on", none) }} then 1
            {%- endif %}
            else 0
        end as is_as_logged
    from {{ conq.from_item(rows) }} as all_rows
    where {{ keep }} and {{ conq.is_wanted_dimension(job) }} and {{ conq.up_to("event_day", last_day) }}
        and metric not like {{ conq.text_literal(conq.pre_exposure_name("%")) }}
        and (({{ is_from_the_start }} and {{ is_within_the_end }}) or {{ "experiment = " ~ conq.text_literal(conq.all_label()) if job.exposures else "kind <> 'census'" }})
) as judged
where {{ conq.is_retallied() }}
{%- endmacro %}


{# SQL for the `stratum` and the `entry_phase` of the stored rows `judged`, under the job's own keys. #}
{% macro counted_strata(job) %}
    {% if not conq.has_strata(job) %}
        {% do return({"stratum": "''", "entry_phase": conq.day_constant(0)}) %}
    {% endif %}
    {% set entry_day = conq.day_of_date("judged.entry_phase") %}
    {% set stratum = conq.phased_stratum(
        job, conq.stored_stratum(job, "judged", "judged.metric"), "judged.experiment", entry_day, conq.day_of_date("judged.event_day")
    ) %}
    {# Where units move, the health checks need the phases of the tallies too. #}
    {% set has_stratum = "judged.bucket is not null" if job.most_moves else "judged.kind in ('events', 'covariate')" %}
    {% do return({
        "stratum": "case when judged.reason = '' and " ~ has_stratum ~ " then " ~ stratum ~ " else '' end",
        "entry_phase": conq.date_of_day(conq.phase_start(job, "judged.experiment", entry_day)),
    }) %}
{% endmacro %}


{# SQL for the weights of a stored row of the sketch. On a day that was stored before its metric had a weight, each event weighs one. #}
{% macro filled_weights(job, alias, metric_name) %}
    {% set is_weighted = conq.is_metric_with(job, "weight", metric_name) %}
    {% set events = conq.cast_as(alias ~ ".events + coalesce(" ~ alias ~ ".tally, 0)", "float") if is_weighted %}
    {% set columns = {} %}
    {% for name in ["weight", "weight_squares"] if is_weighted %}
        {% do columns.update({name: "case when " ~ is_weighted ~ " then coalesce(" ~ alias ~ "." ~ name ~ ", " ~ events ~ ") end"}) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{#
    The pre-exposure events of the units that count, under their metrics' own names. Rows that were kept from under a later start
    may hold events of the experiment itself, and are left out.
#}
{% macro counted_pre_exposure_rows(job, rows, last_day, keep) -%}
    {%- set names = [] -%}
    {%- for name in conq.cuped_metrics(job) %}{% do names.append([conq.pre_exposure_name(name), name]) %}{% endfor -%}
    {%- set start = conq.per_experiment(job, "first_day", "experiment") -%}
    {%- set stratum = conq.phased_stratum(
        job, conq.stored_stratum(job, "all_rows", "owners.own_name"), "all_rows.experiment", conq.day_of_date("all_rows.event_day")
    ) -%}
select *
from (
    select {{ conq.select_list(conq.history_columns("sketch"), conq.merged([
        conq.columns_of("all_rows", conq.history_columns("sketch")), conq.filled_weights(job, "all_rows", "owners.own_name"),
        {"metric": "owners.own_name", "stratum": stratum},
    ])) }}
    from {{ conq.from_item(rows) }} as all_rows
    inner join ({{ conq.constant_rows(["stored_name", "own_name"], names) }}
    ) as owners on owners.stored_name = all_rows.metric
    where all_rows.kind = 'pre_exposure'
) as named_rows
where {{ keep }} and {{ conq.is_wanted_dimension(job) }} and {{ conq.is_from_the_start(job, "event_day") }}
    and {{ conq.is_counted_day(job, "event_day", last_day) }} and not {{ conq.is_dropped(job, last_day) }}
    {%- if not conq.has_exposure_times(job) %}
    and closes_on < {{ conq.date_of_day("coalesce(" ~ conq.cast_as(start, "integer") ~ ", 0)") }}
    {%- endif %}
{%- endmacro %}


{# The stored tallies of the exposures by experiment, day and reason, up to a last day. #}
{% macro counted_exposure_tallies(job, rows, last_day, keep) -%}
select
    experiment,
    event_day,
    case
        when kind <> 'usable' then kind
        when not {{ conq.is_from_the_start(job, "event_day") }} then 'exposures_before_start'
        when not {{ conq.is_counted_day(job, "event_day", none) }} then 'exposures_after_end'
    end as reason,
    tally as row_count
from {{ conq.from_item(rows) }} as all_exposures
where kind <> 'first_exposure' and {{ keep }} and {{ conq.up_to("event_day", last_day) }}
{%- endmacro %}


{# The rows that the source had, by metric and day. #}
{% macro daily_source_rows(sketch_rows, last_day) -%}
select metric, {{ conq.day_of_date("event_day") }} as day_number, sum(tally) as row_count
from {{ conq.from_item(sketch_rows) }} as all_rows
where kind = 'rows_read' and {{ conq.up_to("event_day", last_day) }}
group by metric, event_day
{%- endmacro %}
