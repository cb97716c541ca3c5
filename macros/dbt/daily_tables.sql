{# One run of the stored sketch, as the body of an incremental model. #}
{% macro daily_sketch(job, run, units) -%}
    {%- set ledger = conq.read_ledger(this) if is_incremental() else {} -%}
    {%- do conq.check_stored_settings(job, this) if is_incremental() -%}
    {%- set plan = conq.checked_plan(job, run, ledger, units) -%}
    {%- set units = units.render() if job.has_units else none -%}
    {%- set fresh = [conq.job_sketch(conq.replaced(job, {"scans": plan.scans}), units)] -%}
    {%- do fresh.append(conq.enrollment(job, units, plan.scans)) if units and plan.scans | selectattr("daily") | list -%}
    {{ conq.stored_rows(job, plan, this if is_incremental() else none, conq.union_all(fresh), conq.sketch_columns(), dict(conq.format_stamp(job.settings), events=0)) }}
{%- endmacro %}


{# One run of the stored pass over units, as the body of an incremental model. #}
{% macro daily_unit_days(job, run, units) -%}
    {%- set plan = conq.checked_plan(job, run, conq.read_ledger(this) if is_incremental() else {}, units) -%}
    {%- set fresh = conq.unit_days(conq.replaced(job, {"scans": plan.scans}), units.render() if units) -%}
    {{ conq.stored_rows(job, plan, this if is_incremental() else none, fresh, conq.unit_day_columns(), {"format_version": conq.format_version(), "events": 0}) }}
{%- endmacro %}


{# The run's plan, once it is known to lose nothing and to be of a sane size. #}
{% macro checked_plan(job, run, ledger, units) %}
    {% if should_full_refresh() and (run.metrics or run.experiments) %}
        {% do conq.refuse(
            "--full-refresh would drop the rows of everything that conq_run leaves out. "
            ~ "To rebuild only what it chooses, leave out the flag and add rebuild: true to conq_run."
        ) %}
    {% endif %}
    {% set plan = conq.plan_run(job, run, ledger, conq.first_exposure_days(units) if job.exposures else {}) %}
    {% set watermarks = {} %}
    {% for scan in plan.scans %}
        {% set loaded = [] %}
        {% for metric in scan.metrics %}
            {% do loaded.extend(ledger.get(metric.name, {}).values() | map(attribute="last_day") | reject("none")) %}
        {% endfor %}
        {% do watermarks.update({scan.key: conq.last_day_loaded(scan, loaded | min if loaded else none)}) %}
    {% endfor %}
    {% for scan in plan.scans if scan.first_day is none %}
        {% do conq.check_labels(scan) %}
        {% do log("conq: " ~ this.identifier ~ " reads all days of " ~ scan.table.label, info=true) if conq.is_running() %}
    {% endfor %}
    {% for scan in plan.scans if scan.first_day is not none and conq.is_running() %}
        {% do log("conq: " ~ this.identifier ~ " reads the days from " ~ conq.day_text(scan.first_day) ~ " of " ~ scan.table.label, info=true) %}
    {% endfor %}
    {% do return(dict(plan, watermarks=watermarks)) %}
{% endmacro %}
