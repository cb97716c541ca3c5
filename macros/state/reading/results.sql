{# A copy of a job that knows each stored experiment's table of exposures, and has those stopped that a run would have stopped. #}
{% macro job_of_history(given_job, stored, sketch_settings) %}
    {% set job = conq.with_noted_times(conq.with_stored_tables(given_job, stored), stored) %}
    {% if not job.has_registry %}
        {% do return(job) %}
    {% endif %}
    {% set ambiguous = stored.progress.get(conq.all_label(), {}).items() | selectattr("1.retired", "eq", conq.ambiguous_mark()) | map("first") | list %}
    {% set changed = conq.outdated_metrics(job, stored, sketch_settings) | selectattr("is_own_change") | map(attribute="experiment") | list %}
    {% do return(conq.with_stopped(conq.with_stopped(job, ambiguous, conq.ambiguity_fault()), changed, conq.own_change_fault())) %}
{% endmacro %}


{#
    The stages that the results are made from, once the stored days are known to fit the job. Their `history` holds:
      manifest       where to read it
      rows           SELECTs of the job's stored rows
      experiments    the names of those in the results
      progress       a SELECT of each metric's progress in each experiment
      exposure_rows  a SELECT of the exposures' tallies
      notes          rows for the health table, each ending in the first day that it concerns, or in 0
      loaded_by      by metric and experiment, the last run of a metric that has fallen behind its exposures
      behind         by metric and experiment, the watermark of a metric that a partial run has left behind
      last_day       the last day that any result counts, or none
      counted_to     by metric and experiment, the watermark of a metric that has not reached its end
      unread         a filter for the days after those, which were read for other experiments only; or none
#}
{% macro history_stages(job, store, stored, sketch_settings, last_day) %}
    {% do conq.check_sketch_settings(stored, sketch_settings) %}
    {% do conq.refuse(conq.zone_change_refusal(job, stored)) if conq.changes_zone(job, stored) %}
    {% do conq.check_results_are_current(job, stored, sketch_settings) %}
    {% set everyone = conq.all_label() %}
    {% set retired = conq.retired_experiments(job, stored) | reject("in", job.stopped) | list %}
    {% set left_out = retired + job.stopped | list %}
    {% set keep = "experiment not in " ~ conq.text_list(left_out) if left_out else "1 = 1" %}
    {% set rows = dict(store.rows) %}
    {% set wanted = conq.text_list(conq.counting_rules_by_name(job, job.metrics, sketch_settings)) %}
    {% for table in ["sketch", "unit_days"] %}
        {% do rows.update({table: "select * from " ~ conq.from_item(rows[table]) ~ " as all_metrics where metric in " ~ wanted}) %}
    {% endfor %}
    {% set notes = [[everyone, everyone, "retired_experiments", retired | length, 0]] if retired else [] %}
    {% set loaded_by = {} %}
    {% set watermarks = {} %}
    {% set unread = [] %}
    {% set last_days = [] %}
    {% set counted_to = {} %}
    {% for metric in job.metrics %}
        {% set counting_rules = conq.metric_counting_rules(job, metric, sketch_settings) %}
        {% set all_progress = stored.progress.get(metric.name, {}) %}
        {% set behind = {} %}
        {% for name in conq.experiments_with(job, metric.name, all_progress | reject("in", left_out)) %}
            {% set progress = all_progress[name] %}
            {% set end = job.experiments.get(name, job.experiments["*"]).last_day %}
            {% do last_days.append([progress.watermark, end or progress.watermark] | min) if progress.watermark and not (job.exposures and name == everyone) %}
            {% set is_unfinished = progress.watermark and (end is none or progress.watermark < end) %}
            {% if is_unfinished and name != everyone %}
                {% do counted_to.setdefault(metric.name, {}).update({name: progress.watermark}) %}
            {% endif %}
            {% if progress.missing_days or progress.late_rows or progress.accepted_through or progress.emptied_days %}
                {% do notes.extend(conq.progress_notes(job, stored, metric.name, name, conq.for_experiment(job, counting_rules, name))) %}
            {% endif %}
            {% set exposed = stored.progress.get(everyone, {}).get(name) if job.exposures else none %}
            {% if exposed and progress.loaded_by < exposed.loaded_by %}
                {% do loaded_by.setdefault(metric.name, {}).update({name: progress.loaded_by}) %}
            {% endif %}
            {% if exposed and is_unfinished and progress.watermark < (all_progress.get(everyone, progress).watermark or 0) %}
                {% do behind.update({name: [[progress.watermark + 1, none]]}) %}
            {% endif %}
        {% endfor %}
        {% do conq.add_day_sets(unread, metric.name, behind) %}
        {% for name in behind %}{% do watermarks.setdefault(metric.name, {}).update({name: all_progress[name].watermark}) %}{% endfor %}
    {% endfor %}
    {% set names = stored.date_ranges.values() | map("list") | sum(start=[]) | unique(case_sensitive=true) | reject("in", left_out + [everyone]) | list %}
    {% do return(conq.stages_as_of(job, last_day, keep, {
        "manifest": store.manifest,
        "rows": rows,
        "experiments": names,
        "progress": "select * from " ~ conq.from_item(conq.current_rows(store.manifest, "series")) ~ " as all_progress where part = 'events'",
        "notes": notes,
        "loaded_by": loaded_by,
        "behind": watermarks,
        "last_day": last_days | max | default(0) or none,
        "counted_to": counted_to,
        "unread": conq.day_set_filter(unread) if unread else none,
    })) %}
{% endmacro %}


{# By metric and experiment, the last day of a metric that stops short of the others and of `last_day`, as after a partial run. #}
{% macro lagging_metrics(history, last_day) %}
    {% set lagging = {} %}
    {% for metric, watermarks in history.counted_to.items() %}
        {% for name, watermark in watermarks.items() if watermark < [last_day, history.last_day] | min %}
            {% do lagging.setdefault(metric, {}).update({name: watermark}) %}
        {% endfor %}
    {% endfor %}
    {% do return(lagging) %}
{% endmacro %}


{# The stages of a `history` up to a last day, for the experiments that the filter `keep` lets through. #}
{% macro stages_as_of(job, last_day, keep, history) %}
    {% set exposure_rows = conq.counted_exposure_tallies(job, history.rows.exposures, last_day, keep) %}
    {% do return(dict(conq.counted_stages(job, history.rows, last_day, keep), history=dict(history, exposure_rows=exposure_rows))) %}
{% endmacro %}


{# The same for some experiments. The rows that belong to no one experiment come with them. #}
{% macro stages_of_some(job, history, names, last_day) %}
    {% set keep = "experiment in " ~ conq.text_list(names + [conq.all_label()]) %}
    {% do return(conq.stages_as_of(conq.for_some_experiments(job, names), last_day, keep, history)) %}
{% endmacro %}


{# The health table's rows on one metric's days in an experiment. #}
{% macro progress_notes(job, stored, metric, experiment, wanted) %}
    {% set progress = stored.progress[metric][experiment] %}
    {% set stored_ranges = stored.date_ranges.get(metric, {}).get(experiment, []) | selectattr("has_rows") | list if experiment != conq.all_label() else [] %}
    {% set kept = [] %}
    {% for date_range in conq.outdated_date_ranges(stored_ranges, none, wanted, conq.experiment_named(job, experiment)) %}
        {% do kept.append(date_range.last_day - date_range.first_day + 1) %}
    {% endfor %}
    {% set amounts = {"days_missing": progress.missing_days, "days_kept_as_stored": kept | sum, "late_events": progress.late_rows} %}
    {% set first_days = {"late_events": progress.late_from or 0} %}
    {% if experiment != conq.all_label() or not job.exposures %}
        {% set emptied = conq.emptied_days_of(progress, conq.experiment_named(job, experiment), still_empty=true) %}
        {% do amounts.update({"days_emptied": emptied | length}) %}
        {% do first_days.update({"days_emptied": emptied | min | default(0)}) %}
    {% endif %}
    {% set notes = [] %}
    {% for measure, amount in amounts.items() if amount %}{% do notes.append([experiment, metric, measure, amount, first_days.get(measure, 0)]) %}{% endfor %}
    {% do return(notes) %}
{% endmacro %}


{# The metrics and experiments whose stored days cannot give the job's results. #}
{% macro outdated_metrics(job, stored, sketch_settings, skipped={}) %}
    {% set everyone = conq.all_label() %}
    {% set retired = conq.retired_experiments(job, stored) %}
    {% set all_counting_rules = {everyone: conq.exposure_counting_rules(job)} if job.exposures else {} %}
    {% do all_counting_rules.update(conq.counting_rules_by_name(job, job.metrics, sketch_settings)) %}
    {% set found = [] %}
    {% for metric_name, counting_rules in all_counting_rules.items() %}
        {% set stored_ranges = stored.date_ranges.get(metric_name, {}) %}
        {% set names = stored_ranges | reject("in", retired + [everyone]) | reject("in", job.stopped) | reject("in", skipped.get(metric_name, {})) %}
        {% set names = names if metric_name == everyone else conq.experiments_with(job, conq.owning_metric(metric_name), names) %}
        {% for name, wanted in conq.for_experiments(job, counting_rules, names).items() %}
            {% set progress = stored.progress.get(metric_name, {}).get(name) %}
            {# Most are unchanged, and are spared the calls below. #}
            {% set changed = stored_ranges[name] | selectattr("has_rows") | selectattr("counting_rules", "ne", wanted) | list %}
            {% set outdated = changed and conq.outdated_date_ranges(changed, progress, wanted, conq.experiment_named(job, name)) %}
            {% do found.append({"metric": metric_name, "experiment": name, "is_own_change": conq.is_own_change(job, outdated, wanted)}) if outdated %}
        {% endfor %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{# Refuse to give results from days that were stored under other counting rules. Those that a run is about to load are `skipped`. #}
{% macro check_results_are_current(job, stored, sketch_settings, skipped={}) %}
    {% set outdated = conq.outdated_metrics(job, stored, sketch_settings, skipped) %}
    {% if outdated %}
        {% do conq.refuse(
            "The stored days of " ~ conq.metric_words(outdated[0].metric) ~ " in experiment '" ~ outdated[0].experiment
            ~ "' were counted under an earlier definition. "
            ~ "Run all of conq's models once, with no metrics or experiments chosen in conq_run."
        ) %}
    {% endif %}
{% endmacro %}
