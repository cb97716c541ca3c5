{# The schedules of the project's experiments, as far as some stages go. `as_counted` says that the health counts go as far. #}
{% macro project_schedules(job, staged, as_counted) %}
    {% if not (conq.is_running() and conq.any_experiment_has(job, "timeline")) %}
        {% do return({}) %}
    {% endif %}
    {% set select = conq.unpacked_part("schedule", conq.schedule_columns(), conq.own_model("conq_health_counts").relation)
        if as_counted and conq.is_built_first("conq_health_counts") else conq.schedule_select(job, staged) %}
    {% do return(conq.schedules(job, staged, conq.fetch_rows(select), conq.project_today(job.settings.time_zone))) %}
{% endmacro %}


{# The schedules that the health checks need: only a plan without a start can have rows before its first day. #}
{% macro schedules_for_health(results, counts=none) %}
    {% set job = results.configured %}
    {% if not (conq.is_running() and job.experiments.values() | selectattr("planned_days") | rejectattr("first_day") | list) %}
        {% do return({}) %}
    {% endif %}
    {% set select = conq.unpacked_part("schedule", conq.schedule_columns(), counts) if counts else conq.schedule_select(results.job, results.staged) %}
    {% do return(conq.schedules(job, results.staged, conq.fetch_rows(select), conq.project_today(job.settings.time_zone))) %}
{% endmacro %}


{# Keeps the timeline by experiment and day. It has every day whatever `as_of` says, as that is applied when it is read. #}
{% macro keep_timeline(relation) %}
    {% set given = conq.project_job() %}
    {% set run = conq.project_run(given) %}
    {% set job, staged = conq.current_stages(given, none) if conq.any_experiment_has(given, "timeline") else [given, none] %}
    {% set schedules = conq.project_schedules(job, staged, run.last_day is none) %}
    {% set digests = conq.timeline_digests(job, staged.history, schedules, conq.fetch_versions(job, staged.history, none, by_day=true)) if schedules else {} %}
    {% set wanted = conq.all_day_digests(digests) %}
    {% set kept = conq.opened_kept_table(relation, conq.timeline_columns(job), wanted, run.rebuild or run.full_refresh) %}
    {% do log("conq: " ~ conq.kept_words(wanted | length - kept.bases | length, wanted | length, "timeline day"), info=true) if wanted %}
    {% set missing = conq.missing_day_digests(kept, digests) %}
    {% set batches, scratch = [], conq.new_scratch() %}
    {% for batch in (conq.timeline_batches(schedules, conq.days_of(missing)) if missing else []) %}
        {% set warnings = conq.fetch_planned_rows(conq.final_warnings_select(job, staged, batch, scratch))
            if batch.plan_end else [] %}
        {% set own = {} %}
        {% for name, days in batch.days.items() %}{% do own.update({name: dict(missing[name].items() | selectattr("0", "in", days) | list)}) %}{% endfor %}
        {% do batches.append(conq.days_batch(own, conq.timeline_rows(job, staged, batch, warnings, scratch), "fresh.as_of")) %}
    {% endfor %}
    {% do conq.write_kept_rows(kept, batches) %}
    {% do conq.drop_scratch(scratch) %}
{% endmacro %}


{# Say once a run what it costs to read results every day without a plan. #}
{% macro note_missing_plans(job, staged) %}
    {% set names = [] %}
    {% for name in staged.history.experiments if not job.experiments.get(name, job.experiments["*"]).planned_days %}{% do names.append(name) %}{% endfor %}
    {% do conq.tell(
        "without planned_days, the confidence intervals of " ~ conq.names_words("experiment", names | sort) ~ " are valid only if you read "
        ~ "them once. If you check every day for two weeks, about one in five experiments with no effect will show one. "
        ~ "Set planned_days to check daily."
    ) if names %}
{% endmacro %}
