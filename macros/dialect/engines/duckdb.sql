{# How DuckDB differs from the defaults in the folder above. #}

{% macro duckdb__engine_facts() %}
    {# It plans half as many replicates in half the time, and sums sorted rows twice as fast. #}
    {% do return({
        "inlines_ctes": false,
        "not_materialized": "not materialized ",
        "replicates_per_row": 25,
        "sums_sorted_rows": true,
        "numbers_labels": true,
        "small_integers": {1: "tinyint", 4: "integer"},
        "skips_sorted_rows": true,
        "array_items": "unnest({}) as items (p)",
        "describes_queries": true,
        "describe_table": "select column_name, column_type from (describe {})",
        "python_on_dbt": [1],
        "runs_python_locally": true,
        "url_scheme": "duckdb",
        "url_package": "duckdb",
        "too_large": {
            "Max expression depth limit": "max_expression_depth",
        },
        "shares_reads": false,
    }) %}
{% endmacro %}

{% macro duckdb__type_name(type) %}
    {% do return({"text": "varchar", "integer": "bigint", "float": "double", "date": "date"}[type]) %}
{% endmacro %}

{% macro duckdb__nested_text(value) -%}
    {{ conq.cast_as("to_json(" ~ value ~ ")", "text") }}
{%- endmacro %}

{% macro duckdb__is_nan(value) -%}
    isnan({{ value }})
{%- endmacro %}

{% macro duckdb__id_text(id) -%}
    case when {{ conq.duckdb_exact_id(id) }} then {{ conq.cast_as(id, "text") }} else {{ conq.default__id_text(id) }} end
{%- endmacro %}

{% macro duckdb__id_is_missing(id) -%}
    case when {{ conq.duckdb_exact_id(id) }} then {{ id }} is null
    {#- #} when typeof({{ id }}) = 'VARCHAR' then coalesce({{ conq.cast_as(id, "text") }} = '', true)
    {#- #} else {{ conq.default__id_is_missing(id) }} end
{%- endmacro %}

{% macro duckdb__is_text(value) -%}
    (typeof({{ value }}) not in ('DOUBLE', 'FLOAT'))
{%- endmacro %}

{# Whether an id is an integer or a UUID. DuckDB settles this while planning, and drops the other branches. #}
{% macro duckdb_exact_id(id) -%}
    (typeof({{ id }}) like '%INT%' or typeof({{ id }}) = 'UUID')
{%- endmacro %}

{% macro duckdb__md5_integer(text) -%}
    cast('0x' || substr(md5({{ text }}), 1, 8) as bigint)
{%- endmacro %}

{% macro duckdb__native_hash(id, salt) -%}
    {#- Making text of an integer or a UUID costs more than all the rest, so text is turned into those instead. -#}
    {%- set text = conq.id_text(id) -%}
    hash(xor(hash({{ salt }}), case
        when typeof({{ id }}) in ('BIGINT', 'INTEGER') then hash(try_cast({{ id }} as bigint))
        when typeof({{ id }}) = 'UUID' then hash(try_cast({{ id }} as uuid))
        when strlen(cast({{ id }} as varchar)) = 36 and try_cast({{ id }} as uuid) is not null then hash(try_cast({{ id }} as uuid))
        when regexp_full_match({{ text }}, '-?[0-9]+') and try_cast({{ text }} as bigint) is not null
            then hash(try_cast({{ text }} as bigint))
        else hash({{ text }})
    end))
{%- endmacro %}

{% macro duckdb__row_checksum(expressions) -%}
    {#- The inner hash adds its last value by XOR, which a sum could undo when two rows swap values. -#}
    cast(hash(hash({{ expressions | join(", ") }})) >> 32 as bigint)
{%- endmacro %}

{% macro duckdb__epoch_us(time) -%}
    epoch_us({{ time }})
{%- endmacro %}

{% macro duckdb__date_of_day(day) -%}
    (date '1970-01-01' + cast({{ day }} as integer))
{%- endmacro %}

{% macro duckdb__local_seconds(seconds, zone) -%}
    cast(date_part('epoch', timezone({{ zone }}, to_timestamp({{ seconds }}))) as bigint)
{%- endmacro %}

{% macro duckdb__day_start(day) -%}
    '{{ conq.day_text(day) }} 00:00:00+00'
{%- endmacro %}

{% macro duckdb__milliseconds(duration) -%}
    (epoch_us({{ duration }}) / 1000)
{%- endmacro %}

{% macro duckdb__fail_if(condition, message, column) -%}
    case when {{ condition }} then error({{ message }}) else 0 end
{%- endmacro %}

{% macro duckdb__sketch_rows_per_query() %}
    {# On one machine, a larger query's wide intermediate tables spill to disk. #}
    {% do return(1500000) %}
{% endmacro %}

{% macro duckdb__rename_table_ddl(relation, renamed) -%}
    alter table {{ relation }} rename to {{ renamed.include(database=false, schema=false) }}
{%- endmacro %}

{% macro duckdb__refill_table(relation, staged, columns, existing) %}
    {% do return(conq.fitted_table(relation, columns, existing) + conq.delete_and_insert(relation, staged, columns)) %}
{% endmacro %}
