{# The first mistake in an experiment's `phases`, or none. #}
{% macro phases_fault(job, spec, owner) %}
    {% set phases = conq.as_list(spec.phases) %}
    {% if phases | reject("mapping") | list %}
        {% do return("The phases of " ~ owner ~ " must be a list such as [{start: 2026-03-04, split: {control: 70, treatment: 30}}].") %}
    {% elif phases | length > conq.limits().phases %}
        {% do return(
            "There are " ~ phases | length ~ " phases in " ~ owner ~ "; the limit is " ~ conq.limits().phases
            ~ ". List only the days on which the split changed, or set start to a later day."
        ) %}
    {% endif %}
    {% set faults, starts = [], [] %}
    {% for phase in phases %}
        {% set name = "phase " ~ loop.index ~ " of " ~ owner %}
        {% set start = phase.get("start") | string %}
        {% do faults.extend([
            conq.keys_fault(phase, ["start", "split"], name, ["start"]),
            conq.date_fault(phase.get("start"), "start of " ~ name),
            conq.split_fault(phase.get("split"), name, true),
            starts | length and start <= starts[-1] and "The start of " ~ name ~ ", " ~ start ~ ", is not after the start of the previous phase, "
                ~ starts[-1] ~ ". List each phase once, from the earliest to the latest.",
        ]) %}
        {% do starts.append(start) %}
    {% endfor %}
    {% do return(conq.first_fault(faults + [phases and conq.phases_misfit(job)])) %}
{% endmacro %}


{# Why the tables or the settings cannot tell in which phase a unit entered, or none. #}
{% macro phases_misfit(job) %}
    {% for scan in job.scans if not scan.timed %}
        {% do return(
            "phases needs to know when each unit entered and when each event happened. Give metric '" ~ scan.metrics[0].name
            ~ "' a time column" ~ (", and the exposures one too." if job.exposures else ".")
        ) %}
    {% endfor %}
    {% do return(none if job.has_units else "phases needs to know when each unit entered, and without exposures conq finds that only "
        ~ "if unit_checks is on. Turn unit_checks on.") %}
{% endmacro %}


{# Why an experiment cannot have `two_arms: follow`, or none. #}
{% macro follow_fault(job, spec, owner) %}
    {% if not spec.get("phases") %}
        {% do return(
            "two_arms: follow lets a unit change arms once in each phase, so " ~ owner
            ~ " needs phases. List the days on which units were moved, as in phases: [{start: 2026-03-04}]."
        ) %}
    {% endif %}
    {% set way_out = ", or use two_arms: first." if not job.stored else ", leave it out of the experiment's metrics, or use two_arms: first." %}
    {% for metric in conq.chosen_metrics(job, spec) if metric.per_unit or metric.cuped_days %}
        {% set opening = "With two_arms: follow, a unit of " ~ owner ~ " can have events in two arms, so " %}
        {% do return(
            opening ~ "the unit's single value of metric '" ~ metric.name ~ "' belongs to neither arm. Remove per_unit from that metric" ~ way_out
            if metric.per_unit else
            opening ~ "CUPED's confidence intervals would not be valid for metric '" ~ metric.name ~ "'. Give that metric cuped_days: 0" ~ way_out
        ) %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}


{# How often a unit of any of some experiments may change arms. #}
{% macro most_moves(experiments) %}
    {% set counts = experiments.values() | selectattr("follows") | map(attribute="phases") | map("length") | list %}
    {% do return(counts | max + 1 if counts else 0) %}
{% endmacro %}


{# Every phase of an experiment, the days before the first listed one included. Without phases, that is all of its days. #}
{% macro all_phases(experiment) %}
    {% do return([{"first_day": 0, "split": experiment.split}] + (experiment.phases or []) | list) %}
{% endmacro %}


{# Each listed phase with its `first_day` and any `split`; none without phases. The days before the first are a phase too. #}
{% macro resolve_phases(given) %}
    {% set phases = [] %}
    {% for phase in conq.as_list(given) %}
        {% do phases.append({"first_day": conq.day_of_text(phase.start), "split": conq.split_shares(phase.get("split"))}) %}
    {% endfor %}
    {% do return(phases or none) %}
{% endmacro %}


{# SQL for the first day of the phase that a `day` is in, or for 0 before the first listed one and without phases. #}
{% macro phase_start(job, experiment, day) %}
    {% do return(conq.by_phase(job, experiment, day, 0, conq.constant)) %}
{% endmacro %}


{# SQL for what the macro `spell` makes of that first day, or for `otherwise`. #}
{% macro by_phase(job, experiment, day, otherwise, spell) %}
    {% set cases, branches = {}, [] %}
    {% for name, spec in job.experiments.items() %}
        {% set tests = [] %}
        {% for phase in (spec.phases or []) | reverse %}
            {% do tests.append("when " ~ day ~ " >= " ~ phase.first_day ~ " then " ~ spell(phase.first_day)) %}
        {% endfor %}
        {% do cases.update({name: "case " ~ tests | join(" ") ~ " else " ~ otherwise ~ " end" if tests else otherwise | string}) %}
    {% endfor %}
    {% for name, sql in cases.items() if sql != cases["*"] %}
        {% do branches.append("when " ~ experiment ~ " = " ~ conq.text_literal(name) ~ " then " ~ sql) %}
    {% endfor %}
    {% do return("case " ~ branches | join(" ") ~ " else " ~ cases["*"] ~ " end" if branches else cases["*"]) %}
{% endmacro %}
