{# What a metric needs of this run in each of its experiments. There is nothing once all of them have finished. #}
{% macro metric_needs(plan, run, scan, metric, exposed) %}
    {% set job, stored, everyone = plan.job, plan.stored, conq.all_label() %}
    {% set names = conq.experiments_of_metric(plan, run, scan, metric, exposed) %}
    {% if exposed and exposed.first_days and not names %}
        {% do return([]) %}
    {% endif %}
    {% set counting_rules = conq.metric_counting_rules(job, metric, plan.sketch_settings) %}
    {% set can_be_finished = conq.any_experiment_has(job, "last_day") and not (run.rebuild or run.full_refresh) %}
    {% set needs = [] %}
    {% set running = [] %}
    {% for name, wanted in conq.for_experiments(job, counting_rules, names).items()
        if not run.experiments or name in run.experiments %}
        {% set is_finished = can_be_finished and conq.is_finished(job, stored, metric.name, wanted, name)
            and not (exposed and conq.exposures_are_back(plan, stored.progress[metric.name][name], name, exposed)) %}
        {% do plan.finished.setdefault(metric.name, []).append(name) if is_finished else running.append(name) %}
        {# Without exposures a finished experiment's rows come with the scan, and are tallied as after its end. #}
        {% if not (is_finished and job.exposures) %}
            {% do needs.append(conq.experiment_need(plan, run, scan, metric.name, name, wanted, exposed)) %}
        {% endif %}
    {% endfor %}
    {% set may_get_new_ones = scan.experiment and not run.experiments
        and not conq.is_finished(job, stored, metric.name, counting_rules, everyone) %}
    {% if (names or run.experiments) and not running and not may_get_new_ones %}
        {% do return([]) %}
    {% elif job.exposures or not run.experiments %}
        {% do needs.append(conq.experiment_need(plan, run, scan, metric.name, everyone, counting_rules, exposed)) %}
    {% endif %}
    {% do return(needs) %}
{% endmacro %}


{# The experiments that a metric is known to be in before its events are read. #}
{% macro experiments_of_metric(plan, run, scan, metric, exposed) %}
    {% if exposed %}
        {% do return(conq.experiments_with(plan.job, metric.name, exposed.first_days)) %}
    {% endif %}
    {% set names = conq.stored_experiments(plan.stored, metric.name) %}
    {% do names.extend(run.experiments if scan.experiment else ["default"]) %}
    {# A new metric learns of the experiments from the others that read its table. #}
    {% for other in scan.metrics %}{% do names.extend(conq.stored_experiments(plan.stored, other.name)) %}{% endfor %}
    {% set names = names | unique(case_sensitive=true) | reject("eq", conq.all_label()) %}
    {% do return(names | reject("in", plan.job.stopped) | list) %}
{% endmacro %}


{#
    What one metric needs in one experiment. The experiment "(all)" holds the tallies of the rows read.
      progress        what the manifest has of it, with its `stored_ranges` of days
      outdated        the stored days that cannot give what is `wanted`
      is_current      whether it goes on from where it stopped, rather than being loaded from its first day
      start           the first day to load; none for all of them
#}
{% macro experiment_need(plan, run, scan, metric_name, name, wanted, exposed) %}
    {% set job = plan.job %}
    {% set is_tallies = name == conq.all_label() %}
    {% set experiment = conq.experiment_named(job, name) %}
    {% set progress = conq.stored_progress(job, plan.stored, metric_name, name) %}
    {% set stored_ranges = plan.stored.date_ranges.get(metric_name, {}).get(name, []) %}

    {% set was_loaded = progress and progress.watermark is not none %}
    {% set is_rebuilt = (run.rebuild or run.full_refresh) and not (is_tallies and run.experiments) %}
    {% set is_counted_alike = was_loaded and conq.counts_alike(progress, wanted)
        and (progress.features == wanted.features or not conq.lacking(progress, wanted, "thresholds")) %}
    {% set changed = [] if is_tallies else stored_ranges | selectattr("counting_rules", "ne", wanted) | list %}
    {% set need = {
        "metric": metric_name, "experiment": name, "is_tallies": is_tallies,
        "wanted": wanted, "progress": progress, "stored_ranges": stored_ranges,
        "outdated": conq.outdated_date_ranges(changed, progress, wanted, experiment) if changed else [],
        "is_current": is_counted_alike and not is_rebuilt,
        "first_exposed": exposed.first_days.get(name) if exposed else none,
        "first_day": experiment.first_day or 0,
        "last_day": none if is_tallies else experiment.last_day,
        "returned_from": none,
    } %}

    {% set exposures_are_back = exposed and progress and progress.reload_from
        and conq.exposures_are_back(plan, progress, name, exposed) %}
    {% set start = conq.first_day_to_load(job, need, exposures_are_back) if scan.timed else none %}
    {% set awaited_from = progress.reload_from if need.is_current and not exposures_are_back else none %}
    {% set lacks_exposures = exposed and name in exposed.shrunk and not is_tallies %}
    {% do return(dict(need, start=start, reload_from=awaited_from or (start if lacks_exposures else none))) %}
{% endmacro %}


{#
    The `start` of a need whose events and exposures have times. Without those a new unit brings its whole past with it,
    so no day is ever final.
#}
{% macro first_day_to_load(job, need, exposures_are_back) %}
    {% if need.is_current %}
        {% set earlier = [need.progress.reload_from] if exposures_are_back else [] %}
        {% set start = conq.lookback_start(job, need.progress, need.outdated, earlier) %}
        {% do return(conq.without_days_before_units(start, need.progress, need.first_exposed, need.stored_ranges)) %}
    {% endif %}
    {% do return(conq.first_day_with_units(need.first_exposed, need.stored_ranges) if need.first_exposed else none) %}
{% endmacro %}


{# The day of an experiment's first exposure, or an earlier one that is stored. #}
{% macro first_day_with_units(first_exposed, stored_ranges) %}
    {% do return(([first_exposed] + stored_ranges | map(attribute="first_day") | select | list) | min) %}
{% endmacro %}


{# A `start` that does not lie before that day, since earlier days have no rows to load and no checksums. #}
{% macro without_days_before_units(start, progress, first_exposed, stored_ranges) %}
    {% if not first_exposed or first_exposed <= start %}
        {% do return(start) %}
    {% endif %}
    {% do return([start, [conq.first_day_with_units(first_exposed, stored_ranges), progress.watermark] | min] | max) %}
{% endmacro %}


{# The first day of the lookback; or an `outdated` day, a day in doubt or one of some `earlier` days before it. #}
{% macro lookback_start(job, progress, outdated, earlier) %}
    {% set days = earlier + outdated | map(attribute="first_day") | list %}
    {% do days.append(conq.first_day_in_doubt(progress)) if "?" in progress.day_checksums %}
    {% do return(([progress.watermark - job.settings.lookback_days] + days | select | list) | min) %}
{% endmacro %}


{#
    `reload_from` is the first day that was loaded while exposures were missing. They may have been deleted or have
    expired for good. If rows come back from before the lookback, it was a bad load, and those days lack some units'
    events.
#}
{% macro exposures_are_back(plan, progress, name, exposed) %}
    {% if not (progress and progress.reload_from and progress.watermark) %}
        {% do return(false) %}
    {% endif %}
    {# A partial run that left this metric out may have been the one to see them come back. #}
    {% set of_exposures = plan.stored.progress.get(conq.all_label(), {}).get(name) %}
    {% set missed_a_run = of_exposures is not none and progress.loaded_by < of_exposures.loaded_by %}
    {% set gained_from = exposed.gained_from.get(name, progress.watermark) %}
    {% do return(missed_a_run or gained_from < progress.watermark - plan.job.settings.lookback_days) %}
{% endmacro %}
