{#
    One run of the history. It only appends rows, marked with the run's id, until a last statement commits them in the
    manifest. So a run that fails, is killed or is overtaken changes nothing that is read, with or without transactions.
    Whichever of conq's stored models comes first in an invocation does this, and the others find it done.
#}
{% macro load_history(job) %}
    {% set run = conq.project_run(job) %}
    {% for table in conq.history_models() %}{% do conq.ensure_history_table(table) %}{% endfor %}
    {% set own = conq.own_store() %}
    {% if conq.is_sampling(job) %}
        {# The views that follow need today's columns. #}
        {% do return(conq.add_columns(own.relations, conq.lacking_columns(own.relations))) %}
    {% elif conq.has_committed(own, "%" ~ conq.run_id(0, invocation_id)[8:]) %}
        {% do return(none) %}
    {% endif %}
    {% set opened = conq.opened_store(job, own, conq.own_old_relations(), for_a_plan=true) %}
    {% set store = conq.relabelled_store(job, run, opened) %}
    {% set run = conq.with_stored_labels(run, store.stored) %}
    {% set sketch_settings = conq.current_sketch_settings(job) %}
    {% set plan = conq.checked_plan(job, run, store, sketch_settings) %}
    {% set job = plan.job %}
    {% do conq.add_columns(own.relations, store.lacking) %}
    {% do conq.widen_manifest(own.relations.manifest, plan.progress) %}
    {% do conq.migrate(opened, own) if store.needs_migration %}
    {% do conq.commit_relabelling(job, store, own) if "relabelling" in store %}

    {% set stored = store.stored %}
    {% set run_id = conq.run_id(stored.next_number, invocation_id) %}
    {% set load = conq.append_changed_days(plan, run, own, run_id) %}
    {# A day that expired between the plan and the read may have been read in part. #}
    {% for metric_name in conq.newly_sealed(load, run, conq.project_source(job, is_sampled=true)) %}
        {% do conq.abandon_run(own, run_id, "The source lost rows of " ~ conq.metric_words(metric_name)
            ~ " during this run. Nothing was changed. Run dbt again.") %}
    {% endfor %}
    {% set is_clean = not (load.events or load.exposures or load.dropped.values() | select | list or stored.untidy) %}
    {% do conq.note_unfinished_run() if load.events or load.exposures %}
    {% do conq.commit_run(own, conq.commit_rows(load, own, run_id, is_clean), run_id) %}
    {% do conq.note_faults(conq.table_beside("conq_manifest", "failed"), job.failed) %}
    {% do conq.clean_up(own, stored, run_id, exact=plan.pruned | length > 0) if not is_clean %}
{% endmacro %}


{# Copy the tables of format 1 into the history, as a run of its own. Their views replace them only afterwards. #}
{% macro migrate(old_store, own) %}
    {% set run_id = old_store.stored.last_run %}
    {% do log("conq: copies the days that an earlier conq stored (format 1) into the history tables", info=true) %}
    {% do conq.append_to_manifest(own, "select " ~ conq.manifest_row(run_id, "started")) %}
    {% for table, select in old_store.rows.items() %}
        {% do conq.append_to_history(own, table, select, run_id) %}
    {% endfor %}
    {% do conq.commit_run(own, conq.unless_overtaken(old_store.manifest, own.manifest, none), run_id) %}
{% endmacro %}


{% macro commit_run(store, rows, run_id) %}
    {% do conq.append_to_manifest(store, rows) %}
    {% if not conq.has_committed(store, run_id) %}
        {% do conq.abandon_run(
            store, run_id, "Another run of conq finished while this one was reading, so this run changed nothing. "
            ~ "Run dbt again if the source has newer rows."
        ) %}
    {% endif %}
{% endmacro %}


{# Take back the rows of a run that will not be committed, and stop with a message. #}
{% macro abandon_run(store, run_id, message) %}
    {% for table in store.rows %}
        {% do conq.delete_from_history(table, "run_id = " ~ conq.text_literal(run_id), exact=false) %}
    {% endfor %}
    {% do conq.refuse(message) %}
{% endmacro %}


{# Whether a run whose id is like this pattern has been committed. #}
{% macro has_committed(store, pattern) %}
    {% do return(conq.fetch_rows(
        "select run_id from " ~ store.manifest ~ " where kind = 'committed' and run_id like " ~ conq.text_literal(pattern)
    ) | length > 0) %}
{% endmacro %}


{# Delete the rows that are no longer current. A run that is stopped here leaves it to the next. #}
{% macro clean_up(store, stored, run_id, exact) %}
    {% set abandoned = conq.abandoned_runs(stored) %}
    {% set replaced_days = conq.fetch_rows(conq.replaced_days_select(store.manifest, stored.last_cleaned)) %}
    {% for table in store.rows %}
        {% set condition = conq.dead_rows(conq.part_of(table), replaced_days, abandoned) %}
        {% do conq.delete_from_history(table, condition, exact) if condition %}
    {% endfor %}
    {% set rows = [] %}
    {% for tidied in abandoned + stored.untidy.items() | selectattr("1") | map("first") | list + [run_id] %}
        {% do rows.append("select " ~ conq.manifest_row(tidied, "cleaned")) %}
    {% endfor %}
    {% do conq.append_to_manifest(store, conq.union_all(rows)) %}
{% endmacro %}


{# Whether dbt hands out empty or sampled tables, as under --empty and --sample. Their rows are not the real ones. #}
{% macro is_sampling(job) %}
    {% for input in job.scans + conq.exposure_tables(job)
        if input.table.relation | string != input.table.relation.render() %}
        {% do return(true) %}
    {% endfor %}
    {% do return(invocation_args_dict.get("empty") == true or not not invocation_args_dict.get("sample")) %}
{% endmacro %}
