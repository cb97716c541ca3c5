{# By experiment and day, texts that change whenever the day's stored events or units do. #}
{% macro day_versions_select(job, staged, names) -%}
    {%- set is_chosen = "experiment in " ~ conq.text_list(names + [conq.all_label()]) -%}
    {%- set known = "unit || '|' || variant || '|' || " ~ conq.cast_as("coalesce(exposed_at_us, 0)", "text") -%}
-- Rows without a day are stored anew by every run, so only their number tells.
select
    experiment, {{ conq.day_of_date("event_day") }} as day_number,
    max(case when event_day > {{ conq.day_constant(0) }} then run_id else '' end) as last_run, {{ conq.cast_as("sum(events + stored_rows)", "integer") }} as checksum
from {{ conq.from_item(conq.current_rows(staged.history.manifest, "day")) }} as days
where part = 'events' and {{ is_chosen }}
group by experiment, event_day
    {%- if job.has_units %}
union all
select
    experiment, {{ conq.day_of_date("event_day") }} as day_number, {{ conq.cast_as("''", "text") }} as last_run,
    {{ conq.cast_as("sum(" ~ conq.md5_integer(known) ~ ")" if job.exposures else "count(*)", "integer") }} as checksum
from {{ conq.from_item(staged.history.rows["exposures" if job.exposures else "unit_days"]) }} as unit_rows
where {{ is_chosen }}{{ " and kind = 'first_exposure'" if job.exposures }}
group by experiment, event_day
    {%- endif %}
{%- endmacro %}


{#
    By day and experiment, a digest of all that its rows of the timeline rest on: the SQL, the experiment's keys, and the stored
    days up to it. A day with the same basis as before need not be worked out again.
#}
{% macro timeline_bases(job, staged, schedules, versions) %}
    {% set usual = conq.replaced(job, {"experiments": {"*": conq.resolve_experiment(job, "*", {})}, "keeps_first_arms": false, "exposed_in": {}, "stopped": {}}) %}
    {% set sql = conq.timeline_day(usual, dict(staged, history=dict(staged.history, loaded_by={}, behind={})), 1, {}, []) %}
    {% set by_day = {} %}
    {% for name, day, last_run, checksum in versions %}
        {% do by_day.setdefault(name, {}).setdefault(day | int, []).append(last_run ~ ":" ~ checksum | int) %}
    {% endfor %}
    {% set of_the_job = conq.digest([sql]) %}
    {% set bases = {} %}
    {% for name, schedule in schedules.items() %}
        {% set experiment = conq.experiment_named(job, name) %}
        {% set parts = [of_the_job] %}
        {% for key in ["first_day", "window_us", "complete_windows", "match_by_day", "two_arms"] %}{% do parts.append(experiment[key]) %}{% endfor %}
        {% do parts.extend(conq.metrics_of(job, name)) if conq.metrics_of(job, name) | length < job.metrics | length %}
        {% for loaded_by in staged.history.loaded_by.values() %}{% do parts.append(loaded_by.get(name)) if name in loaded_by %}{% endfor %}
        {# Which windows have closed depends on the end, and on the source's rows. #}
        {% do parts.append(experiment.last_day) if experiment.complete_windows %}
        {% set sources = [by_day.get(name, {})] + ([by_day.get(conq.all_label(), {})] if experiment.complete_windows else []) %}
        {% set walk = namespace(digest=conq.digest(parts)) %}
        {% for day in (schedule.days + sources | map("list") | sum(start=[])) | unique | sort %}
            {% for source in sources if day in source %}{% set walk.digest = conq.digest([walk.digest, day] + source[day] | sort) %}{% endfor %}
            {% set checks = [experiment.control, conq.json_text(dict(experiment.split or {}))] if day == schedule.final_day else [] %}
            {% do bases.setdefault(day, {}).update({name: conq.digest([walk.digest, name, day] + checks)}) if day in schedule.days %}
        {% endfor %}
    {% endfor %}
    {% do return(bases) %}
{% endmacro %}


{# The bases of the days in a timeline, each with whether its rows are whole. Two runs at once may have doubled some. #}
{% macro stored_bases_select(relation) -%}
select basis, min(is_whole) as is_whole
from (
    select basis, case when sum(events) = max(arm_events) then 1 else 0 end as is_whole
    from {{ relation }} as stored_days
    group by basis, metric, variant
) as arms
group by basis
{%- endmacro %}
