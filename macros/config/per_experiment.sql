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
    {% set alike = {} %}
    {% for name, value in values.items() if value != usual %}{% do alike.setdefault([value] | string, [value, []])[1].append(name) %}{% endfor %}
    {% if not alike %}
        {% do return(none if usual is none else conq.constant(usual)) %}
    {% endif %}
    {% set branches = [] %}
    {% for value, names in alike.values() %}
        {% do branches.append("when " ~ experiment ~ " in " ~ conq.text_list(names) ~ " then " ~ conq.constant(value)) %}
    {% endfor %}
    {% do return("case " ~ branches | join(" ") ~ " else " ~ conq.constant(usual) ~ " end") %}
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


{#
    A copy of a job without the options of the other experiments, which would only lengthen the SQL for these `names`. The rows that
    belong to no one experiment depend on the earliest start, and on whether there are windows, phases or moves, so four others may stay.
#}
{% macro for_some_experiments(job, names) %}
    {% set earliest = job.experiments.items() | selectattr("1.first_day") | sort(attribute="1.first_day") | map("first") | list %}
    {% set windowed = job.experiments.items() | selectattr("1.window_us") | map("first") | list %}
    {% set phased = job.experiments.items() | selectattr("1.phases") | map("first") | list %}
    {% set followed = job.experiments.items() | selectattr("1.follows") | map("first") | list %}
    {% set kept = ["*", conq.all_label()] + names + earliest[:1] + windowed[:1] + phased[:1] + followed[:1] %}
    {% do return(dict(job, experiments=dict(job.experiments.items() | selectattr("0", "in", kept) | list))) %}
{% endmacro %}
