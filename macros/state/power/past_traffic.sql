{#
    A power analysis counts past events by day, as a timeline does, in one arm. These macros choose what is read, and sum
    up the stages that follow.
#}

{# SQL for a unit's place among a thousand groups. It is independent of the unit's bucket, and quick on every event. #}
{% macro sampling_group(job, unit) -%}
    mod({{ conq.native_hash(unit, conq.text_literal(job.settings.salt ~ "sample:")) }}, 1000)
{%- endmacro %}


{#
    By day, a scan's rows that pass any metric's filter, and about how many units were last seen then. It reads no
    values, and estimates the units from one in a hundred.
#}
{% macro traffic_survey(job, scan, first_day, last_day) -%}
    {%- set filters = [] -%}
    {%- for metric in scan.metrics %}{% do filters.append(metric.where or "1 = 1") %}{% endfor -%}
select day_number, sum(row_count) as row_count, 100 * sum(is_last_day) as unit_count
from (
    select
        day_number, row_count,
        case when tracked_unit is not null and day_number = max(day_number) over (partition by tracked_unit)
            then 1 else 0 end as is_last_day
    from (
        select day_number, tracked_unit, count(*) as row_count
        from (
            select
                {{ conq.day_of_row(scan) }} as day_number,
                case when {{ conq.sampling_group(job, scan.unit) }} < 10 then {{ scan.unit }} end as tracked_unit
            from {{ conq.input_item(scan.table) }}
            where {{ conq.days_to_read(scan, first_day if first_day > 1 else none) }}
                and ({{ filters | unique(case_sensitive=true) | join(" or ") }})
        ) as dated_rows
        where day_number between {{ first_day }} and {{ last_day }}
        group by day_number, tracked_unit
    ) as tracked_days
) as marked_days
group by day_number
{%- endmacro %}


{# The job that counts one scan by day, from a first day to a last, for the units in some of the sampling groups. #}
{% macro past_job(job, scan, first_day, last_day, groups) %}
    {% set sampled = conq.replaced(scan, {
        "unit_filter": conq.sampling_group(job, scan.unit) ~ " < " ~ groups if groups < 1000 else none,
    }) %}
    {% do return(conq.daily_job(conq.replaced(job, {
        "scans": [sampled],
        "metrics": scan.metrics,
        "experiments": {"*": dict(job.experiments["*"], first_day=first_day, last_day=last_day)},
        "checks_days": false,
    }))) %}
{% endmacro %}


{# A copy of that job which reads only some days, so that a warehouse can skip the others. #}
{% macro reading_days(job, first_day, last_day) %}
    {% set scan = job.scans[0] %}
    {% set days = {"since": [first_day, scan.since or 0] | max, "skipped_days": [[last_day + 1, none]]} %}
    {% do return(conq.replaced(job, {"scans": [conq.replaced(scan, days)]})) %}
{% endmacro %}


{#
    What each day adds to a metric's events, to its units, and to the sum of the squares of the units' events. That sum
    says how much the events pile up in returning units.
#}
{% macro daily_growth(unit_days) -%}
select
    metric,
    {{ conq.day_of_date("event_day") }} as day_number,
    sum(day_events) as added_events,
    sum(case when events_so_far = day_events then 1 else 0 end) as added_units,
    sum(day_events * (2 * events_so_far - day_events)) as added_squares
from (
    select
        metric, event_day,
        {{ conq.cast_as("events", "float") }} as day_events,
        sum({{ conq.cast_as("events", "float") }}) over (
            partition by metric, unit order by event_day rows between unbounded preceding and current row
        ) as events_so_far
    from {{ conq.from_item(unit_days) }} as unit_days
    where events > 0
) as running_events
group by metric, event_day
{%- endmacro %}
