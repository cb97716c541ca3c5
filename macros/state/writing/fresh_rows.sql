{#
    The job under which days are stored: no experiment ends, and each keeps a unit in its first arm. Reading applies the
    real rules.
#}
{% macro storing_job(job, last_days={}) %}
    {% set experiments = {} %}
    {% for name, experiment in job.experiments.items() %}
        {% do experiments.update({name: dict(experiment, last_day=last_days.get(name), two_arms="first")}) %}
    {% endfor %}
    {% do return(conq.replaced(job, {"experiments": experiments, "keeps_first_arms": true})) %}
{% endmacro %}


{# The same for reading the events, which stop at each experiment's last stored day. #}
{% macro loading_job(job) %}
    {% set last_days = {} %}
    {% for name, experiment in job.experiments.items() %}
        {% do last_days.update({name: conq.last_stored_day(job, experiment.last_day)}) %}
    {% endfor %}
    {% do return(conq.storing_job(job, last_days)) %}
{% endmacro %}


{# The experiments whose events a plan reads; none if they are not known ahead. #}
{% macro experiments_read(plan) %}
    {% set by_scan = (plan.scans + plan.pre_scans) | map(attribute="experiments_to_read") | list %}
    {% do return(none if none in by_scan else by_scan | sum(start=[]) | unique(case_sensitive=true) | list) %}
{% endmacro %}


{# A plan's job without the other experiments' keys, so that those which have finished add nothing to the SQL. #}
{% macro with_experiments_read(plan) %}
    {% set job, names = plan.job, conq.experiments_read(plan) %}
    {# Whether an untimed scan leaves out the rows without a time depends on all experiments. #}
    {% if names is none or job.scans | rejectattr("timed") | list %}
        {% do return(job) %}
    {% endif %}
    {% do return(
        conq.replaced(job, {"experiments": dict(job.experiments.items() | selectattr("0", "in", names + ["*"]) | list)})
    ) %}
{% endmacro %}


{#
    The last day that is stored of an experiment with an end: the first on which the lookback no longer reaches the end.
#}
{% macro last_stored_day(job, last_day) %}
    {% do return(last_day + job.settings.lookback_days + 1 if job.exposures and last_day is not none else none) %}
{% endmacro %}


{# What a run appends for the metrics that take over another's days: pairs of a history table and a SELECT. #}
{% macro copied_rows(plan, store) %}
    {% set appends = [] %}
    {% for old, new in plan.copies %}
        {% for table in ["unit_days", "sketch"] %}
            {% do appends.append([table, conq.renamed_rows(store.rows[table], table, old, new, plan.events)]) %}
        {% endfor %}
    {% endfor %}
    {% do return(appends) %}
{% endmacro %}


{#
    The same for those of some `stages` that a narrowed plan loads, but for the day sets that are `done`. `store` has
    the `relations`, and SELECTs of the current `rows`. Later SELECTs read what earlier ones appended.
#}
{% macro fresh_rows(load, store, run_id, stages, done=[]) %}
    {% set job = conq.with_experiments_read(load) %}
    {% set scans = [] %}
    {% for scan in load.scans %}{% do scans.append(load.reads[scan.key]) %}{% endfor %}
    {% set loading = conq.replaced(conq.loading_job(job), {"scans": scans}) %}
    {% set joins_units = job.exposures or (job.has_units and stages != ["unit_days"]) %}
    {% set unit_rows = conq.unit_rows_after_the_run(load, store, run_id) if joins_units else none %}
    {% set units = unit_rows and conq.stored_units(conq.storing_job(job), unit_rows) %}
    {% set staged = dict(conq.nothing_staged(), units=units and "conq_stored_units") %}
    {% set appends = [] %}
    {% for stage in conq.job_stages(job) if stage in stages and (load.pre_scans if stage == "pre_sketch" else scans) %}
        {% set table = "unit_days" if stage == "unit_days" else "sketch" %}
        {% set selects = conq.fresh_pre_rows(job, load, staged.units, unit_rows) if stage == "pre_sketch" else [] %}
        {% for scan in scans if stage != "pre_sketch" %}
            {% do selects.append(conq.stage_select(conq.replaced(loading, {"scans": [scan]}), stage, staged)) %}
        {% endfor %}
        {% do selects.append(conq.enrollment(loading, staged.units, stored=true))
            if stage == "event_sketch" and conq.has_enrollment(loading) %}
        {% for some in selects | batch(conq.selects_per_append(job) or selects | length) %}
            {% set select %}
{{- "with conq_stored_units as (\n" ~ units ~ "\n)\n" if units -}}
select {{ conq.history_columns(table) | join(", ") }}
from (
{{ conq.union_all(some) }}
) as fresh_rows
where ({{ conq.day_set_filter(load.events) }}){{ " and not (" ~ conq.day_set_filter(done) ~ ")" if done }}
{{- "\norder by experiment, event_day" if table == "sketch" and conq.sorts_by_experiment(load) }}
            {%- endset %}
            {% do appends.append([table, select]) %}
        {% endfor %}
    {% endfor %}
    {% do return(appends) %}
{% endmacro %}


{# Whether a plan's rows are stored in order, so that the results of one experiment need not read those of the others. #}
{% macro sorts_by_experiment(plan) %}
    {% set names = conq.experiments_read(plan) %}
    {% set has_several = plan.job.overlapping or plan.job.scans | selectattr("experiment") | list if names is none
        else names | reject("eq", conq.all_label()) | list | length > 1 %}
    {% do return(has_several and conq.engine_facts().skips_sorted_rows) %}
{% endmacro %}


{#
    How many of those SELECTs one statement takes; none for all. Where each works out the units for itself, a statement
    grows with them, and without exposures the units take a read for every scan.
#}
{% macro selects_per_append(job) %}
    {% do return(none if not conq.inlines_ctes() else 3 if job.exposures or not job.scans[2:] else 1) %}
{% endmacro %}


{# SELECTs of the pre-exposure events, and of the source's rows by day. #}
{% macro fresh_pre_rows(job, load, units, unit_rows) %}
    {% set everyone = conq.text_literal(conq.all_label()) %}
    {% set exposures = conq.first_exposures(unit_rows) %}
    {% set selects = [] %}
    {% for scan in load.pre_scans if conq.pre_exposure_name(scan.key) in load.reads %}
        {% set reading = conq.replaced(conq.storing_job(job), {"scans": [load.reads[conq.pre_exposure_name(scan.key)]]}) %}
        {% do selects.append(conq.pre_sketch(reading, units, exposures)) %}
    {% endfor %}
    {% for scan in conq.stored_scans(load)[load.scans | length:] if scan.key in load.windows %}
        {% set tallies %}
select {{ conq.sketch_row(job.settings, {
    "experiment": everyone, "metric": "metrics.metric", "dimension": "'overall'", "segment": "'overall'", "variant": everyone,
    "kind": "'rows_read'", "tally": "days.row_count", "event_day": conq.date_of_day("days.day_number"),
}) }}
from ({{ conq.rows_by_day(scan, scan.first_day) }}
) as days
cross join ({{ conq.constant_rows(["metric"], scan.metrics | map(attribute="name") | batch(1)) }}
) as metrics
where days.day_number > 0
        {% endset %}
        {% do selects.append(tallies) %}
    {% endfor %}
    {% do return(selects) %}
{% endmacro %}


{# When some stored exposures show a unit, as `pre_sketch` takes them. #}
{% macro first_exposures(rows) -%}
select experiment, unit, exposed_at_us as seen_at_us
from {{ conq.from_item(rows) }} as stored_exposures
where kind = 'first_exposure'
{%- endmacro %}


{# The rows from which the units will be made once the run is committed, for the experiments that it reads. #}
{% macro unit_rows_after_the_run(plan, store, run_id) -%}
    {%- if not plan.job.exposures %}{% do return(conq.rows_after_the_run(plan, store, "unit_days", run_id)) %}{% endif -%}
    {%- set rows = conq.rows_after_the_run(plan, store, "exposures", run_id) -%}
    {%- set names = conq.experiments_read(plan) -%}
    {%- if names is none %}{% do return(rows) %}{% endif -%}
select *
from ({{ rows }}) as all_experiments
where {{ "experiment in " ~ conq.text_list(names) if names else "1 = 0" }}
{%- endmacro %}


{# The rows of a table that will be current once the run is committed. #}
{% macro rows_after_the_run(plan, store, table, run_id) -%}
    {%- set names = conq.history_columns(table) | join(", ") -%}
    {%- set part = conq.part_of(table) -%}
select {{ names }} from {{ conq.from_item(store.rows[table]) }} as kept_rows where not ({{ conq.day_set_filter(plan[part] + plan.dropped[part]) }})
union all
select {{ names }} from {{ store.relations[table] }} as new_rows where run_id = {{ conq.text_literal(run_id) }}
{%- endmacro %}


{# A metric's rows under another name, but for the days that the run loads. #}
{% macro renamed_rows(rows, table, old, new, loaded) -%}
select * from (
    select {{ conq.select_list(conq.history_columns(table), dict(conq.columns_of("old_rows", conq.history_columns(table)), metric=conq.text_literal(new))) }}
    from (select * from {{ conq.from_item(rows) }} as all_rows where metric = {{ conq.text_literal(old) }}) as old_rows
) as renamed_rows
where not ({{ conq.day_set_filter(loaded) }})
{%- endmacro %}
