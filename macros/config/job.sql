{#
    Everything that the stages need to know, checked once and never changed. conq_sql/job/types.py describes its keys.
    `tables` holds each metric's input table, in order. `exposures` and `exposures_table` are one of each, or a list of each.
    A `registry` has `rows` by experiment, each the result of `registry_row`.
#}
{% macro resolve_job(
    metrics, tables, exposures=none, exposures_table=none, experiments={}, settings={}, stored=false, same_id_type=false, registry=none
) %}
    {% set settings = conq.resolve_settings(settings) %}
    {% set all_exposures = [] if exposures is none else conq.resolve_all_exposures(exposures, exposures_table) %}
    {% set exposures = all_exposures[0] if all_exposures else none %}
    {% set resolved = [] %}
    {% set by_scan, by_reading = {}, {} %}
    {% for spec in metrics %}
        {% set owner = "metric '" ~ conq.metric_name(spec) ~ "'" if spec is mapping else "metric " ~ loop.index %}
        {% do conq.check_keys(spec, conq.metric_keys(), owner, ["unit"] if exposures else ["unit", "variant"]) %}
        {# Most metrics read their table alike, and every model checks the job again. #}
        {% set reading = [tables[loop.index0].label, tables[loop.index0].columns is none, conq.reading_keys(spec)] | string %}
        {% set scan = by_reading.get(reading) or conq.resolve_scan(spec, tables[loop.index0], exposures, stored, owner) %}
        {% do by_reading.update({reading: scan}) %}
        {% set metric = conq.resolve_metric(spec, scan, all_exposures, settings, owner) %}
        {% if metric.name in resolved | map(attribute="name") | list + [conq.all_label()] or conq.is_pre_exposure_name(metric.name) %}
            {% do conq.refuse("The metric name '" ~ metric.name ~ "' is used twice. Give each metric a name of its own.") %}
        {% elif metric.per_unit and not settings.unit_checks %}
            {% do conq.refuse("per_unit in " ~ owner ~ " needs each unit's totals, "
                ~ "which conq does not compute with unit_checks: false. Turn unit_checks on.") %}
        {% endif %}
        {% do resolved.append(metric) %}
        {# A metric that has failed comes with a table of unknown columns, which must not stand for the others'. #}
        {% set known = by_scan.get(scan.key, [scan, []]) %}
        {% do by_scan.update({scan.key: [scan if scan.table.columns else known[0], known[1] + [metric]]}) %}
    {% else %}
        {% do conq.refuse("There is no metric. Name at least one column to measure, as value.") %}
    {% endfor %}
    {% set scans = [] %}
    {% for scan, its_metrics in by_scan.values() %}
        {% do scans.append(dict(conq.scan_of(scan, its_metrics), copies_within_days=[settings.lookback_days, 1] | max if scan.daily else none)) %}
    {% endfor %}
    {% set job = {
        "settings": settings,
        "exposures": exposures,
        "other_exposures": all_exposures[1:],
        "exposed_in": {},
        "fixed_times": {},
        "failed": {},
        "scans": scans,
        "metrics": resolved,
        "unit_dimensions": conq.exposure_dimensions(all_exposures),
        "has_units": exposures is not none or settings.unit_checks,
        "checks_days": exposures is not none or settings.unit_checks,
        "overlapping": exposures is not none and exposures.experiment is not none,
        "has_registry": registry is not none,
        "stored": stored,
        "same_id_type": same_id_type,
    } %}
    {% set found = conq.resolve_experiments(job, experiments, registry) %}
    {% for scan in scans %}
        {% for metric in scan.metrics if metric.cuped_days %}
            {% do conq.check_cuped(scan, exposures, found.experiments, settings, "metric '" ~ metric.name ~ "'") %}
        {% endfor %}
    {% endfor %}
    {% if settings.method == "paper" and conq.having(resolved, "covariate") + conq.having(resolved, "value_low") %}
        {% do conq.refuse("method: paper does not support a covariate or a histogram. Set method: conq.") %}
    {% endif %}
    {% set most_moves = conq.most_moves(found.experiments) %}
    {% set job = dict(
        job,
        keeps_first_arms=most_moves > 0 or "first" in found.experiments.values() | map(attribute="two_arms") | list,
        most_moves=most_moves,
        has_phases=found.experiments.values() | selectattr("phases") | list | length > 0,
        **found
    ) %}
    {% set job = job if settings.time_zone == "UTC" else conq.in_time_zone(job, settings.time_zone) %}
    {% do return(conq.reading_new_labels(job) if stored and conq.has_renames(job) else job) %}
{% endmacro %}


{# A copy of a job that counts days in a time zone. Its scans and its exposures each say so too. #}
{% macro in_time_zone(job, zone) %}
    {% set inputs = [] %}
    {% for input in job.scans | list + conq.exposure_tables(job) %}
        {% do inputs.append(conq.replaced(input, {"time_zone": zone})) %}
    {% endfor %}
    {% set settings = conq.replaced(job.settings, {"time_zone": zone}) %}
    {% do return(conq.replaced(conq.with_inputs(job, inputs), {"settings": settings})) %}
{% endmacro %}


{# A copy of a job with other `inputs`: its scans, followed by its tables of exposures. #}
{% macro with_inputs(job, inputs) %}
    {% set all_exposures = inputs[job.scans | length:] %}
    {% do return(conq.replaced(job, {
        "scans": inputs[:job.scans | length],
        "exposures": all_exposures[0] if all_exposures else none,
        "other_exposures": all_exposures[1:],
    })) %}
{% endmacro %}
