{# The version of the stored tables. Raise it only together with a migration. #}
{% macro format_version() %}
    {% do return(1) %}
{% endmacro %}


{# The columns that give a sketch's numbers their meaning, with their types. Rows that differ in one cannot be merged. #}
{% macro stamp_columns() %}
    {% do return({"format_version": "integer", "digits": "integer", "buckets": "integer", "salt": "text", "hash_method": "text"}) %}
{% endmacro %}


{# The columns of a sketch, with their types. #}
{% macro sketch_columns() %}
    {% do return(conq.merged([
        conq.text_columns(conq.arm_key()),
        {"bucket": "integer", "bin": "integer", "events": "integer", "low": "float", "high": "float"},
        {"kind": "text", "tally": "integer", "checksum": "integer", "definition": "text"},
        conq.stamp_columns(),
        {"event_day": "date"},
    ])) %}
{% endmacro %}


{# The columns of `unit_days`, with their types. #}
{% macro unit_day_columns() %}
    {% do return(conq.merged([
        conq.text_columns(conq.arm_key() + ["unit"]),
        {"events": "integer", "total": "float", "largest": "float"},
        {"kind": "text", "tally": "integer", "definition": "text", "format_version": "integer", "event_day": "date"},
    ])) %}
{% endmacro %}


{# Some columns, each with the type "text". #}
{% macro text_columns(names) %}
    {% set columns = {} %}
    {% for name in names %}{% do columns.update({name: "text"}) %}{% endfor %}
    {% do return(columns) %}
{% endmacro %}
