{# The models whose rows inference makes. #}
{% macro result_models() %}
    {% do return(["conq_effects", "conq_means", "conq_timeline", "conq_decisions"]) %}
{% endmacro %}


{#
    For the result tables. Each is created empty, and is never dropped, so that it keeps what `conq infer` wrote and what
    users have built on it. With the Python model, it is refilled.
#}
{% materialization conq_results, default %}
    {% set relation = this.incorporate(type="table") %}
    {% set columns = conq.result_columns() %}
    {% do run_hooks(pre_hooks, inside_transaction=false) %}
    {% do run_hooks(pre_hooks, inside_transaction=true) %}
    {% do conq.check_results_have_not_moved(relation) %}
    {% do conq.ensure_result_table(relation, columns) %}
    {% if conq.has_python_model() %}
        {% set draft = relation.incorporate(path={"identifier": relation.identifier ~ "__conq_tmp"}) %}
        {% set drop = "drop table if exists " ~ draft %}
        {% do conq.run_together([drop]) %}
        {% if conq.infers_alone() %}
            {# dbt lets only the body of a materialization run Python. #}
            {% call statement("conq_infer", language="python") %}{{ create_table_as(false, draft, conq.lone_inference(model.name), "python") }}{% endcall %}
        {% else %}
            {% do conq.run_together([conq.empty_table_ddl(draft, columns), "insert into " ~ draft ~ " " ~ sql | trim]) %}
        {% endif %}
        {% do conq.run_together(conq.refill_table(relation, draft, columns, columns | list)) %}
        {% do conq.run_together([drop]) %}
    {% endif %}
    {% call statement("main") %}select 1 as done{% endcall %}
    {% do apply_grants(relation, config.get("grants"), should_revoke=true) %}
    {% do persist_docs(relation, model) %}
    {% do run_hooks(post_hooks, inside_transaction=true) %}
    {% do adapter.commit() %}
    {% do run_hooks(post_hooks, inside_transaction=false) %}
    {% do return({"relations": [relation]}) %}
{% endmaterialization %}


{# The body of a result model: its rows of the Python model, or else its columns without rows. #}
{% macro result_model(name) -%}
    {%- for parent in ["conq_setup", "conq_cdf", "conq_health", "conq_timeline_cdf"] %}{% do conq.model_ref(parent) %}{% endfor -%}
    {%- set inferred = conq.model_ref("conq_inferred") if conq.has_python_model() else none -%}
    {%- if execute -%}
        {%- do conq.check_python_model() -%}
        {%- do conq.check_result_materialization() -%}
        {%- set selected = [] -%}
        {%- for column, type in conq.result_columns().items() -%}
            {%- do selected.append(column if inferred else conq.cast_as("null", type) ~ " as " ~ column) -%}
        {%- endfor -%}
select {{ selected | join(", ") }}
{{ "from " ~ inferred.render() ~ " where result_table = " ~ conq.text_literal(name) if inferred else "limit 0" }}
    {%- endif -%}
{%- endmacro %}


{# The columns of the result model that is being built, with their types, from its YAML. #}
{% macro result_columns() %}
    {% set columns = {} %}
    {% for column in model.columns.values() %}
        {# dbt turns these types into the adapter's own, such as FLOAT64 or Int32. #}
        {% set given = column.data_type | lower %}
        {% do columns.update({column.name: "float" if "float" in given or "double" in given else "integer" if "int" in given else "text"}) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# Create a result table, or give one of an earlier release the columns that it lacks. #}
{% macro ensure_result_table(relation, columns) %}
    {% set existing = load_relation(relation) %}
    {% if existing and existing.is_table %}
        {% set additions = conq.fitted_table(relation, columns, conq.column_names(existing) | map("lower") | list) %}
        {% do conq.run_together(additions) if additions %}
    {% else %}
        {# dbt clone makes views where it cannot copy tables, and writing through one would change the original. #}
        {% do adapter.drop_relation(existing) if existing %}
        {% do conq.run_together([conq.empty_table_ddl(relation, columns)]) %}
        {% do adapter.cache_added(relation.incorporate(dbt_created=true)) %}
    {% endif %}
{% endmacro %}


{# Refuse a config that would let dbt empty what `conq infer` wrote. #}
{% macro check_result_materialization() %}
    {% if model.config.materialized != "conq_results" and not conq.has_python_model() %}
        {% do conq.refuse(
            "This project's +materialized reaches " ~ model.name ~ ", and dbt would empty it. Nothing was changed. Remove it, or add this under "
            ~ "models: in dbt_project.yml: conq: {" ~ conq.result_models() | join(": {+materialized: conq_results}, ") ~ ": {+materialized: conq_results}}"
        ) %}
    {% endif %}
{% endmacro %}


{# Earlier releases wrote the results beside conq_cdf. Whatever reads such a table would get its last rows for ever. #}
{% macro check_results_have_not_moved(relation) %}
    {% set earlier = conq.located_model("conq_cdf", relation).incorporate(path={"identifier": model.name}) %}
    {% set is_placed = config.get("schema") or config.get("database") or relation.identifier != model.name %}
    {% if not (is_placed or conq.has_python_model()) and earlier.render() != relation.render() and conq.is_table(earlier) %}
        {% do conq.refuse(
            earlier ~ " holds earlier results, and conq infer now writes to the model's own table, " ~ relation ~ ". Nothing was changed. Give "
            ~ model.name ~ " the +schema and any +database of conq_cdf, or drop the earlier table."
        ) %}
    {% endif %}
{% endmacro %}
