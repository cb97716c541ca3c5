{#
    The plan of this run over an opened store. It is refused here, before anything is written, if it would lose stored
    days.
#}
{% macro checked_plan(given_job, run, store, sketch_settings, is_preview=false) %}
    {% do conq.check_failures_can_wait(given_job, run, store) if given_job.failed %}
    {% set typed = conq.with_ids_as_stored(conq.typed_job(given_job), store) %}
    {% set exposure_keys = conq.exposure_keys_digest(typed) %}
    {% set is_sampled = conq.is_sampled(exposure_keys, store.stored, run) %}
    {% set plan = conq.plan_run(typed, run, store.stored, sketch_settings, conq.project_source(typed, is_sampled)) %}
    {# A sample of an empty table proves nothing. #}
    {% set has_passed = is_sampled or plan.exposures or (plan.reads_exposures and plan.stored.exposure_rows) %}
    {% set sampled = conq.sample_scans(plan, run) %}
    {% if sampled.faults %}
        {% do return(conq.checked_plan(conq.without_failed_metrics(given_job, sampled.faults), run, store, sketch_settings, is_preview)) %}
    {% endif %}
    {% do plan.update({"sampled": (([exposure_keys] if has_passed else []) + sampled.words) | join(" ")}) %}
    {% for fault in given_job.failed.values() %}{% do conq.tell(fault ~ " The metric is left out of this run.") %}{% endfor %}
    {% set job = plan.job %}
    {% for line in conq.plan_lines(job, run, plan) if not (plan.affected or plan.gaps) or is_preview %}
        {% do conq.tell(line) %}
    {% endfor %}
    {% if plan.affected %}
        {% set rows = {} %}
        {% for metric_name, counted in conq.fetch_rows(conq.affected_rows_select(store.manifest, plan)) %}
            {% do rows.update({metric_name: counted | int}) %}
        {% endfor %}
        {% do conq.refuse(conq.loss_refusal(plan, rows)) %}
    {% elif plan.gaps %}
        {% do conq.refuse(conq.gap_refusal(plan)) %}
    {% endif %}
    {% if (run.metrics or run.experiments) and "model.conq.conq_cdf" in selected_resources %}
        {% do conq.check_results_are_current(job, plan.stored, sketch_settings, skipped=plan.loads) %}
    {% endif %}
    {% do conq.check_nothing_is_left_behind(plan, store, run) %}
    {% do conq.check_times_have_not_moved(plan, run, store) if store.stored.last_run and not run.keep_sealed %}
    {% do return(plan) %}
{% endmacro %}


{# How a plan looks at the project's tables. Unless the exposures' keys are known to be sound, it samples them first. #}
{% macro project_source(job, is_sampled) %}
    {% do return({
        "events": conq.count_events,
        "exposures": conq.count_exposures if is_sampled else conq.sample_and_count_exposures,
        "today": conq.project_today(job.settings.time_zone),
    }) %}
{% endmacro %}


{# The day on which the run began. The warehouse tells a local one, so that it goes by the same rules as the events. #}
{% macro project_today(zone) %}
    {% set day = conq.day_number(run_started_at.date(), "day of the run") %}
    {% if zone == "UTC" or not (conq.is_running() or flags.WHICH == "run-operation") %}
        {% do return(day) %}
    {% endif %}
    {% set minutes = (day * 24 + run_started_at.hour) * 60 + run_started_at.minute %}
    {% do return(conq.fetch_rows("select " ~ conq.day_of(minutes * 60000000, zone) ~ " as day_number")[0][0] | int) %}
{% endmacro %}


{# A scan's rows by day, from a first day on or for all. #}
{% macro count_events(scan, first_day) %}
    {% set counts = {} %}
    {% for day, rows in conq.fetch_rows(conq.rows_by_day(scan, first_day)) %}
        {% do counts.update({day | int: rows | int}) %}
    {% endfor %}
    {% do return(counts) %}
{% endmacro %}


{# The same for each table of exposures, by experiment and day. #}
{% macro count_exposures(job, first_day) %}
    {% set by_table = [] %}
    {% for exposures in conq.exposure_tables(job) %}{% do by_table.append({}) %}{% endfor %}
    {% set select = conq.exposure_counts_select(job, first_day) %}
    {% for place, name, day, rows, usable, first_us, checksum in conq.fetch_rows(select) %}
        {% do by_table[place | int].setdefault(name, {}).update({day | int: {
            "rows": rows | int, "usable": usable | int, "first_us": first_us | int, "checksum": checksum | int,
        }}) %}
    {% endfor %}
    {% do conq.check_size("experiments", by_table | map("length") | max, "The table of exposures") %}
    {% do return(by_table) %}
{% endmacro %}


{# Refuse a plan that would replace some days and keep the day before them, if the source's times have moved. #}
{% macro check_times_have_not_moved(plan, run, store) %}
    {% for window in plan.windows.values() if window.scan.time and not window.is_pre %}
        {% set day_sets = conq.days_after_an_edge(plan, window) %}
        {% set rows = conq.fetch_rows(conq.sample_rows_select(conq.readable_manifest(store), day_sets))
            if day_sets else [] %}
        {% for sample in (conq.samples_to_find(plan, window, rows) if rows else []) %}
            {% if not conq.fetch_rows(conq.sample_found_select(window.scan, sample))[0][0] | int %}
                {% set source = conq.project_source(plan.job, true) %}
                {% set all_days = conq.look_at_source(plan, source, window.scan, [], none) %}
                {% do conq.refuse(
                    conq.moved_times_refusal(window.scan.table.label, sample[0][0], all_days.expired is not none)
                ) %}
            {% endif %}
        {% endfor %}
    {% endfor %}
    {% set day_sets = conq.exposure_days_after_an_edge(plan) if plan.exposures and plan.job.exposures.time else [] %}
    {% for name, day in (conq.fetch_rows(conq.moved_exposures_select(plan, store.rows.exposures, day_sets))
        if day_sets else []) %}
        {% set whole = dict(plan, sealed={}, progress={}, exposures=[], exposures_open_from=none) %}
        {% do conq.plan_exposures(whole, run, conq.project_source(plan.job, true)) %}
        {% do conq.refuse(
            conq.moved_times_refusal("the exposures of experiment '" ~ name ~ "'", day | int, whole.sealed | length > 0)
        ) %}
    {% endfor %}
{% endmacro %}


{# After a return to the release of format 1, its table may be the only copy of days that have expired since. #}
{% macro check_nothing_is_left_behind(plan, store, run) %}
    {% set sketch = conq.own_model("conq_sketch").relation %}
    {% if store.needs_migration or run.allow_loss or not conq.is_table(sketch) %}
        {% do return(none) %}
    {% endif %}
    {% for metric_name, by_experiment in plan.progress.items() %}
        {% for name, progress in by_experiment.items()
            if progress.missing_days > store.stored.progress.get(metric_name, {}).get(name, progress).missing_days %}
            {% do conq.refuse(
                sketch ~ " was written by an earlier version of conq after this project was upgraded. "
                ~ "It may hold days that neither conq's history tables nor the source has. "
                ~ "Nothing was changed. See Recovery in conq's docs/guides/production.md."
            ) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}
