{# The part of a metric that says how its table is read. Metrics that agree on it share one scan. #}
{% macro resolve_scan(spec, table, exposures, stored, owner) %}
    {% for key in ["variant", "experiment"] if exposures and spec.get(key) is not none %}
        {% do conq.refuse("Remove '" ~ key ~ "' from " ~ owner ~ ": with exposures, the " ~ key ~ " comes from them.") %}
    {% endfor %}
    {% set read = {} %}
    {% for key in ["unit", "variant", "experiment"] %}
        {% do read.update({key: conq.column_sql(table, spec.get(key))}) %}
    {% endfor %}
    {% do read.update(conq.resolve_days(spec, table, owner)) %}
    {# Users see the key in conq_units, and it tells a quoted date from a bare one. dbt 2 cannot, so it takes the date as bare. #}
    {% set key = conq.scan_key(spec, table, spec.get("since") if conq.is_dbt_2() else none) %}
    {% set timed = read.time is not none and (not exposures or exposures.time is not none) %}
    {% do return(dict(
        read,
        key=key,
        table=table,
        timed=timed,
        daily=stored and read.time is not none,
        assigned_by="exposures" if exposures else key,
        uses=conq.table_uses(table, dict(conq.reading_keys(spec))),
        rows_are_units=false,
        first_day=none,
        skipped_days=[],
        experiments_to_read=none,
        unit_filter=none,
    )) %}
{% endmacro %}


{# The keys of a metric or of the exposures that say when a row happened, and which days are read. Their types are learnt later. #}
{% macro resolve_days(spec, table, owner) %}
    {% for key in ["partition", "since"] if spec.get(key) is not none and spec.get("time") is none %}
        {% do conq.refuse("'" ~ key ~ "' in " ~ owner ~ " needs the key 'time' as well.") %}
    {% endfor %}
    {% do return({
        "time": conq.column_sql(table, spec.get("time")),
        "time_kind": none,
        "time_zone": "UTC",
        "partition": conq.column_sql(table, spec.get("partition")),
        "partition_kind": none,
        "since": conq.day_number(spec.get("since"), "since of " ~ owner),
    }) %}
{% endmacro %}


{# The pairs of a metric's keys that say how its table is read. #}
{% macro reading_keys(spec) %}
    {% do return(spec | dictsort | selectattr("0", "in", ["unit", "variant", "experiment", "time", "partition", "since"]) | rejectattr("1", "none") | list) %}
{% endmacro %}


{# `date` is as in `fingerprint`. #}
{% macro scan_key(spec, table, date) %}
    {% do return(table.label ~ ":" ~ conq.fingerprint(conq.reading_keys(spec), date)[:6]) %}
{% endmacro %}


{# A scan together with its metrics, and the columns that any of them is broken down or stratified by. #}
{% macro scan_of(scan, metrics) %}
    {% set dimensions = [] %}
    {% for metric in metrics %}
        {% for dimension in (conq.read_dimensions(metric) if metric.dimensions or metric.stratum_dimensions else []) %}
            {% do dimensions.append(dimension) if dimension not in dimensions %}
        {% endfor %}
    {% endfor %}
    {% do return(dict(scan, metrics=metrics, dimensions=dimensions)) %}
{% endmacro %}


{#
    A copy of a job that has no breakdowns but some pairs of a metric and a dimension. With none, it gives the whole
    population alone.
#}
{% macro without_dimensions(job, kept=[]) %}
    {% set scans = [] %}
    {% for scan in job.scans %}
        {% set metrics = [] %}
        {% for metric in scan.metrics %}
            {% set names = kept | selectattr("0", "eq", metric.name) | map("last") | list %}
            {% do metrics.append(conq.replaced(metric, {
                "dimensions": metric.dimensions | selectattr("name", "in", names) | list,
                "unit_dimensions": metric.unit_dimensions | select("in", kept | map("last") | list) | list,
            })) %}
        {% endfor %}
        {% do scans.append(conq.scan_of(scan, metrics)) %}
    {% endfor %}
    {% set metrics = scans | map(attribute="metrics") | sum(start=[]) %}
    {% set parts = metrics | map(attribute="dimensions") | sum(start=[]) | map(attribute="parts") | map("list") | sum(start=[]) %}
    {% set needed = kept | map("last") | list + parts | map(attribute="name") | list + metrics | map(attribute="stratify_by") | map("list") | sum(start=[]) %}
    {% do return(conq.replaced(job, {
        "scans": scans,
        "metrics": metrics,
        "unit_dimensions": job.unit_dimensions | selectattr("name", "in", needed) | list,
    })) %}
{% endmacro %}


{% macro has_dimensions(job) %}
    {% do return(not not (job.metrics | selectattr("unit_dimensions") | list or job.metrics | selectattr("dimensions") | list)) %}
{% endmacro %}


{# Each metric's name, with what gives its units their arms. #}
{% macro metric_sources(job) %}
    {% set pairs = [] %}
    {% for scan in job.scans %}
        {% for metric in scan.metrics %}{% do pairs.append([metric.name, scan.assigned_by]) %}{% endfor %}
    {% endfor %}
    {% do return(pairs) %}
{% endmacro %}


{#
    Whether a scan that is not kept by day also counts its events by day and bucket, for the check of bad days.
    Those rows have the kind and the dimension `day_counts`, so that no other reader of the sketch takes them.
#}
{% macro adds_day_counts(job, scan) %}
    {% do return(job.checks_days and scan.time is not none and not scan.daily) %}
{% endmacro %}
