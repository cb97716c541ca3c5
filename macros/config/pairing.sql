{# The kind of randomization unit that some keys name, or none. #}
{% macro unit_type_of(spec) %}
    {% do return(none if spec.get("unit_type") is none else conq.given_label(spec.unit_type)) %}
{% endmacro %}


{# The unit types of some tables of exposures. #}
{% macro unit_types(tables) %}
    {% do return(tables | map(attribute="unit_type") | reject("none") | unique(case_sensitive=true) | list) %}
{% endmacro %}


{% macro unit_type_fault(spec, tables, owner) %}
    {% if spec.get("unit_type") is none %}
        {% do return(none) %}
    {% elif not conq.unit_types(tables) %}
        {% do return("The unit_type of " ~ owner ~ " chooses an entry of the exposures, but no entry has a unit_type. "
            ~ "Give the exposures a unit_type, or remove it from " ~ owner ~ ".") %}
    {% endif %}
    {% do return(conq.choice_fault("The unit_type of " ~ owner, conq.unit_type_of(spec), conq.unit_types(tables))) %}
{% endmacro %}


{# The tables of exposures whose units a metric can be joined to. Ids of two types can look alike, so nothing is guessed. #}
{% macro own_exposures(spec, tables, owner) %}
    {% do conq.refuse_any(conq.unit_type_fault(spec, tables, owner)) %}
    {% if spec.get("unit_type") is none and conq.unit_types(tables)[1:] %}
        {% do conq.refuse("The exposures have several kinds of unit, so give " ~ owner ~ " a unit_type: " ~ conq.unit_types(tables) | join(" or ") ~ ".") %}
    {% endif %}
    {% do return(tables if spec.get("unit_type") is none else tables | selectattr("unit_type", "eq", conq.unit_type_of(spec)) | list) %}
{% endmacro %}


{# Those of the exposures' dimensions that a metric has, each paired with its place among all, from 1. #}
{% macro numbered_unit_dimensions(job, metric) %}
    {% set pairs = [] %}
    {% for dimension in job.unit_dimensions %}{% do pairs.append([loop.index, dimension]) if dimension.name in metric.unit_dimensions %}{% endfor %}
    {% do return(pairs) %}
{% endmacro %}


{% macro unit_dimensions_of(job, metric) %}
    {% do return(job.unit_dimensions | selectattr("name", "in", metric.unit_dimensions) | list) %}
{% endmacro %}


{# Whether any experiment can lack any metric. #}
{% macro is_selective(job) %}
    {% do return(not not (job.other_exposures or job.stopped or conq.any_experiment_has(job, "metrics"))) %}
{% endmacro %}


{# The names of an experiment's metrics: those that it lists, of the unit type of its exposures. #}
{% macro metrics_of(job, name) %}
    {% set experiment = job.experiments.get(name, job.experiments["*"]) %}
    {% set unit_type = conq.exposure_tables(job)[job.exposed_in[name]].unit_type if name in job.exposed_in else experiment.unit_type %}
    {% set names = (job.metrics | selectattr("unit_type", "eq", unit_type) if unit_type else job.metrics) | map(attribute="name") %}
    {% do return([] if name in job.stopped else (names if experiment.metrics is none else names | select("in", experiment.metrics)) | list) %}
{% endmacro %}


{# Those of some experiments that have a metric. "(all)" has every one. #}
{% macro experiments_with(job, metric_name, names) %}
    {% if not conq.is_selective(job) %}
        {% do return(names | list) %}
    {% endif %}
    {% set found = [] %}
    {% for name in names %}{% do found.append(name) if name == conq.all_label() or metric_name in conq.metrics_of(job, name) %}{% endfor %}
    {% do return(found) %}
{% endmacro %}


{# The metrics that no experiment has. #}
{% macro unused_metrics(job) %}
    {% set used = [] %}
    {% for name in job.exposed_in or job.experiments %}{% do used.extend(conq.metrics_of(job, name) | reject("in", used) | list) %}{% endfor %}
    {% do return(job.metrics | map(attribute="name") | reject("in", used) | list) %}
{% endmacro %}


{# The filter that leaves out the rows of a metric in an experiment that does not have it; none if all have all. #}
{% macro is_paired(job) %}
    {% if not conq.is_selective(job) %}
        {% do return(none) %}
    {% endif %}
    {% set names = (job.experiments | list + job.exposed_in | list + job.stopped | list) | reject("eq", "*") | unique(case_sensitive=true) | list %}
    {% set all_metrics = job.metrics | map(attribute="name") | list %}
    {% set groups = {} %}
    {% for name in names %}
        {% set lacking = all_metrics | reject("in", conq.metrics_of(job, name)) | list %}
        {% do groups.setdefault(lacking | string, [lacking, []])[1].append(name) if lacking %}
    {% endfor %}
    {% set clauses = [] %}
    {% for lacking, experiments in groups.values() %}
        {% do clauses.append("experiment in " ~ conq.text_list(experiments) ~ " and metric in " ~ conq.text_list(lacking)) %}
    {% endfor %}
    {% set usually_lacking = all_metrics | reject("in", conq.metrics_of(job, "*")) | list %}
    {% do clauses.append("experiment not in " ~ conq.text_list(names + [conq.all_label()]) ~ " and metric in " ~ conq.text_list(usually_lacking)) if usually_lacking %}
    {% do return("not ((" ~ clauses | join(") or (") ~ "))" if clauses else none) %}
{% endmacro %}


{# Some rows that have an experiment and a metric, without those of the pairs that are not wanted. #}
{% macro paired_rows(job, rows) %}
    {% set filter = conq.is_paired(job) %}
    {% do return("select * from " ~ conq.from_item(rows) ~ " as all_pairs where " ~ filter if filter else rows) %}
{% endmacro %}


{# The stopped experiments, each in one spelling. #}
{% macro stopped_names(job) %}
    {% do return(job.stopped.values() | map(attribute="name") | unique(case_sensitive=true) | list) %}
{% endmacro %}
