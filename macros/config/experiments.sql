{# Each named experiment's control, split, limits in time and rule for units in two arms. The key "*" holds those of all the others. #}
{% macro resolve_experiments(given, settings) %}
    {% set keys = ["control", "split", "end", "window_days", "two_arms"] %}
    {% if given is not mapping %}
        {% do conq.refuse("The experiments must be a mapping from each name to its " ~ keys | join(", ") ~ ".") %}
    {% endif %}
    {% set experiments = {} %}
    {% for name in (["*"] + given | list) | unique(true) %}
        {% set owner = "experiment '" ~ name ~ "'" %}
        {% do conq.check_keys(given.get(name) or {}, keys, owner) %}
        {% set spec = dict(given.get("*") or {}, **(given.get(name) or {})) %}
        {% if spec.get("window_days") is not none %}
            {% do conq.check_range("window_days of " ~ owner, spec.window_days, [0.0001, 3650], whole=false) %}
        {% endif %}
        {% do conq.check_choice("two_arms of " ~ owner, spec.get("two_arms") or "drop", ["drop", "first"]) %}
        {% do experiments.update({conq.given_label(name): {
            "control": conq.given_label(spec.control) if spec.get("control") is not none else settings.control,
            "split": conq.split_shares(spec.get("split"), owner),
            "last_day": conq.day_number(spec.get("end"), "end of " ~ owner),
            "window_us": (spec.window_days * conq.day_us()) | round | int if spec.get("window_days") else none,
            "two_arms": spec.get("two_arms") or "drop",
        }}) %}
    {% endfor %}
    {% do return(experiments) %}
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
    {% set usual = job.experiments["*"][key] %}
    {% set branches = [] %}
    {% for name, spec in job.experiments.items() if spec[key] != usual %}
        {% do branches.append("when " ~ conq.text_literal(name) ~ " then " ~ conq.constant(spec[key])) %}
    {% endfor %}
    {% if not branches %}
        {% do return(none if usual is none else conq.constant(usual)) %}
    {% endif %}
    {% do return("case " ~ experiment ~ " " ~ branches | join(" ") ~ " else " ~ conq.constant(usual) ~ " end") %}
{% endmacro %}
