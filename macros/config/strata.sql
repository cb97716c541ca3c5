{#
    What a metric's `stratify_by` gives it: those `names`, and the `dimensions` among them that are read from its events.
    The others are columns that its `exposures` keep.
#}
{% macro resolve_strata(spec, scan, exposures, owner) %}
    {% set names = conq.as_list(spec.stratify_by) | map("string") | unique | list %}
    {% set of_events = names | reject("in", exposures.dimensions | map(attribute="name") | list if exposures else []) | list %}
    {% if of_events and spec.get("per_unit") %}
        {% do conq.refuse(
            "With per_unit, " ~ owner ~ " has one value for each unit, and a unit's events can differ in '" ~ of_events[0]
            ~ "'. Stratify the metric by a column of the exposures, or remove stratify_by."
        ) %}
    {% endif %}
    {% for name in of_events %}
        {% do conq.check_stratum_column(name, scan, exposures, owner) %}
    {% endfor %}
    {% do return({"names": names, "dimensions": conq.dimension_list(scan.table, of_events, scan.unit)}) %}
{% endmacro %}


{% macro check_stratum_column(name, scan, exposures, owner) %}
    {% if conq.is_dimension_sql(scan.table, name) %}
        {% do return(none) %}
    {% elif conq.find_column(scan.table, name) is none and exposures and exposures.table.columns and conq.find_column(exposures.table, name) %}
        {% do conq.refuse(
            "'" ~ name ~ "' in stratify_by of " ~ owner ~ " is a column of the exposures. Add attributes: [" ~ name
            ~ "] to conq_exposures, so that conq stores that column."
        ) %}
    {% endif %}
    {% for role, sql in {"unit": scan.unit, "arm": scan.variant}.items() if sql == conq.column_sql(scan.table, name) %}
        {% do conq.refuse(
            "'" ~ name ~ "' in stratify_by of " ~ owner ~ " is the " ~ role ~ ", so no stratum would hold two arms to compare. "
            ~ "Stratify by a column that all arms share, such as a page type."
        ) %}
    {% endfor %}
{% endmacro %}


{# Whether any of a job's results are stratified, by a metric's columns or by an experiment's phases. #}
{% macro has_strata(job) %}
    {% do return(not not (job.has_phases or job.metrics | selectattr("stratify_by") | list)) %}
{% endmacro %}


{# The filter for the rows of those results, from SQL for their experiment and their metric. #}
{% macro is_stratified(job, experiment, metric) %}
    {% set names = job.metrics | selectattr("stratify_by") | map(attribute="name") | list %}
    {% set tests = [names and metric ~ " in " ~ conq.text_list(names), conq.experiment_has(job, "phases", experiment)] %}
    {% do return("(" ~ tests | select | join(" or ") ~ ")") %}
{% endmacro %}
