{#
    Adds to a plan the pre-exposure events of one scan's metrics, once the metrics themselves are planned. They are
    stored by the day on which their units were exposed, and such a day is sealed once the source has lost any day that
    it was counted from. The experiment "(all)" tallies the source's rows by their own day, by which that is noticed.
#}
{% macro plan_pre_scan(plan, run, source, scan, exposed) %}
    {% set job = plan.job %}
    {% set metrics = [] %}
    {% set needs = {} %}
    {% for metric in scan.metrics if metric.cuped_days and (not run.metrics or metric.name in run.metrics) %}
        {% set own = conq.pre_needs(plan, run, scan, metric, exposed) %}
        {% do metrics.append(metric) if own %}
        {% do needs.update({conq.pre_exposure_name(metric.name): own}) if own %}
    {% endfor %}
    {% if not needs %}
        {% do return(none) %}
    {% endif %}
    {% set all_needs = needs.values() | sum(start=[]) %}
    {% set narrowed = conq.replaced(scan, {
        "metrics": metrics,
        "first_day": all_needs | map(attribute="read_from") | min,
        "experiments_to_read": all_needs | map(attribute="experiment") | unique(case_sensitive=true) | list if job.exposures else none,
    }) %}
    {% set seen = conq.look_at_source(plan, source, conq.under_pre_names(narrowed), needs | list, narrowed.first_day) %}
    {% set days = {} %}
    {% for metric in metrics %}
        {% set name = conq.pre_exposure_name(metric.name) %}
        {% set expired = seen.sealed[name] | select | list %}
        {% do days.update({
            name: conq.plan_pre_progress(plan, run, metric, needs[name], expired, narrowed.first_day)
        }) %}
        {% do plan.sealed.update({name: {conq.all_label(): seen.sealed[name]}}) if seen.sealed[name] %}
    {% endfor %}
    {% do conq.add_window(plan, narrowed, seen, days, is_pre=true) %}
{% endmacro %}


{# A copy of a scan with the names under which its pre-exposure events are stored. #}
{% macro under_pre_names(scan) %}
    {% set metrics = [] %}
    {% for metric in scan.metrics %}
        {% do metrics.append(conq.replaced(metric, {"name": conq.pre_exposure_name(metric.name)})) %}
    {% endfor %}
    {% do return(conq.replaced(scan, {"key": conq.pre_exposure_name(scan.key), "metrics": metrics})) %}
{% endmacro %}


{#
    For each experiment that needs a load: the `start` of the days of exposure to load, none for all, and the day to
    `read_from`.
#}
{% macro pre_needs(plan, run, scan, metric, exposed) %}
    {% set job, stored, everyone = plan.job, plan.stored, conq.all_label() %}
    {% set name = conq.pre_exposure_name(metric.name) %}
    {% set counting_rules = conq.pre_counting_rules(job, metric, plan.sketch_settings) %}
    {% set planned = plan.progress.get(metric.name, {}) %}
    {% set names = conq.experiments_with(job, metric.name, exposed.first_days) if job.exposures
        else plan.loads.get(metric.name, []) + conq.stored_experiments(stored, metric.name) + conq.stored_experiments(stored, name) %}
    {% set needs = [] %}
    {% for experiment_name in names | unique(case_sensitive=true) | reject("in", job.stopped)
        if not run.experiments or experiment_name in run.experiments %}
        {% set experiment = conq.experiment_named(job, experiment_name) %}
        {% set wanted = conq.for_experiment(job, counting_rules, experiment_name) %}
        {% set progress = stored.progress.get(name, {}).get(experiment_name) %}
        {% set stored_ranges = [] if experiment_name == everyone else stored.date_ranges.get(name, {}).get(experiment_name, []) %}
        {% set outdated = conq.outdated_date_ranges(stored_ranges, progress, wanted, experiment) %}
        {% set is_current = progress and progress.watermark and conq.counts_alike(progress, wanted)
            and not (run.rebuild or run.full_refresh) %}
        {% set is_running = experiment_name in plan.loads.get(metric.name, []) %}
        {% set counted = planned.get(experiment_name)
            or conq.stored_progress(job, stored, metric.name, experiment_name) or planned.get(everyone) %}
        {% set is_due = is_running or not is_current or outdated
            or progress.watermark < (counted and counted.watermark or 0) %}
        {% set starts = conq.starts_of_new_experiments(plan, scan, names, counted) if experiment_name == everyone
            else [experiment.first_day] | select | list %}
        {% set can_be_loaded = (conq.has_exposure_times(job) or starts)
            and (experiment_name != everyone or scan.experiment) %}
        {% if is_due and (can_be_loaded or outdated) %}
            {% set start = conq.first_pre_day_to_load(job, stored, scan, progress, outdated, experiment_name,
                exposed) if is_current else none %}
            {% set first_exposed = exposed.first_days.get(experiment_name) if exposed else none %}
            {% set start = start and conq.without_days_before_units(start, progress, first_exposed, stored_ranges) %}
            {% set returned_from = plan.returned_from.get(metric.name, {}) %}
            {% set start = start and [start, returned_from.get(experiment_name) or start] | min %}
            {% set first_anchor = [start or 0, exposed.first_days[experiment_name], experiment.first_day or 0]
                | reject("none") | max
                if conq.has_exposure_times(job) else starts | min | default(0) %}
            {% do needs.append({
                "experiment": experiment_name, "wanted": wanted, "progress": progress, "stored_ranges": stored_ranges, "outdated": outdated, "start": start,
                "starts": starts, "read_from": [first_anchor - metric.cuped_days, 1] | max, "watermark": counted.watermark if counted else none,
            }) %}
        {% endif %}
    {% endfor %}
    {% do return(needs) %}
{% endmacro %}


{#
    Without exposures, the starts of the experiments that are not `known` yet and may appear in the days that a run reads.
    `progress` is the metric's after the run.
#}
{% macro starts_of_new_experiments(plan, scan, known, progress) %}
    {% set job = plan.job %}
    {% set starts = [job.experiments["*"].first_day] | select | list %}
    {% set read_from = plan.windows[scan.key].scan.first_day or 0 if scan.key in plan.windows else none %}
    {% set known_names = job.experiments.items() | selectattr("0", "in", known) | map(attribute="1.name") | list %}
    {% for experiment in job.experiments.values() if experiment.first_day and read_from is not none and experiment.name not in known_names %}
        {% set is_read = experiment.first_day <= (progress and progress.watermark or 0) and (experiment.last_day or read_from) >= read_from %}
        {% do starts.append(experiment.first_day) if is_read %}
    {% endfor %}
    {% do return(starts | unique | list) %}
{% endmacro %}


{#
    The first day of exposure that is loaded again in a daily run. A late exposure may be a unit's first, and what was
    stored of that unit may then come after it, so its day is loaded again however old it is.
#}
{% macro first_pre_day_to_load(job, stored, scan, progress, outdated, name, exposed) %}
    {% set of_exposures = stored.progress.get(conq.all_label(), {}).get(name) if job.exposures else none %}
    {% if not scan.timed or (of_exposures and progress.loaded_by < of_exposures.loaded_by) %}
        {% do return(none) %}
    {% endif %}
    {% do return(conq.lookback_start(job, progress, outdated, [exposed.gained_from.get(name)] if exposed else [])) %}
{% endmacro %}


{#
    Adds one metric's progress to a plan, and gives its days as `add_window` takes them. `expired` has the source's
    sealed days.
#}
{% macro plan_pre_progress(plan, run, metric, needs, expired, first_day) %}
    {% set job, everyone = plan.job, conq.all_label() %}
    {% set name = conq.pre_exposure_name(metric.name) %}
    {% set ranges = {} %}
    {% set settled = [] %}
    {% for need in needs if need.experiment != everyone %}
        {% set expired_days = conq.sealed_exposure_days(job, need, expired) %}
        {% set sealed = conq.settle_sealed_days(run, expired_days, need.stored_ranges, need.outdated, need.wanted) %}
        {% do settled.append(sealed) %}
        {% do conq.note_losses(plan, name, need.experiment, sealed, need.outdated, need.wanted) %}
        {% do plan.progress.setdefault(name, {}).update({need.experiment: conq.new_progress(need.wanted, {
            "watermark": need.watermark, "accepted_through": conq.newly_accepted_through(sealed, need.progress, need.wanted),
        })}) %}
        {% set limit = conq.last_stored_day(job, conq.experiment_named(job, need.experiment).last_day) %}
        {% do ranges.update({need.experiment: conq.day_ranges(need.start, limit, sealed.kept)}) %}
    {% endfor %}
    {% set is_all_lost = not run.experiments and settled | selectattr("lost") | list
        and not settled | selectattr("kept") | list %}
    {% do ranges.update({
        everyone: conq.day_ranges(none if is_all_lost else first_day, none, [] if is_all_lost else expired)
    }) %}
    {% do plan.loads.update({name: ranges | list}) %}
    {# Without exposures, an experiment that is not known yet gets the days of "(all)". #}
    {% set has_new_ones = needs | selectattr("experiment", "eq", everyone) | list %}
    {% for known in conq.stored_experiments(plan.stored, name) + job.stopped | list if has_new_ones %}
        {% do ranges.setdefault(known, []) %}
    {% endfor %}
    {% do return({"ranges": ranges, "and_others": has_new_ones | length > 0, "new_starts": has_new_ones[0].starts if has_new_ones else []}) %}
{% endmacro %}


{# The days of exposure whose units' earlier events lay on any of the `expired` days. #}
{% macro sealed_exposure_days(job, need, expired) %}
    {% set days = [] %}
    {% for date_range in need.stored_ranges if expired %}
        {% set cuped_days = conq.cuped_days_of(date_range.counting_rules) %}
        {% for day in range(date_range.first_day, date_range.last_day + 1) %}
            {% set anchor = day if conq.has_exposure_times(job) else conq.start_of(date_range.counting_rules) %}
            {% set last_day = anchor if conq.has_exposure_times(job) else anchor - 1 %}
            {% do days.append(day) if expired | select("ge", anchor - cuped_days) | select("le", last_day) | list %}
        {% endfor %}
    {% endfor %}
    {% do return(days) %}
{% endmacro %}
