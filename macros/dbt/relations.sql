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


{# Some scans with their booleans and durations made numbers, as far as their tables can be looked at. #}
{% macro numeric_scans(scans) %}
    {% set numeric = [] %}
    {% for scan in scans %}
        {% set columns = {} %}
        {% for column in (adapter.get_columns_in_relation(scan.table.relation) if scan.table.columns else []) %}
            {% do columns.update({conq.quote_name(column.name): column.dtype}) %}
        {% endfor %}
        {% set types = {} %}
        {% for metric in scan.metrics if columns and metric.value != "1" %}
            {% do types.update({metric.name: columns.get(metric.value) or conq.expression_type(scan, metric.value)}) %}
        {% endfor %}
        {% do numeric.append(conq.with_numeric_values(scan, types)) %}
    {% endfor %}
    {% do return(numeric) %}
{% endmacro %}


{# The type of some SQL over a scan's table. Not every adapter can tell, and ClickHouse casts a boolean by itself. #}
{% macro expression_type(scan, expression) %}
    {% if adapter.type() not in ["duckdb", "postgres", "redshift", "spark", "databricks", "snowflake", "bigquery", "trino"] %}
        {% do return(none) %}
    {% endif %}
    {% set select = "select " ~ expression ~ " as amount from " ~ conq.input_item(scan.table) ~ " where 1 = 0 limit 0" %}
    {% do return(adapter.get_column_schema_from_query(select)[0].dtype) %}
{% endmacro %}
