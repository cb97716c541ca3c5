{# The first mistake in one experiment's keys, or none. #}
{% macro experiment_fault(job, name, spec) %}
    {% set owner = "the experiments" if name == "*" else "experiment '" ~ name ~ "'" %}
    {% set faults = [
        spec.get("window_days") is not none and conq.range_fault("window_days of " ~ owner, spec.window_days, [0.0001, 3650], whole=false),
        spec.get("two_arms") and conq.choice_fault("two_arms of " ~ owner, spec.two_arms, ["drop", "first", "follow"]),
        spec.get("planned_days") is not none and conq.range_fault("planned_days of " ~ owner, spec.planned_days, conq.limits().planned_days),
    ] %}
    {% for key in ["complete_windows", "match_by_day", "timeline"] if spec.get(key) %}
        {% do faults.append(conq.choice_fault(key ~ " of " ~ owner, spec[key], [true, false])) %}
    {% endfor %}
    {# Only the keys that are given are checked, as dbt resolves every experiment in several models. #}
    {% do return(
        (faults | select | list + [none])[0] or conq.dates_fault(spec, owner)
        or ("split" in spec and conq.split_fault(spec.split, owner, spec.get("phases")))
        or ("phases" in spec and conq.phases_fault(job, spec, owner))
        or (("metrics" in spec or "unit_type" in spec) and conq.metrics_fault(job, spec, owner))
        or (spec.get("two_arms") == "follow" and conq.follow_fault(job, spec, owner))
        or (("primary" in spec or "guardrails" in spec) and conq.rules_fault(spec, conq.chosen_metrics(job, spec), owner))
        or conq.misfit_fault(job, spec)
    ) %}
{% endmacro %}


{% macro dates_fault(spec, owner) %}
    {% set fault = ("start" in spec and conq.date_fault(spec.start, "start of " ~ owner)) or conq.date_fault(spec.get("end"), "end of " ~ owner) %}
    {% if not fault and spec.get("start") and spec.get("end") and spec.start | string > spec.end | string %}
        {% do return("The start of " ~ owner ~ ", " ~ spec.start ~ ", is after the end, " ~ spec.end ~ ". Correct one of them.") %}
    {% endif %}
    {% do return(fault) %}
{% endmacro %}


{# The split `of_a_phase` may give an arm nothing, or one arm everything. #}
{% macro split_fault(split, owner, of_a_phase=false) %}
    {% set arms = split.values() | reject("eq", 0) | list | length if split is mapping else 0 %}
    {% if split is not none and (split is not mapping or (not arms if of_a_phase else split | length < 2)) %}
        {% do return("The split of " ~ owner ~ " must give each arm's share, as in {control: 95, treatment: 5}.") %}
    {% endif %}
    {% set faults = [] %}
    {% for variant, share in (split or {}).items() if not (of_a_phase and share == 0) %}
        {% do faults.append(conq.range_fault("The share of '" ~ variant ~ "' in " ~ owner, share, [0.000001, 1000000], whole=false)) %}
    {% endfor %}
    {% do return(conq.first_fault(faults)) %}
{% endmacro %}


{# A mistake in an experiment's `unit_type` or `metrics`. #}
{% macro metrics_fault(job, spec, owner) %}
    {% set faults = [conq.unit_type_fault(spec, conq.exposure_tables(job), owner)] %}
    {% set names = job.metrics | map(attribute="name") | list %}
    {% for name in conq.given_labels(spec.get("metrics")) if name not in names %}{% do faults.append(conq.choice_fault("A metric of " ~ owner, name, names)) %}{% endfor %}
    {% if not conq.chosen_metrics(job, spec) %}
        {% do faults.append("No metric is left for " ~ owner ~ ". In its key metrics, name a metric with the same unit_type as the "
            ~ "experiment, or remove that key to get all such metrics.") %}
    {% endif %}
    {% do return(conq.first_fault(faults)) %}
{% endmacro %}


{# An experiment's key that the tables or the settings cannot honour. #}
{% macro misfit_fault(job, spec) %}
    {% set sees_units = job.exposures or job.settings.unit_checks %}
    {% for scan in job.scans if not (scan.timed and job.exposures) %}
        {% set owner = "metric '" ~ scan.metrics[0].name ~ "'" %}
        {% for key, word in {"start": "a start", "end": "an end"}.items() if scan.time is none and spec.get(key) is not none %}
            {% do return("An experiment has " ~ word ~ ", so " ~ owner ~ " needs a time column.") %}
        {% endfor %}
        {% for key, words in {"window_days": "window_days runs from", "match_by_day": "match_by_day counts the whole day of"}.items() if spec.get(key) %}
            {% do return(words ~ " each unit's first exposure, so it needs exposures, and a time column both in them and in " ~ owner ~ ".") %}
        {% endfor %}
        {% if not scan.timed and conq.wants_timeline(job, spec) %}
            {% do return("planned_days and the timeline need counts by day, so " ~ owner ~ " needs a time column" ~ (", and the exposures one too." if job.exposures else ".")) %}
        {% elif spec.get("two_arms") == "first" and not (job.exposures or scan).time %}
            {% do return("two_arms: first keeps a unit in the arm that it entered first, so it needs times. Give "
                ~ ("the exposures" if job.exposures else owner) ~ " a time column.") %}
        {% endif %}
    {% endfor %}
    {% if not sees_units and spec.get("split") %}
        {% do return("split is checked against each arm's count of units. Without exposures, conq counts units only if unit_checks is "
            ~ "on. Turn unit_checks on, or remove split.") %}
    {% endif %}
    {% do return("two_arms: first needs each unit's first arm, which conq does not look for with unit_checks: false. "
        ~ "Turn unit_checks on." if not sees_units and spec.get("two_arms") == "first" else none) %}
{% endmacro %}


{# A key among some that are `given` that has no effect in any of the `specs` which it reaches. #}
{% macro idle_key_fault(given, specs) %}
    {% set used = {} %}
    {% for spec in specs %}
        {% for key, value in spec.items() if value %}{% do used.update({key: true}) %}{% endfor %}
    {% endfor %}
    {% if given.get("complete_windows") and "window_days" not in used %}
        {% do return("complete_windows leaves out the units whose window is still open, so it needs window_days. "
            ~ "Set window_days, or remove complete_windows.") %}
    {% endif %}
    {% do return(conq.idle_accept_fault() if given.get("accept") and "primary" not in used and "guardrails" not in used else none) %}
{% endmacro %}
