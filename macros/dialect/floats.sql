{# Whether a float is NaN. #}
{% macro is_nan(value) %}
    {% do return(adapter.dispatch("is_nan", "conq")(value)) %}
{% endmacro %}

{% macro default__is_nan(value) %}
    {% do conq.unsupported("is_nan") %}
{% endmacro %}

{% macro duckdb__is_nan(value) -%}
    isnan({{ value }})
{%- endmacro %}

{% macro postgres__is_nan(value) -%}
    {{ value }} = {{ conq.cast_as("'NaN'", "float") }}
{%- endmacro %}

{% macro spark__is_nan(value) -%}
    isnan({{ value }})
{%- endmacro %}

{% macro clickhouse__is_nan(value) -%}
    isNaN({{ value }})
{%- endmacro %}

{% macro snowflake__is_nan(value) -%}
    {{ conq.postgres__is_nan(value) }}
{%- endmacro %}

{% macro bigquery__is_nan(value) -%}
    is_nan({{ value }})
{%- endmacro %}

{% macro trino__is_nan(value) -%}
    is_nan({{ value }})
{%- endmacro %}


{# Whether a float is neither NaN nor infinite. `NaN < infinity` is false on every engine, so one comparison does. #}
{% macro is_finite(value) %}
    {% do return(adapter.dispatch("is_finite", "conq")(value)) %}
{% endmacro %}

{% macro default__is_finite(value) -%}
    abs({{ value }}) < {{ conq.cast_as("'Infinity'", "float") }}
{%- endmacro %}

{% macro snowflake__is_finite(value) -%}
    abs({{ value }}) < {{ conq.cast_as("'inf'", "float") }}
{%- endmacro %}


{# A float as a constant that loses no digit. `digits` is its text, with an exponent. #}
{% macro float_literal(digits) %}
    {% do return(adapter.dispatch("float_literal", "conq")(digits)) %}
{% endmacro %}

{% macro default__float_literal(digits) -%}
    {{ digits }}
{%- endmacro %}

{% macro snowflake__float_literal(digits) -%}
    {#- A bare number would be a decimal, whose scale all the rows of an insert must share. -#}
    {{ conq.cast_as("'" ~ digits ~ "'", "float") }}
{%- endmacro %}

{% macro redshift__float_literal(digits) -%}
    {{ conq.snowflake__float_literal(digits) }}
{%- endmacro %}
