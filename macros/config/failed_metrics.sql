{# In dbt, a metric that has a fault of its own is left out of a run, so that the other metrics still get their results. #}

{# A copy of a job without some metrics. `faults` says why, by name. If no metric would be left, the run is refused. #}
{% macro without_failed_metrics(job, faults) %}
    {% set scans = [] %}
    {% for scan in job.scans %}
        {% set sound = scan.metrics | rejectattr("name", "in", faults | list) | list %}
        {% do scans.append(conq.scan_of(scan, sound)) if sound %}
    {% endfor %}
    {% do conq.refuse(faults.values() | first) if not scans %}
    {% do return(conq.replaced(job, {
        "scans": scans, "metrics": job.metrics | rejectattr("name", "in", faults | list) | list, "failed": dict(job.failed, **faults),
    })) %}
{% endmacro %}


{# Why a metric cannot be read from its table: the first column that it names and the table lacks, or none. #}
{% macro missing_column_fault(spec, table, exposures) %}
    {% set names = [] %}
    {% for key in ["unit", "variant", "experiment", "time", "partition"] if spec.get(key) is not none %}{% do names.append(spec[key]) %}{% endfor %}
    {% for key in ["value", "value_high"] + conq.row_keys() | list if spec.get(key) is string and spec[key] not in table.columns %}
        {% do names.append(spec[key]) if conq.names_a_column(table, spec[key]) %}
    {% endfor %}
    {% set by = conq.as_list(spec.get("by") or none) + conq.as_list(spec.get("stratify_by")) %}
    {% for name, entry in (conq.by_entries(by) if by else {}).items() if entry not in table.columns %}
        {% do names.extend(conq.crossed_names(table, entry) | reject("in", exposures + ["days_since_exposure"]) | list) if name not in exposures %}
    {% endfor %}
    {% for name in names if name not in table.columns and conq.find_column(table, name) is none and not conq.reaches_inside(table, name) %}
        {% do return("Metric '" ~ conq.metric_name(spec) ~ "' cannot be read. " ~ conq.missing_column_words(table, name)) %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}
