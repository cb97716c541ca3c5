{# Say what a run would read, replace and refuse. It counts the sources' rows by day, and writes nothing. #}
{% macro preview_run(full_refresh=false) %}
    {% do conq.check_choice("full_refresh", full_refresh, [true, false]) %}
    {% set job = conq.operation_job(reads=true) %}
    {% set store = conq.opened_store(job, conq.own_store(), conq.own_old_relations(), for_a_plan=true) %}
    {% do log("conq: this is a preview, so nothing is written. A run now would do the following:", info=true) %}
    {% do log("conq: copies the days that an earlier conq stored (format 1) into the history tables", info=true) if store.needs_migration %}
    {% set run = conq.project_run(job, full_refresh) %}
    {% set store = conq.relabelled_store(job, run, store) %}
    {% do conq.checked_plan(job, conq.with_stored_labels(run, store.stored), store, conq.current_sketch_settings(job), is_preview=true) %}
{% endmacro %}
