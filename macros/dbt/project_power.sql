{#
    The `job` that plans an experiment from the raw events of some of the project's metrics, or of all that have a time.
    `keys` are laid over each metric's, and `settings` over the project's. The metrics that are `zero_filled` will count
    exposed units without events as zeros, the `stratified` ones are planned without their strata, and the `untimed` ones are left out.
#}
{% macro project_power(names, keys, experiments, settings) %}
    {% set project = conq.operation_job(true) %}
    {% set known = project.metrics | map(attribute="name") | list %}
    {% for name in names %}{% do conq.check_choice("The metric", name, known) %}{% endfor %}
    {% set scan_of = {} %}
    {% for scan in project.scans %}
        {% for metric in scan.metrics %}{% do scan_of.update({metric.name: scan}) %}{% endfor %}
    {% endfor %}
    {% set specs, tables, zero_filled, stratified, untimed = [], [], [], [], [] %}
    {% for name in (names or known) | unique(case_sensitive=true) %}
        {% set spec = conq.as_list(var("conq_metrics"))[known.index(name)] %}
        {% if scan_of[name].time %}
            {% do specs.append(conq.without_arms(spec, keys)) %}
            {% do tables.append(scan_of[name].table) %}
            {% set is_a_total = spec.get("per_unit") in ["sum", "count"] and not spec.get("drop_zeros") %}
            {% do zero_filled.append(name) if project.exposures and is_a_total %}
            {% do stratified.append(name) if spec.get("stratify_by") %}
        {% else %}
            {% do untimed.append(name) %}
        {% endif %}
    {% endfor %}
    {% if untimed and (names or not specs) %}
        {% do conq.refuse("A power analysis counts the events by day, so metric '" ~ untimed[0] ~ "' needs a time column.") %}
    {% endif %}
    {% set fixed = {"timeline": false, "unit_checks": true, "method": "conq"} %}
    {% set job = conq.typed_job(conq.resolve_job(
        specs, tables, none, none, experiments, conq.merged([var("conq_settings", none) or {}, settings, fixed])
    )) %}
    {% do return({
        "job": conq.in_one_arm(conq.replaced(job, {"scans": conq.numeric_scans(job.scans)})),
        "zero_filled": zero_filled,
        "stratified": stratified,
        "untimed": untimed,
    }) %}
{% endmacro %}


{# A metric's keys without those of its arms, segments and strata, and with some others. Both filters apply. #}
{% macro without_arms(spec, keys) %}
    {% set dropped = ["experiment", "by", "max_segments", "stratify_by", "unit_type", "renamed_from"] %}
    {% set kept = dict(spec.items() | rejectattr("0", "in", dropped) | list) %}
    {% set own = dict(keys, variant=spec.unit) %}
    {% if keys.get("where") and spec.get("where") %}
        {% do own.update({"where": conq.expression_sql(spec.where) ~ " and " ~ conq.expression_sql(keys.where)}) %}
    {% endif %}
    {% do own.update({"cuped_days": none}) if spec.get("covariate") is not none %}
    {% do return(dict(kept, **own)) %}
{% endmacro %}
