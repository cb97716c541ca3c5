{#
    For the tables of conq's history and the views of them. dbt's own materializations replace what is stored in ways that
    flags and a project's config can change. This one never does.
#}
{% materialization conq_stored, default %}
    {% do run_hooks(pre_hooks, inside_transaction=false) %}
    {% do run_hooks(pre_hooks, inside_transaction=true) %}
    {% set relation = conq.build_stored_model(model.name, sql) %}
    {% call statement("main") %}select 1 as done{% endcall %}
    {% if relation %}
        {% do apply_grants(relation, config.get("grants"), should_revoke=true) %}
        {% do persist_docs(relation, model) %}
    {% endif %}
    {% do run_hooks(post_hooks, inside_transaction=true) %}
    {% do adapter.commit() %}
    {% do run_hooks(post_hooks, inside_transaction=false) %}
    {% do return({"relations": [relation] if relation else []}) %}
{% endmaterialization %}


{# Builds one stored model, and gives its relation; none if it was left as it is. #}
{% macro build_stored_model(name, select) %}
    {% for table, history_model in conq.history_models().items() if history_model == name and table != "manifest" %}
        {% do conq.ensure_history_table(table) %}
        {% do return(conq.own_model(name).relation) %}
    {% endfor %}
    {% set relation = conq.own_model(name).relation %}
    {% if name == "conq_timeline_cdf" %}
        {% do conq.build_timeline(conq.project_job(), relation) %}
        {% do return(relation) %}
    {% endif %}
    {% set job = conq.project_job(reads=true) %}
    {% do conq.load_history(job) %}
    {% if name == "conq_manifest" %}
        {% do return(relation) %}
    {% elif conq.is_table(relation) and conq.is_sampling(job) %}
        {# It may be a table of format 1 that has not been migrated. #}
        {% do return(none) %}
    {% endif %}
    {% set existing = load_relation(relation) %}
    {% set columns = conq.view_columns(job, conq.stage_of(name)) %}
    {% if existing and (existing.is_table or (name == "conq_units" and (conq.column_names(existing) or []) | map("lower") | list != columns)) %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}
    {% do conq.run_together([conq.view_ddl(relation, conq.whole_query(select))]) %}
    {% do return(relation.incorporate(type="view")) %}
{% endmacro %}


{# The body of a stored model. It records the model's parents, and refuses a config that would let dbt replace what is stored. #}
{% macro stored_model(name) -%}
    {%- set tables = conq.history_models() -%}
    {%- set loads = name == tables.manifest or name not in tables.values() -%}
    {%- set job = conq.project_job(reads=true) if loads else none -%}
    {%- for parent in conq.stored_parents(name) %}{% do conq.model_ref(parent) %}{% endfor -%}
    {%- if execute -%}
        {%- do conq.check_materialization() -%}
        {%- if name in tables.values() -%}
select * from {{ this }}
        {%- else -%}
{{ conq.stage_view(job, conq.own_store().rows, conq.stage_of(name)) }}
        {%- endif -%}
    {%- endif -%}
{%- endmacro %}


{# The stored models that come before one. The views are in a line, so that no two of them load at once. #}
{% macro stored_parents(name) %}
    {% set tables = conq.history_models() %}
    {% if name in tables.values() %}
        {% do return(tables.values() | reject("eq", name) | list if name == tables.manifest else []) %}
    {% endif %}
    {% set line = [tables.manifest] %}
    {% for stage in conq.project_stages() %}{% do line.append(conq.model_of(stage)) %}{% endfor %}
    {% do return(line[:line.index(name)] if name in line else []) %}
{% endmacro %}


{% macro check_materialization() %}
    {% set overridden = [] %}
    {% for name in conq.history_models().values() | list + ["conq_units", "conq_unit_days", "conq_sketch", "conq_timeline_cdf"] %}
        {% set node = graph.nodes.get("model.conq." ~ name) %}
        {% do overridden.append(name ~ ": {+materialized: conq_stored}") if node and node.config.materialized != "conq_stored" %}
    {% endfor %}
    {% if overridden %}
        {% for name in conq.result_models() %}{% do overridden.append(name ~ ": {+materialized: conq_results}") %}{% endfor %}
        {% do conq.refuse(
            "This project's +materialized reaches the models that hold conq's history, and dbt would replace what they store. Nothing was changed. "
            ~ "Remove it, or add this under models: in dbt_project.yml: conq: {" ~ overridden | join(", ") ~ "}"
        ) %}
    {% endif %}
{% endmacro %}
