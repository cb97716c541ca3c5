{#
    A project's +materialized outranks a package's, and dbt's own materializations may drop a table before they replace it.
    So the body of an overridden model keeps its rows in a table beside it, and gives dbt only a copy to build.
#}


{# The SELECT that an overridden model of the history hands to dbt. #}
{% macro copy_select(name) -%}
    {%- set kept = conq.own_model(name).relation -%}
    {%- set marker = conq.cast_as(conq.text_literal(kept.identifier), "text") ~ " as copy_of" -%}
    {%- if conq.materialization_of(name) == "view" -%}
select * from {{ kept }}
    {%- elif not conq.stored_parents(name) -%}
        {#- These models come before the load, so a copy of their rows would be both large and a run behind. -#}
select {{ marker }}
    {%- else -%}
select kept.*, {{ marker }} from {{ kept }} as kept
    {%- endif -%}
{%- endmacro %}


{% macro materialization_of(name) %}
    {% do return(graph.nodes["model.conq." ~ name].config.materialized) %}
{% endmacro %}


{# Drop what dbt built for a model before, unless dbt will replace it whole. An incremental model would add to it. #}
{% macro make_way_for_dbt(name) %}
    {% set existing = load_relation(conq.named_relation(name)) if conq.is_running() and conq.is_overridden(name) else none %}
    {% set kind = conq.materialization_of(name) if existing else none %}
    {% if existing and not ((kind == "table" and existing.is_table) or (kind == "view" and existing.is_view)) %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}
{% endmacro %}


{# Put the table of a stored model where its materialization calls for: beside the model, or back under its name. #}
{% macro move_stored_table(name) %}
    {% set named = conq.named_relation(name) %}
    {% set kept = load_relation(conq.kept_beside(named)) %}
    {% if kept and conq.is_original(named) %}
        {% do conq.refuse(
            "Both " ~ named ~ " and " ~ kept ~ " exist, and the first is not a copy of the second, "
            ~ "so conq cannot tell which table holds its stored days. Both were left as they are. Rename or drop the one that conq should not use."
        ) %}
    {% elif conq.is_overridden(name) %}
        {% do conq.rename_table(named, conq.kept_beside(named)) if not kept and conq.is_original(named) %}
    {% elif kept %}
        {% do adapter.drop_relation(load_relation(named)) if load_relation(named) %}
        {% do conq.rename_table(kept, named) if kept.is_table else adapter.drop_relation(kept) %}
    {% endif %}
{% endmacro %}


{% macro rename_table(relation, renamed) %}
    {% do conq.run_together([conq.rename_table_ddl(relation, renamed)]) %}
    {% if conq.engine_facts().caches_views %}
        {# There dbt would also forget the views of a table that it takes for dropped. #}
        {% do adapter.cache_renamed(relation, renamed) %}
    {% else %}
        {# On Snowflake, dbt finds a name in lower case only if it is marked as one of its own. #}
        {% do adapter.cache_dropped(relation) %}
        {% do adapter.cache_added(renamed.incorporate(dbt_created=true)) %}
    {% endif %}
    {% do log("conq: moved the table " ~ relation ~ " to " ~ renamed, info=true) %}
{% endmacro %}


{# Refuse the one materialization under which dbt never runs a model. #}
{% macro check_is_not_ephemeral(name) %}
    {% if conq.materialization_of(name) == "ephemeral" %}
        {% do conq.refuse(
            "This project's +materialized makes " ~ name ~ " ephemeral, so dbt would never run it. Nothing was changed. "
            ~ "Apply that config only to your own models, or set +materialized to table or view for the package conq."
        ) %}
    {% endif %}
{% endmacro %}


{#
    Delete the rows that meet a condition from what dbt built of the models with ids, and drop what a killed dbt left of them.
    A copy from which rows cannot be deleted is dropped too, and the next run builds it again.
#}
{% macro erase_from_copies(condition) %}
    {% for name in ["conq_unit_days", "conq_units"] %}
        {% set own, named = conq.own_model(name), conq.named_relation(name) %}
        {% set copy = load_relation(named) if own.relation.identifier != named.identifier else none %}
        {% if copy and copy.is_table and conq.can_delete_rows(own.options) %}
            {% do conq.run_together([conq.delete_rows(named, condition)]) %}
        {% elif copy and not copy.is_view %}
            {% do adapter.drop_relation(copy) %}
        {% endif %}
        {% for suffix in ["__dbt_tmp", "__dbt_backup"] %}
            {% set leftover = load_relation(conq.sibling_table(named, named.identifier ~ suffix)) %}
            {% do adapter.drop_relation(leftover) if leftover %}
        {% endfor %}
    {% endfor %}
{% endmacro %}
