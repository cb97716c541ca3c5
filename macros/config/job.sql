{#
    Everything that the stages need to know, checked once and never changed. conq_sql/job/types.py describes its keys.
    `tables` holds each metric's input table, in order.
#}
{% macro resolve_job(
    metrics, tables, exposures=none, exposures_table=none, experiments={}, settings={}, stored=false, same_id_type=false
) %}
    {% set settings = conq.resolve_settings(settings) %}
    {% set exposures = conq.resolve_exposures(exposures, exposures_table) if exposures is not none else none %}
    {% set resolved = [] %}
    {% set by_scan = {} %}
    {% for spec in metrics %}
        {% set owner = "metric '" ~ conq.metric_name(spec) ~ "'" if spec is mapping else "metric " ~ loop.index %}
        {% do conq.check_keys(spec, conq.metric_keys(), owner, ["unit"] if exposures else ["unit", "variant"]) %}
        {% set scan = conq.resolve_scan(spec, tables[loop.index0], exposures, stored, owner) %}
        {% set metric = conq.resolve_metric(spec, scan, exposures, settings, owner) %}
        {% if metric.name in resolved | map(attribute="name") | list + [conq.all_label()] or conq.is_pre_series(metric.name) %}
            {% do conq.refuse("The metric name '" ~ metric.name ~ "' is taken. Give each metric a name of its own.") %}
        {% endif %}
        {% do resolved.append(metric) %}
        {% do by_scan.setdefault(scan.key, [scan, []])[1].append(metric) %}
    {% else %}
        {% do conq.refuse("There is no metric. Name at least one value.") %}
    {% endfor %}
    {% set scans = [] %}
    {% set experiments = conq.resolve_experiments(experiments, settings, resolved) %}
    {% for scan, its_metrics in by_scan.values() %}
        {% for metric in its_metrics %}
            {% do conq.check_metric_fits(metric, scan, exposures, experiments, settings, "metric '" ~ metric.name ~ "'") %}
        {% endfor %}
        {% do scans.append(conq.scan_of(scan, its_metrics)) %}
    {% endfor %}
    {% do return({
        "settings": settings,
        "exposures": exposures,
        "experiments": experiments,
        "scans": scans,
        "metrics": resolved,
        "unit_dimensions": exposures.dimensions if exposures else [],
        "has_units": exposures is not none or settings.unit_checks,
        "overlapping": exposures is not none and exposures.experiment is not none,
        "keeps_first_arms": "first" in experiments.values() | map(attribute="two_arms") | list,
        "stored": stored,
        "same_id_type": same_id_type,
    }) %}
{% endmacro %}


{# Refuse a metric that the rest of the job cannot honour. #}
{% macro check_metric_fits(metric, scan, exposures, experiments, settings, owner) %}
    {% if metric.per_unit and not settings.unit_checks %}
        {% do conq.refuse("per_unit in " ~ owner ~ " needs the pass over units. Turn unit_checks on.") %}
    {% endif %}
    {% for key, word in {"first_day": "a start", "last_day": "an end"}.items() if scan.time is none %}
        {% do conq.refuse("An experiment has " ~ word ~ ", so " ~ owner ~ " needs a time column.") if experiments.values() | rejectattr(key, "none") | list %}
    {% endfor %}
    {% for key, words in {"window_us": "window_days runs from", "match_by_day": "match_by_day counts the whole day of"}.items()
        if not (exposures and scan.timed) and experiments.values() | rejectattr(key, "none") | list %}
        {% do conq.refuse(words ~ " each unit's first exposure, so it needs exposures, and a time column both in them and in " ~ owner ~ ".") %}
    {% endfor %}
    {% do conq.check_cuped(scan, exposures, experiments, settings, owner) if metric.cuped_days %}
    {% if not scan.timed and experiments.values() | selectattr("timeline") | list %}
        {% do conq.refuse(
            "planned_days and the timeline need counts by day, so " ~ owner ~ " needs a time column" ~ (", and the exposures one too." if exposures else ".")
        ) %}
    {% endif %}
    {% set sees_units = exposures or settings.unit_checks %}
    {% if not sees_units and experiments.values() | selectattr("split") | list %}
        {% do conq.refuse("split is checked against the counts of units, and without exposures those need unit_checks. Turn it on, or remove split.") %}
    {% elif "first" in experiments.values() | map(attribute="two_arms") | list %}
        {% if not (exposures or scan).time %}
            {% do conq.refuse("two_arms: first must know which arm came first. Give " ~ ("the exposures" if exposures else owner) ~ " a time column.") %}
        {% elif not sees_units %}
            {% do conq.refuse("two_arms: first needs the pass over units. Turn unit_checks on.") %}
        {% endif %}
    {% endif %}
{% endmacro %}
