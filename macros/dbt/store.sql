{# The models of conq's history, by the table that each holds. #}
{% macro history_models() %}
    {% do return({
        "manifest": "conq_manifest", "sketch": "conq_sketch_history", "unit_days": "conq_unit_days_history", "exposures": "conq_exposures_history",
    }) %}
{% endmacro %}


{# The store in this target: its `relations`, its `manifest`, and SELECTs of the current `rows`. #}
{% macro own_store() %}
    {% set relations = {} %}
    {% for table, name in conq.history_models().items() %}
        {% do relations.update({table: conq.own_model(name).relation}) %}
    {% endfor %}
    {% do return(conq.store_at(relations)) %}
{% endmacro %}


{# The same for any tables. They can be read although they are `lacking` some columns. #}
{% macro store_at(relations, lacking={}) %}
    {% set rows = {} %}
    {% for table, relation in relations.items() if table != "manifest" %}
        {% set history = conq.with_blank_columns(relation.render(), lacking.get(table)) %}
        {% do rows.update({table: conq.current_history_rows(relations.manifest.render(), history, table)}) %}
    {% endfor %}
    {% do return({"relations": relations, "manifest": relations.manifest.render(), "rows": rows}) %}
{% endmacro %}


{#
    A store with its `stored` state. Until a run has been committed to it, any tables of format 1 stand in for it, and
    `needs_migration` is true. `old_relations` says where those would be. Tables of format 2 are read as they are, and
    `lacking` has the columns that a run must add to them.
#}
{% macro opened_store(job, store, old_relations, for_a_plan) %}
    {% set exists = load_relation(store.relations.manifest) is not none %}
    {% set lacking = conq.lacking_columns(store.relations) if for_a_plan else {} %}
    {% set manifest = conq.with_blank_columns(store.manifest, lacking.get("manifest")) %}
    {% set stored = conq.stored_state(manifest, conq.fetch_rows if exists else conq.fetch_nothing, for_a_plan) %}
    {% set is_current = for_a_plan or stored.format == conq.format_version() %}
    {% set lacking = lacking if is_current else conq.lacking_columns(store.relations) %}
    {% set store = dict(conq.store_at(store.relations, lacking) if lacking else store, lacking=lacking) %}
    {% set old = conq.format_1_tables(job, old_relations) if stored.last_run is none else none %}
    {% set run_id = conq.run_id(stored.next_number, "migration " ~ invocation_id) %}
    {% set old_store = conq.format_1_store(
        job, old, conq.column_names(load_relation(old_relations.units)) | map("lower") | list if old.units else [],
        conq.format_1_digests(job, conq.as_list(var("conq_metrics")), var("conq_exposures", none)), conq.fetch_rows, run_id
    ) if old else none %}
    {% if old_store %}
        {% do return(dict(store, needs_migration=true,
            stored=conq.stored_state(old_store.manifest, conq.fetch_rows, for_a_plan), **old_store)) %}
    {% endif %}
    {% do conq.check_store_is_whole(store, stored) if for_a_plan %}
    {% do return(dict(store, needs_migration=false, stored=stored)) %}
{% endmacro %}


{# Where this target would have tables of format 1. #}
{% macro own_old_relations() %}
    {% do return({
        "sketch": conq.own_model("conq_sketch").relation,
        "unit_days": conq.own_model("conq_unit_days").relation,
        "units": conq.own_model("conq_units").relation,
    }) %}
{% endmacro %}


{# The tables of format 1 that the job can use, each none if it is not there; none at all if there is no such sketch. #}
{% macro format_1_tables(job, relations) %}
    {% set is_used = {"sketch": true, "unit_days": job.settings.unit_checks, "units": job.exposures is not none} %}
    {% set tables = {} %}
    {% for name, relation in relations.items() %}
        {% do tables.update({name: relation.render() if is_used[name] and conq.is_table(relation) else none}) %}
    {% endfor %}
    {% do return(tables if tables.sketch else none) %}
{% endmacro %}


{# Refuse a history of which one table has been dropped or emptied, since the others would then give wrong results. #}
{% macro check_store_is_whole(store, stored) %}
    {% set date_ranges = {"sketch": [], "unit_days": [], "exposures": []} %}
    {% for metric_name, by_experiment in stored.date_ranges.items() %}
        {% set table = "exposures" if metric_name == conq.all_label() else "sketch" %}
        {% for date_range in by_experiment.values() | sum(start=[]) if date_range.events %}
            {% do date_ranges[table].append(date_range) %}
            {% do date_ranges.unit_days.append(date_range) if "unit_checks" in date_range.counting_rules.layout.split() %}
        {% endfor %}
    {% endfor %}
    {% set is_new = stored.next_number == 1 %}
    {% for table, expected in date_ranges.items() if expected or is_new %}
        {% set relation = store.relations[table] %}
        {% set has_rows = load_relation(relation) is not none
            and conq.fetch_rows("select 1 as one from " ~ relation ~ " limit 1") | length > 0 %}
        {% if has_rows == is_new %}
            {% do conq.refuse(
                (store.relations.manifest if is_new else relation) ~ " is empty or missing, but " ~ (relation if is_new else store.relations.manifest)
                ~ " still has rows, and conq needs both. Nothing was changed. "
                ~ "Restore the lost table from a backup; see Recovery in conq's docs/guides/production.md."
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}


{# Create one table of the history, unless it exists. #}
{% macro ensure_history_table(table) %}
    {% set own = conq.own_model(conq.history_models()[table]) %}
    {% set existing = load_relation(own.relation) %}
    {% if existing is none %}
        {% do adapter.create_schema(own.relation) if own.relation.schema != this.schema %}
        {% do conq.run_together(conq.history_table_ddl(own.relation, conq.table_columns(table), own.options)) %}
        {% do adapter.cache_added(own.relation.incorporate(dbt_created=true)) %}
    {% elif not existing.is_table %}
        {# dbt clone makes views where it cannot copy tables, and writing through one would change the original. #}
        {% do conq.refuse(own.relation ~ " is not a table, so conq cannot store days in it. "
            ~ "If it is a view that dbt clone made, drop the view, or use --defer.") %}
    {% endif %}
{% endmacro %}


{# The values of `sketch_setting_columns` in this run. Only the warehouse knows the samples of its own hash. #}
{% macro current_sketch_settings(job) %}
    {% set hash_method = job.settings.hash if job.settings.hash == "md5"
        else conq.fetch_rows("select " ~ conq.sketch_settings_sql(job.settings).hash_method ~ " as hash_method")[0][0] %}
    {% do return({"digits": job.settings.digits, "buckets": job.settings.buckets, "salt": job.settings.salt,
        "hash_method": hash_method}) %}
{% endmacro %}
