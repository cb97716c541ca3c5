{# The keys of one experiment. #}
{% macro experiment_keys() %}
    {% do return([
        "control", "split", "start", "end", "window_days", "complete_windows", "match_by_day", "two_arms",
        "planned_days", "timeline", "primary", "guardrails", "accept",
    ]) %}
{% endmacro %}


{# Each named experiment's options, under every spelling of its name. The key "*" holds those of all the others. #}
{% macro resolve_experiments(given, settings, metrics) %}
    {% if given is not mapping %}
        {% do conq.refuse("The experiments must be a mapping from each name to its " ~ conq.experiment_keys() | join(", ") ~ ".") %}
    {% endif %}
    {% set named = {} %}
    {% for name in (["*"] + given | list) | unique(case_sensitive=true) %}
        {% do conq.check_keys(given.get(name) or {}, conq.experiment_keys(), "experiment '" ~ name ~ "'") %}
        {% set spec = dict(given.get("*") or {}, **(given.get(name) or {})) %}
        {% do named.update({conq.given_label(name): conq.resolve_experiment(conq.given_label(name), spec, settings, metrics)}) %}
    {% endfor %}
    {% for name, spec in given.items() if spec and spec.get("complete_windows") %}
        {% if not (named.values() | selectattr("window_us") | list if name == "*" else named[conq.given_label(name)].window_us) %}
            {% do conq.refuse("complete_windows leaves out the units whose window is still open, so it needs window_days. Give that too.") %}
        {% endif %}
    {% endfor %}
    {% for name, spec in given.items() if spec and spec.get("accept") %}
        {% do conq.refuse_idle_accept() if not (named.values() | selectattr("rules") | list if name == "*" else named[conq.given_label(name)].rules) %}
    {% endfor %}
    {% set experiments = {} %}
    {% for spelling, name in conq.by_spelling(named).items() %}{% do experiments.update({spelling: named[name]}) %}{% endfor %}
    {% do return(experiments) %}
{% endmacro %}


{% macro resolve_experiment(name, spec, settings, metrics) %}
    {% set owner = "the experiments" if name == "*" else "experiment '" ~ name ~ "'" %}
    {% if spec.get("window_days") is not none %}
        {% do conq.check_range("window_days of " ~ owner, spec.window_days, [0.0001, 3650], whole=false) %}
    {% endif %}
    {% do conq.check_choice("two_arms of " ~ owner, spec.get("two_arms") or "drop", ["drop", "first"]) %}
    {% for key in ["complete_windows", "match_by_day", "timeline"] %}
        {% do conq.check_choice(key ~ " of " ~ owner, spec.get(key) or false, [true, false]) %}
    {% endfor %}
    {% if spec.get("planned_days") is not none %}
        {% do conq.check_range("planned_days of " ~ owner, spec.planned_days, conq.limits().planned_days) %}
    {% endif %}
    {% set first_day = conq.day_number(spec.get("start"), "start of " ~ owner) %}
    {% set last_day = conq.day_number(spec.get("end"), "end of " ~ owner) %}
    {% if first_day is not none and last_day is not none and first_day > last_day %}
        {% do conq.refuse("The start of " ~ owner ~ ", " ~ spec.start ~ ", is after the end, " ~ spec.end ~ ". Correct one of them.") %}
    {% endif %}
    {% do return({
        "name": name,
        "control": conq.given_label(spec.control) if spec.get("control") is not none else settings.control,
        "split": conq.split_shares(spec.get("split"), owner),
        "first_day": first_day if first_day and first_day > 0 else none,
        "last_day": last_day,
        "window_us": (spec.window_days * conq.day_us()) | round | int if spec.get("window_days") else none,
        "complete_windows": true if spec.get("complete_windows") and spec.get("window_days") else none,
        "match_by_day": true if spec.get("match_by_day") else none,
        "two_arms": spec.get("two_arms") or "drop",
        "planned_days": spec.planned_days | int if spec.get("planned_days") else none,
        "timeline": true if spec.get("planned_days") or (settings.timeline if spec.get("timeline") is none else spec.timeline) else none,
        "rules": conq.decision_rules(spec, metrics, owner),
        "accept": conq.as_list(spec.get("accept")),
    }) %}
{% endmacro %}


{# An expected split such as {control: 95, treatment: 5}, as shares that sum to one. #}
{% macro split_shares(split, owner) %}
    {% if split is none %}
        {% do return(none) %}
    {% elif split is not mapping or split | length < 2 %}
        {% do conq.refuse("The split of " ~ owner ~ " must give each arm's share, as in {control: 95, treatment: 5}.") %}
    {% endif %}
    {% for variant, share in split.items() %}
        {% do conq.check_range("The share of '" ~ variant ~ "' in " ~ owner, share, [0.000001, 1000000], whole=false) %}
    {% endfor %}
    {% set shares = {} %}
    {% for variant, share in split.items() %}
        {% do shares.update({conq.given_label(variant): share / split.values() | sum}) %}
    {% endfor %}
    {% do return(shares) %}
{% endmacro %}


{# A copy of a job in which no experiment with a plan counts a day that has not ended. #}
{% macro with_ended_days(job, today) %}
    {% set experiments = {} %}
    {% for name, experiment in job.experiments.items() %}
        {% set last_day = [experiment.last_day or today, today - 1] | min if experiment.planned_days else experiment.last_day %}
        {% do experiments.update({name: conq.replaced(experiment, {"last_day": last_day})}) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"experiments": experiments})) %}
{% endmacro %}


{# The options of the experiment that has this name. #}
{% macro experiment_named(job, name) %}
    {% do return(job.experiments.get(name, job.experiments["*"])) %}
{% endmacro %}


{# Whether any experiment has an option set. #}
{% macro any_experiment_has(job, key) %}
    {% do return(job.experiments.values() | rejectattr(key, "none") | list | length > 0) %}
{% endmacro %}


{# SQL for one property of whichever experiment a row belongs to; none if no experiment has it. #}
{% macro per_experiment(job, key, experiment) %}
    {% set values = {} %}
    {% for name, spec in job.experiments.items() %}{% do values.update({name: spec[key]}) %}{% endfor %}
    {% do return(conq.by_experiment(values, experiment)) %}
{% endmacro %}


{# SQL for the value that a mapping has for a row's experiment, or else for "*"; none if all are none. #}
{% macro by_experiment(values, experiment) %}
    {% set usual = values["*"] %}
    {% set branches = [] %}
    {% for name, value in values.items() if value != usual %}
        {% do branches.append("when " ~ conq.text_literal(name) ~ " then " ~ conq.constant(value)) %}
    {% endfor %}
    {% if not branches %}
        {% do return(none if usual is none else conq.constant(usual)) %}
    {% endif %}
    {% do return("case " ~ experiment ~ " " ~ branches | join(" ") ~ " else " ~ conq.constant(usual) ~ " end") %}
{% endmacro %}


{# SQL for the start of a row's experiment, or the earliest start for a row that names none; none if no experiment has one. #}
{% macro start_or_earliest(job, experiment) %}
    {% set days = {} %}
    {% for name, spec in job.experiments.items() %}{% do days.update({name: spec.first_day}) %}{% endfor %}
    {% do days.update({conq.all_label(): days.values() | select | min | default(0) or none}) %}
    {% do return(conq.by_experiment(days, experiment)) %}
{% endmacro %}


{# The filter for the rows of the experiments that have an option set; none if no experiment has it. #}
{% macro experiment_has(job, key, experiment) %}
    {% set is_usual = job.experiments["*"][key] is not none %}
    {% set others = [] %}
    {% for name, spec in job.experiments.items() if (spec[key] is not none) != is_usual %}{% do others.append(name) %}{% endfor %}
    {% if not others %}
        {% do return("1 = 1" if is_usual else none) %}
    {% endif %}
    {% do return(experiment ~ (" not in " if is_usual else " in ") ~ conq.text_list(others)) %}
{% endmacro %}
