{# A relation's column names; none where it cannot be looked at, as with a CTE or a table not yet built. #}
{% macro column_names(relation) %}
    {% if not execute or relation is string or relation.is_cte %}
        {% do return(none) %}
    {% endif %}
    {% do return(adapter.get_columns_in_relation(relation) | map(attribute="name") | list or none) %}
{% endmacro %}


{# Whether dbt is building. When it only compiles, the tables to be read may not exist, and need not be paid for. #}
{% macro is_running() %}
    {% do return(execute and flags.WHICH in ["run", "build", "retry"]) %}
{% endmacro %}


{# Whether a relation exists, and is a table. #}
{% macro is_table(relation) %}
    {% set existing = load_relation(relation) %}
    {% do return(existing is not none and existing.is_table) %}
{% endmacro %}
