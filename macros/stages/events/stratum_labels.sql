{#
    A row of the sketch names its `stratum`. A stored row has only the labels of `stratify_by` there. Its phases are added
    when it is read, so that a new phase changes no earlier day.
#}

{# SQL for the labels of a metric's `stratify_by`, as in "os=ios | page=home". `columns` has SQL for the label of each dimension, by name. #}
{% macro stratum_label(metric, columns) %}
    {% set labels = [] %}
    {% for name in metric.stratify_by %}
        {# Doubling the separator keeps two lists of labels from joining into one text. #}
        {% set label = "replace(" ~ columns[name] ~ ", '|', '||')" if metric.stratify_by[1:] else columns[name] %}
        {% do labels.append(conq.text_literal(name ~ "=") ~ " || " ~ label) %}
    {% endfor %}
    {% do return(labels | join(" || ' | ' || ") or "''") %}
{% endmacro %}


{#
    SQL for a stratum that opens with the first days of two phases, as in "1970-01-01/2026-03-04 os=ios": that in which its
    units entered, and that of its events. Those of a unit-level metric have no day of their own.
#}
{% macro phased_stratum(job, stratum, experiment, entry_day, event_day=none) %}
    {% if not job.has_phases %}
        {% do return(stratum) %}
    {% endif %}
    {% set days = [] %}
    {% for day in [entry_day, event_day or entry_day] %}
        {% do days.append(conq.by_phase(job, experiment, day, conq.day_literal(0), conq.day_literal)) %}
    {% endfor %}
    {% set phases = days | join(" || '/' || ") ~ " || ' '" %}
    {% do return("(case when " ~ conq.experiment_has(job, "phases", experiment) ~ " then " ~ phases ~ " else '' end || " ~ stratum ~ ")") %}
{% endmacro %}


{# SQL for the labels of `stratify_by` in such a stratum. #}
{% macro without_phases(job, stratum, experiment) %}
    {% set is_phased = conq.experiment_has(job, "phases", experiment) %}
    {% do return("case when " ~ is_phased ~ " then substr(" ~ stratum ~ ", 23) else " ~ stratum ~ " end" if is_phased else stratum) %}
{% endmacro %}


{% macro day_literal(day) %}
    {% do return("'" ~ conq.day_text(day) ~ "'") %}
{% endmacro %}


{# SQL for the labels that a stored row has, if its metric is still stratified. Days that were kept without them are one stratum. #}
{% macro stored_stratum(job, alias, metric_name) %}
    {% set names = job.metrics | selectattr("stratify_by") | map(attribute="name") | list %}
    {% do return("case when " ~ metric_name ~ " in " ~ conq.text_list(names) ~ " then coalesce(nullif(" ~ alias ~ ".stratum, ''), '(not stored)') else '' end"
        if names else "''") %}
{% endmacro %}


{# SQL for the stratum of a unit in a unit-level metric, from a row that has the columns of the units and the `metric`. #}
{% macro unit_stratum(job, metrics, alias) %}
    {% set columns, branches = {}, [] %}
    {% for dimension in job.unit_dimensions %}{% do columns.update({dimension.name: alias ~ ".segment_" ~ loop.index}) %}{% endfor %}
    {% for metric in metrics if metric.stratify_by %}
        {% do branches.append("when " ~ conq.text_literal(metric.name) ~ " then " ~ conq.stratum_label(metric, columns)) %}
    {% endfor %}
    {% set labels = "case " ~ alias ~ ".metric " ~ branches | join(" ") ~ " else '' end" if branches else "''" %}
    {% do return(conq.phased_stratum(job, labels, alias ~ ".experiment", conq.day_of_date(alias ~ ".exposed_on"))) %}
{% endmacro %}
