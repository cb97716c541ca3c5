{# Columns as CREATE TABLE lists them. `columns` maps each name to a type of `type_name`. #}
{% macro column_definitions(columns) -%}
    {% for name, type in columns.items() %}{{ name }} {{ conq.type_name(type) }}{{ ", " if not loop.last }}{% endfor %}
{%- endmacro %}


{# The statement that creates an empty table. #}
{% macro empty_table_ddl(relation, columns) %}
    {% do return(adapter.dispatch("empty_table_ddl", "conq")(relation, conq.column_definitions(columns))) %}
{% endmacro %}

{% macro default__empty_table_ddl(relation, definitions) -%}
    create table {{ relation }} ({{ definitions }})
{%- endmacro %}

{% macro spark__empty_table_ddl(relation, definitions) -%}
    create table {{ relation }} ({{ definitions }}) using parquet
{%- endmacro %}

{% macro databricks__empty_table_ddl(relation, definitions) -%}
    {{ conq.default__empty_table_ddl(relation, definitions) }}
{%- endmacro %}

{% macro clickhouse__empty_table_ddl(relation, definitions) -%}
    create table {{ relation }} ({{ definitions }}) engine = MergeTree order by tuple()
{%- endmacro %}


{#
    The statements that give a table the rows of `staged` at one stroke. `columns` maps the names in `staged` to their
    types, and `existing` lists the table's own names in lower case; it is empty if there is no such table yet.
#}
{% macro replace_table(relation, staged, columns, existing) %}
    {% do return(adapter.dispatch("replace_table", "conq")(relation, staged, columns, existing)) %}
{% endmacro %}

{% macro default__replace_table(relation, staged, columns, existing) %}
    {% do return(["create or replace table " ~ relation ~ " as select * from " ~ staged]) %}
{% endmacro %}

{% macro postgres__replace_table(relation, staged, columns, existing) %}
    {# Dropping the table would take its views and grants with it, so it is refilled within one transaction. #}
    {% set statements = [] if existing else [conq.empty_table_ddl(relation, columns)] %}
    {% for name, type in columns.items() if existing and name not in existing %}
        {% do statements.append("alter table " ~ relation ~ " add column " ~ name ~ " " ~ conq.type_name(type)) %}
    {% endfor %}
    {% set names = columns | join(", ") %}
    {% do statements.append("delete from " ~ relation) %}
    {% do statements.append("insert into " ~ relation ~ " (" ~ names ~ ") select " ~ names ~ " from " ~ staged) %}
    {# dbt-postgres sends no BEGIN after its first COMMIT, but statements sent together are one transaction. #}
    {% do return([statements | join(";\n")]) %}
{% endmacro %}

{% macro spark__replace_table(relation, staged, columns, existing) %}
    {# Overwriting a table of plain files empties it first. Between these renames it is missing, but never partial. #}
    {% set retired = relation.incorporate(path={"identifier": relation.identifier ~ "__conq_old"}) %}
    {% set drop = "drop table if exists " ~ retired %}
    {% set retire = [drop, "alter table " ~ relation ~ " rename to " ~ retired] if existing else [] %}
    {% do return(retire + ["alter table " ~ staged ~ " rename to " ~ relation, drop]) %}
{% endmacro %}

{% macro databricks__replace_table(relation, staged, columns, existing) %}
    {% do return(conq.default__replace_table(relation, staged, columns, existing)) %}
{% endmacro %}

{% macro clickhouse__replace_table(relation, staged, columns, existing) %}
    {% do return(["exchange tables " ~ staged ~ " and " ~ relation if existing else "rename table " ~ staged ~ " to " ~ relation]) %}
{% endmacro %}

{% macro snowflake__replace_table(relation, staged, columns, existing) %}
    {% do return(["create or replace table " ~ relation ~ " copy grants as select * from " ~ staged]) %}
{% endmacro %}
