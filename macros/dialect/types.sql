{# A cast to "text", "integer" (64 bits), "float" (64 bits) or "date". It lets NULL through. #}
{% macro cast_as(expression, type) -%}
    cast({{ expression }} as {{ conq.type_name(type) }})
{%- endmacro %}


{# The engine's name for "text", "integer", "float" or "date". #}
{% macro type_name(type) %}
    {% do return(adapter.dispatch("type_name", "conq")(type)) %}
{% endmacro %}

{% macro default__type_name(type) %}
    {% do conq.unsupported("type_name") %}
{% endmacro %}

{% macro duckdb__type_name(type) %}
    {% do return({"text": "varchar", "integer": "bigint", "float": "double", "date": "date"}[type]) %}
{% endmacro %}

{% macro postgres__type_name(type) %}
    {% do return({"text": "text", "integer": "bigint", "float": "double precision", "date": "date"}[type]) %}
{% endmacro %}

{% macro spark__type_name(type) %}
    {% do return({"text": "string", "integer": "bigint", "float": "double", "date": "date"}[type]) %}
{% endmacro %}

{% macro clickhouse__type_name(type) %}
    {# The dates partition the stored tables, so they cannot be Nullable. #}
    {% do return({"text": "Nullable(String)", "integer": "Nullable(Int64)", "float": "Nullable(Float64)", "date": "Date32"}[type]) %}
{% endmacro %}

{% macro snowflake__type_name(type) %}
    {% do return({"text": "varchar", "integer": "bigint", "float": "double", "date": "date"}[type]) %}
{% endmacro %}

{% macro bigquery__type_name(type) %}
    {% do return({"text": "string", "integer": "int64", "float": "float64", "date": "date"}[type]) %}
{% endmacro %}

{% macro redshift__type_name(type) %}
    {# A bare varchar cuts text at 256 bytes, and the widest makes every sort and join spill. #}
    {% do return({"text": "varchar(4096)", "integer": "bigint", "float": "double precision", "date": "date"}[type]) %}
{% endmacro %}

{% macro trino__type_name(type) %}
    {% do return({"text": "varchar", "integer": "bigint", "float": "double", "date": "date"}[type]) %}
{% endmacro %}


{# An array, a struct or a map as text that reads as YAML or JSON. #}
{% macro nested_text(value) %}
    {% do return(adapter.dispatch("nested_text", "conq")(value)) %}
{% endmacro %}

{% macro default__nested_text(value) -%}
    {{ conq.cast_as(value, "text") }}
{%- endmacro %}

{% macro duckdb__nested_text(value) -%}
    {{ conq.cast_as("to_json(" ~ value ~ ")", "text") }}
{%- endmacro %}

{% macro spark__nested_text(value) -%}
    to_json({{ value }})
{%- endmacro %}

{% macro clickhouse__nested_text(value) -%}
    toJSONString({{ value }})
{%- endmacro %}

{% macro bigquery__nested_text(value) -%}
    to_json_string({{ value }})
{%- endmacro %}

{% macro trino__nested_text(value) -%}
    json_format(cast({{ value }} as json))
{%- endmacro %}
