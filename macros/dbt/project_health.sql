{#
    Keeps the health counts of each experiment, and judges them all. The checks themselves run every time, as shares of the
    source's rows span the experiments, but they read only that small table. conq_health and conq_cdf both take their result.
#}
{% macro keep_health_counts(relation) %}
    {% set results = conq.opened_results() %}
    {% set job, digests = results.job, results.digests %}
    {% set wanted = digests.health.values() | list + digests.exposures.values() | list %}
    {% set kept = conq.opened_kept_table(relation, conq.packed_columns(job), wanted, results.afresh) %}
    {% set batches, scratch = [], conq.new_scratch() %}
    {% set changed = conq.missing_digests(kept, digests.health) %}
    {% do batches.append(conq.experiments_batch(changed, conq.new_health_counts(results, changed | list, scratch), "fresh.text_1"))
        if changed %}
    {# Exposures often go on after an experiment's end, so their tallies are kept apart from its other counts. #}
    {% set changed = conq.missing_digests(kept, digests.exposures) %}
    {% if changed %}
        {% set tallies = conq.packed_health_counts(job, conq.result_stages(results, changed | list, none), results.last_day, ["exposure_tallies"]) %}
        {% do batches.append(conq.experiments_batch(changed, conq.with_a_row_each(job, tallies, changed), "fresh.text_1")) %}
    {% endif %}
    {% do conq.write_kept_rows(kept, batches) %}
    {% do conq.drop_scratch(scratch) %}

    {% set counts = conq.kept_select(kept, wanted) %}
    {% set select = conq.health(job, dict(results.staged, health_counts=counts), results.last_day, conq.schedules_for_health(results, counts)) %}
    {% set digest = conq.short_digest([invocation_id]) %}
    {% set findings = conq.opened_kept_table(conq.table_beside("conq_health_counts", "findings"), conq.health_columns(), [], true) %}
    {% do conq.write_kept_rows(findings, [{"select": select, "digests": [digest], "digest": "'" ~ digest ~ "'"}]) %}
{% endmacro %}


{# The health counts of some experiments, but for the tallies of their exposures, and with the days of their schedules. #}
{% macro new_health_counts(results, names, scratch) %}
    {% set job, history = results.job, results.staged.history %}
    {% set summed = conq.kept_summed_sketch(results) %}
    {# Without exposures, a unit's moves show only in all of its days. #}
    {% set needs_all_days = job.most_moves and not job.exposures %}
    {% if job.settings.unit_checks and not needs_all_days and job.scans | selectattr("daily") | list and (summed or not job.metrics | selectattr("per_unit") | list) %}
        {% set first_days = conq.first_unit_days(history.rows.unit_days, conq.keep_first_days(results, names)) %}
        {% set history = dict(history, rows=dict(history.rows, unit_days=first_days)) %}
    {% endif %}
    {% set staged = conq.result_stages(results, names, summed, history) %}
    {% set parts = conq.health_count_columns(job, staged) | reject("eq", "exposure_tallies") | list %}
    {# Windows and fixed times add reads of the units, which would take one statement to the edge of Trino's limit. #}
    {% set is_large = conq.keeps_steps(scratch) and (staged.last_whole_days or job.fixed_times) %}
    {% set apart = parts | select("in", ["active_counts", "exposures_within_days", "changed_units"]) | list if is_large else [] %}
    {% set selects = [conq.packed_health_counts(job, staged, results.last_day, parts | reject("in", apart) | list)] %}
    {% do selects.append(conq.kept_step(
        scratch, "counts", conq.packed_columns(job), conq.packed_health_counts(job, staged, results.last_day, apart)
    )) if apart %}
    {% if conq.any_experiment_has(job, "timeline") %}
        {% do selects.append(conq.packed_part(job, "schedule", conq.schedule_columns(), conq.schedule_select(job, staged))) %}
    {% endif %}
    {% do return(conq.with_a_row_each(job, conq.union_all(selects), names)) %}
{% endmacro %}


{# Some packed counts with a blank row for each experiment, since one without rows could not be kept. #}
{% macro with_a_row_each(job, counts, names) -%}
{{ counts }}
union all
{{ conq.packed_part(job, "blank", {"text": ["experiment"]}, "select experiment from (" ~ conq.constant_rows(["experiment"], names | batch(1)) ~ "\n) as names") }}
{%- endmacro %}


{# Keeps each unit's first day in the experiments that have `changed` or are running, and gives the table. #}
{% macro keep_first_days(results, changed) %}
    {% set job, history = results.configured, results.staged.history %}
    {% set running = history.counted_to.values() | map("list") | sum(start=[]) %}
    {% set names = history.experiments | select("in", changed + running) | list %}
    {% set versions = conq.fetch_versions(job, history, none, by_day=true) %}
    {% set digests = {} %}
    {% for name, seed in conq.configuration_digests(job, history, names).items() %}
        {% set own = versions.get(name, {}) %}
        {% set days = (own.get("counted", {}) | list + own.get("events", {}) | list) | select | list %}
        {% do digests.update({name: conq.day_digests(seed, [conq.dated_versions(own)], days)}) %}
    {% endfor %}
    {% set relation = conq.first_days_table() %}
    {% set kept = conq.opened_kept_table(relation, conq.first_day_columns(), conq.all_day_digests(digests), results.afresh) %}
    {% set missing = conq.missing_day_digests(kept, dict(digests.items() | selectattr("0", "in", changed) | list)) %}
    {% set select = missing and conq.new_first_days(job, history.rows.unit_days, relation, conq.days_of(missing)) %}
    {% do conq.write_kept_rows(kept, [conq.days_batch(missing, select, conq.cast_as("fresh.event_day", "text"))] if missing else []) %}
    {% do return(relation) %}
{% endmacro %}


{% macro first_days_table() %}
    {% do return(conq.table_beside("conq_health_counts", "first_days")) %}
{% endmacro %}


{# For an erasure, since that table holds the units' ids. The next run makes it again. #}
{% macro drop_first_days() %}
    {% for relation in [conq.first_days_table(), conq.draft_of(conq.first_days_table())] if load_relation(relation) %}
        {% do adapter.drop_relation(load_relation(relation)) %}
    {% endfor %}
{% endmacro %}


{#
    The project's health table. If this invocation has not judged the counts, it is worked out from the history,
    with the steps on the way in a `scratch` place.
#}
{% macro project_health(results=none, scratch=none) -%}
    {%- if conq.is_built_first("conq_health_counts") -%}
        {%- set findings = conq.table_beside("conq_health_counts", "findings") -%}
select {{ conq.health_columns() | join(", ") }}
from {{ findings }} as findings
-- Another run may be writing its own at this moment.
where basis = (select max(basis) from {{ findings }} as all_runs)
    {%- else -%}
        {%- set results = results or conq.opened_results() -%}
        {%- set summed = conq.kept_summed_sketch(results) -%}
        {%- set staged = dict(results.staged, summed_sketch=summed and conq.kept_select(summed, summed.bases)) -%}
        {%- set staged = conq.with_kept_counts(results.job, staged, results.last_day, scratch or conq.new_scratch()) -%}
{{ conq.health(results.job, staged, results.last_day, conq.schedules_for_health(results)) }}
    {%- endif -%}
{%- endmacro %}
