{# How Redshift differs from the defaults in the folder above. Its other primitives are PostgreSQL's. #}

{% macro redshift__engine_facts() %}
    {% do return({
        "parent": "postgres",
        "describes_queries": true,
        "caches_views": true,
        "drivers": ["redshift_connector"],
        "version_word": "Redshift",
        "version_below": 90000,
        "url_scheme": "redshift",
        "url_package": "sqlalchemy-redshift",
        "type_codes": conq.postgres__engine_facts().type_codes,
        "exact_ids": "integer",
        "needs_rollback": true,
        "long_text": "varchar(65535)",
        "text_bytes": 4096,
        "too_large": {
            "Statement is too large|stack depth limit exceeded|target lists can have at most": none,
        },
    }) %}
{% endmacro %}

{% macro redshift__type_name(type) %}
    {# A bare varchar cuts text at 256 bytes, and the widest makes every sort and join spill. #}
    {% do return({"text": "varchar(4096)", "integer": "bigint", "float": "double precision", "date": "date"}[type]) %}
{% endmacro %}

{% macro redshift__nested_text(value) -%}
    {#- A cast of a SUPER array or object gives NULL, and serializing a text puts it in quotes. -#}
    case when is_varchar({{ value }}) then {{ conq.cast_as(value, "long_text") }}
    {#- #} else nullif(json_serialize({{ value }}), 'null') end
{%- endmacro %}

{% macro redshift__float_literal(digits) -%}
    {#- A bare number would be a decimal. -#}
    {{ conq.cast_as("'" ~ digits ~ "'", "float") }}
{%- endmacro %}

{% macro redshift__id_text(id) -%}
    {{ conq.id_text_by_value(id) }}
{%- endmacro %}

{% macro redshift__is_text(value) -%}
    false
{%- endmacro %}

{% macro redshift__md5_integer(text) -%}
    strtol(substring(md5({{ text }}), 1, 8), 16)
{%- endmacro %}

{% macro redshift__native_hash(id, salt) -%}
    {#- The low bits of fnv_hash follow those of the id, which an assignment may also use. -#}
    {{ conq.default__native_hash(id, salt) }}
{%- endmacro %}

{% macro redshift__row_checksum(expressions) %}
    {# fnv_hash takes booleans and whole floats, which a cast to text does not. It mixes too little to be summed. #}
    {% set hashes = [] %}
    {% for value in expressions %}
        {% do hashes.append("fnv_hash(" ~ value ~ ")") %}
    {% endfor %}
    {% do return(conq.default__row_checksum(hashes)) %}
{% endmacro %}

{% macro redshift__epoch_us(time) -%}
    {#- The epoch of a TIMESTAMP has no fraction, and its microsecond leaves out the milliseconds. -#}
    {%- set clock = "cast(" ~ time ~ " as timestamp)" -%}
    (cast(extract(epoch from date_trunc('second', {{ time }})) as bigint) * 1000000
    {#- #} + datediff(microsecond, date_trunc('second', {{ clock }}), {{ clock }}))
{%- endmacro %}

{% macro redshift__local_seconds(seconds, zone) -%}
    datediff(second, cast('1970-01-01' as timestamp), convert_timezone('UTC', {{ zone }},
    {#- #} cast('1970-01-01' as timestamp) + ({{ seconds }}) * interval '1 second'))
{%- endmacro %}

{% macro redshift__now_us() -%}
    {#- CURRENT_TIMESTAMP runs on the leader node alone. -#}
    {{ conq.epoch_us("getdate()") }}
{%- endmacro %}

{% macro redshift__text_literal(text) -%}
    {#- A cast would cut it short without a word. A character has up to 4 bytes. -#}
    {%- if text | length > 16383 and modules.re.sub("%..", "x", text | urlencode) | length > 65535 -%}
        {%- do conq.refuse(
            "Redshift holds texts of up to 65,535 bytes, but conq would have to store a longer text for this configuration. That text begins "
            ~ text[:60] ~ ". Give an experiment fewer guardrails, or shorter names."
        ) -%}
    {%- endif -%}
    '{{ text | replace("\\", "\\\\") | replace("'", "''") }}'
{%- endmacro %}

{% macro redshift__whole_query(select) %}
    {# Its manual forbids a WITH inside a WITH. #}
    {% do return(conq.flat_ctes(select)) %}
{% endmacro %}

{% macro redshift__planner_settings() %}
    {% do return([]) %}
{% endmacro %}

{% macro redshift__history_table_ddl(relation, columns, options) %}
    {% do return([conq.default__history_table_ddl(relation, columns, options)[0] ~ " sortkey (event_day)"]) %}
{% endmacro %}

{% macro redshift__replace_table(relation, staged, columns, existing) %}
    {# Its adapter sends each statement by itself, and may commit each. #}
    {% do return(conq.fitted_table(relation, columns, existing) + ["begin"] + conq.delete_and_insert(relation, staged, columns) + ["commit"]) %}
{% endmacro %}

{% macro redshift__writable_view_select(relation) %}
    {% do return(none) %}
{% endmacro %}

{% macro redshift__widened_columns(relation, names, fetch) %}
    {# ALTER COLUMN TYPE is refused within a transaction, and under some encodings that Redshift picks by itself. #}
    {% set alter, statements = "alter table " ~ relation, [] %}
    {% for row in fetch(
        "select attname from pg_attribute where attrelid = cast(" ~ conq.text_literal(relation) ~ " as regclass) "
        ~ "and atttypmod between 0 and 65535"
    ) if row[0] in names %}
        {% do statements.extend([
            alter ~ " add column conq_wider " ~ conq.type_name("long_text"),
            "update " ~ relation ~ " set conq_wider = " ~ row[0],
            alter ~ " drop column " ~ row[0],
            alter ~ " rename column conq_wider to " ~ row[0],
        ]) %}
    {% endfor %}
    {% do return(["begin"] + statements + ["commit"] if statements else []) %}
{% endmacro %}
