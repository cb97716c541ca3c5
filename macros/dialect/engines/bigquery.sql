{# How BigQuery differs from the defaults in the folder above. #}

{% macro bigquery__engine_facts() %}
    {% do return({
        "array_items": "unnest({}) as p",
        "describes_queries": true,
        "list_tables": "select table_name from {}.INFORMATION_SCHEMA.TABLES",
        "python_on_dbt": [1, 2],
        "drivers": ["google.cloud.bigquery"],
        "url_scheme": "bigquery",
        "url_package": "sqlalchemy-bigquery",
        "exact_ids": "INTEGER|INT64",
        "has_temporary_tables": false,
        "add_columns": "add column {}, add column {}",
        "too_large": {
            "too many subqueries or query is too complex|The query is too large": none,
        },
        "has_script_tables": true,
        "scratch_table": "create table {} options (expiration_timestamp = "
            ~ "timestamp_add(current_timestamp(), interval 1 day))",
    }) %}
{% endmacro %}

{% macro bigquery__type_name(type) %}
    {% do return({"text": "string", "integer": "int64", "float": "float64", "date": "date"}[type]) %}
{% endmacro %}

{% macro bigquery__nested_text(value) -%}
    to_json_string({{ value }})
{%- endmacro %}

{% macro bigquery__is_nan(value) -%}
    is_nan({{ value }})
{%- endmacro %}

{% macro bigquery__is_text(value) -%}
    (typeof({{ value }}) = 'STRING')
{%- endmacro %}

{% macro bigquery__md5_integer(text) -%}
    cast('0x' || substr(to_hex(md5({{ text }})), 1, 8) as int64)
{%- endmacro %}

{% macro bigquery__native_hash(id, salt) -%}
    (farm_fingerprint({{ salt }} || {{ conq.id_text(id) }}) & 9223372036854775807)
{%- endmacro %}

{% macro bigquery__row_checksum(expressions) -%}
    (farm_fingerprint(format('{{ (["%T"] * (expressions | length)) | join(",") }}', {{ expressions | join(", ") }}))
    {#- #} & 4294967295)
{%- endmacro %}

{% macro bigquery__epoch_us(time) -%}
    unix_micros(case when typeof({{ time }}) in ('DATE', 'DATETIME') then timestamp(cast({{ time }} as datetime), 'UTC')
    {#- #} when typeof({{ time }}) = 'TIMESTAMP' then cast({{ time }} as timestamp) else error({{ conq.not_a_time() }}) end)
{%- endmacro %}

{% macro bigquery__date_of_day(day) -%}
    date_from_unix_date({{ day }})
{%- endmacro %}

{% macro bigquery__local_seconds(seconds, zone) -%}
    unix_seconds(timestamp(datetime(timestamp_seconds({{ seconds }}), {{ zone }}), 'UTC'))
{%- endmacro %}

{% macro bigquery__milliseconds(duration) -%}
    (unix_micros(timestamp_micros(0) + {{ duration }}) / 1000)
{%- endmacro %}

{% macro bigquery__text_literal(text) -%}
    '{{ conq.escaped(text, "'") }}'
{%- endmacro %}

{% macro bigquery__quote_name(name) -%}
    `{{ conq.escaped(name, "`") }}`
{%- endmacro %}

{% macro bigquery__pseudocolumns() %}
    {% do return({"_PARTITIONDATE": "DATE", "_PARTITIONTIME": "TIMESTAMP", "_TABLE_SUFFIX": "STRING"}) %}
{% endmacro %}

{% macro bigquery__fail_if(condition, message, column) -%}
    case when {{ condition }} then error({{ message }}) else 0 end
{%- endmacro %}

{% macro bigquery__history_table_ddl(relation, columns, options) %}
    {# A dataset can give every partition, and every table without partitions, an expiry. #}
    {% do return([
        conq.default__history_table_ddl(relation, columns, options)[0] ~ " cluster by run_id, event_day;\n"
        ~ "alter table " ~ relation ~ " set options (expiration_timestamp = null)"
    ]) %}
{% endmacro %}

{% macro bigquery__rename_table_ddl(relation, renamed) -%}
    alter table {{ relation }} rename to {{ renamed.include(database=false, schema=false) }}
{%- endmacro %}

{% macro bigquery__refill_table(relation, staged, columns, existing) %}
    {% do return(conq.fitted_table(relation, columns, existing) + [
        "merge into " ~ relation ~ " as stale using " ~ staged ~ " as fresh on false when not matched by source then delete "
        ~ "when not matched then insert (" ~ columns | join(", ") ~ ") values (fresh." ~ columns | join(", fresh.") ~ ")"
    ]) %}
{% endmacro %}
