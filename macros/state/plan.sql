{#
    What one run of a stored table does. `first_days` has each experiment in the exposures with its first day. The plan holds:
      scans        the scans to read, each cut down to the chosen metrics and the days they need
      spans        which stored rows are replaced: some metrics and experiments, from a first day (none for all days)
      experiments  those that get a ledger row
#}
{% macro plan_run(job, run, ledger, first_days) %}
    {% for name in run.experiments if first_days and name not in first_days %}
        {% do conq.refuse("conq_run names the experiment '" ~ name ~ "', which has no exposures. " ~ conq.suggestion(name, first_days)) %}
    {% endfor %}
    {% set chosen = run.experiments or first_days | list %}
    {% set plan = {"scans": [], "spans": [], "experiments": chosen + ([conq.all_label()] if job.exposures or not run.experiments else [])} %}
    {% for scan in job.scans %}
        {% set metrics = scan.metrics | selectattr("name", "in", run.metrics) | list if run.metrics else scan.metrics %}
        {% set starts = [] %}
        {% for metric in metrics %}
            {% set entries = ledger.get(metric.name, {}) %}
            {% set own = conq.first_days_to_replace(job, run, metric, entries, plan.experiments, first_days, scan.daily) %}
            {% do starts.extend(own.items()) %}
            {% do conq.add_spans(plan.spans, metric.name, own, entries | reject("in", own) | list if job.exposures else [], not run.experiments) %}
        {% endfor %}
        {% do plan.scans.append(conq.cut_scan(job, scan, metrics, starts, chosen, first_days)) if metrics %}
    {% endfor %}
    {% set removed = ledger | reject("in", job.metrics | map(attribute="name") | list) | list %}
    {% if removed and not (run.metrics or run.experiments) %}
        {% do plan.spans.append({"metrics": removed, "only": none, "except": [], "first_day": none}) %}
    {% endif %}
    {% do return(plan) %}
{% endmacro %}


{# A scan cut down to some metrics, and to the days and experiments that `starts`, pairs of experiment and first day, need. #}
{% macro cut_scan(job, scan, metrics, starts, chosen, first_days) %}
    {% set needs = [] %}
    {% set live = [] %}
    {% for name, start in starts %}
        {% set last_day = conq.experiment_named(job, name).last_day %}
        {% do needs.append(first_days.get(name) if start is none and scan.daily else start) %}
        {% do live.append(name) if start is none or last_day is none or start <= last_day %}
    {% endfor %}
    {% set to_read = chosen | select("in", live) | list %}
    {% do return(conq.replaced(scan, {
        "metrics": metrics,
        "first_day": none if none in needs else needs | min,
        "experiments_to_read": to_read if job.exposures and to_read != first_days | list else none,
    })) %}
{% endmacro %}


{# For one metric, each experiment's first day to replace: the lookback if its rows are current, and none for all days. #}
{% macro first_days_to_replace(job, run, metric, entries, experiments, first_days, daily) %}
    {% set everyone = conq.all_label() %}
    {% set shared_part = conq.metric_definition(job, metric) %}
    {% set starts = {} %}
    {% for name in experiments %}
        {% set entry = entries.get(name) or (none if job.exposures else entries.get(everyone)) %}
        {% set rebuild = run.rebuild and not (name == everyone and run.experiments) %}
        {% if not daily %}
            {% do starts.update({name: none}) %}
        {% elif not entry %}
            {# A new experiment has no stored rows, so the days before it began can stay as they are. #}
            {% do starts.update({name: first_days.get(name) if entries else none}) %}
        {% elif rebuild or entry.last_day is none or entry.definition != shared_part ~ conq.experiment_definition(job, name) %}
            {% do starts.update({name: none}) %}
        {% else %}
            {% do starts.update({name: entry.last_day - job.settings.lookback_days}) %}
        {% endif %}
    {% endfor %}
    {% do return(starts) %}
{% endmacro %}


{# Add one metric's spans, merged with those of other metrics, so that a usual day's filter is one short clause. #}
{% macro add_spans(spans, metric, starts, removed, every_experiment) %}
    {% set usual = starts.get(conq.all_label()) %}
    {% set by_start = {} %}
    {% for name, start in starts.items() if not every_experiment or start != usual %}
        {% do by_start.setdefault(start, []).append(name) %}
    {% endfor %}
    {# An experiment that has left the exposures loses all its days. #}
    {% for name in removed if every_experiment and usual is not none %}
        {% do by_start.setdefault(none, []).append(name) %}
    {% endfor %}
    {% set wanted = [] %}
    {% for start, names in by_start.items() %}
        {% do wanted.append({"only": names, "except": [], "first_day": start}) %}
    {% endfor %}
    {% if every_experiment %}
        {% do wanted.append({"only": none, "except": by_start.values() | sum(start=[]), "first_day": usual}) %}
    {% endif %}
    {% for span in wanted %}
        {% for known in spans if dict(known, metrics=none) == dict(span, metrics=none) %}
            {% do known.metrics.append(metric) %}
        {% else %}
            {% do spans.append(dict(span, metrics=[metric])) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}
