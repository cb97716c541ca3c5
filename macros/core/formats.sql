{# The version of the stored tables. Raise it only together with a migration. #}
{% macro format_version() %}
    {% do return(3) %}
{% endmacro %}


{# The settings that give a sketch's numbers their meaning, as columns with their types. Rows that differ in one cannot be merged. #}
{% macro sketch_setting_columns() %}
    {% do return({"digits": "integer", "buckets": "integer", "salt": "text", "hash_method": "text"}) %}
{% endmacro %}


{# The columns that every sketch has, with their types. Between the stages it has those of its history table. #}
{% macro sketch_columns() %}
    {% do return(conq.merged([
        conq.text_columns(conq.arm_key()),
        {"bucket": "integer", "bin": "integer", "events": "integer", "low": "float", "high": "float"},
        {"kind": "text", "tally": "integer", "checksum": "integer", "definition": "text", "format_version": "integer"},
        conq.sketch_setting_columns(),
        {"event_day": "date"},
    ])) %}
{% endmacro %}


{# The columns of a sketch as users see it. One of format 1 has no `total`. #}
{% macro shown_sketch_columns() %}
    {% do return(dict(conq.sketch_columns(), total="float")) %}
{% endmacro %}


{# The sums of a cell that only some metrics have, each with the key that needs it. They are NULL for the other metrics. #}
{% macro optional_sums() %}
    {% do return({"weight": "weight", "weight_squares": "weight", "denominator": "denominator"}) %}
{% endmacro %}


{# The columns of `unit_days`, with their types. #}
{% macro unit_day_columns() %}
    {% do return(conq.merged([
        conq.text_columns(conq.arm_key() + ["unit"]),
        {"events": "integer", "total": "float", "largest": "float"},
        {"kind": "text", "tally": "integer", "definition": "text", "format_version": "integer", "event_day": "date"},
    ])) %}
{% endmacro %}


{# The columns of "sketch", "unit_days" or "exposures" in their history table, but for its `run_id`. #}
{% macro history_columns(table) %}
    {% if table == "sketch" %}
        {% set columns = dict(conq.shown_sketch_columns(), second_arm_on="date", logged_variant="text", closes_on="date") %}
        {% for name in conq.optional_sums() %}{% do columns.update({name: "float"}) %}{% endfor %}
        {% do return(dict(columns, stratum="text", entry_phase="date", entry_variant="text")) %}
    {% elif table == "unit_days" %}
        {% do return(conq.merged([
            conq.text_columns(conq.arm_key() + ["unit"]),
            {"events": "integer", "total": "float", "largest": "float", "first_us": "integer", "second_arm_on": "date"},
            {"format_version": "integer", "event_day": "date", "weight": "float", "last_us": "integer"},
        ])) %}
    {% endif %}
    {% do return(conq.merged([
        conq.text_columns(["experiment", "unit", "variant", "dimension", "segment"]),
        {"exposed_at_us": "integer", "stored_since": "text", "kind": "text", "tally": "integer"},
        {"format_version": "integer", "event_day": "date", "checksum": "integer", "bucket": "integer", "hashed_with": "text"},
    ])) %}
{% endmacro %}


{# All the columns of a table of the history, "manifest" included. #}
{% macro table_columns(table) %}
    {% do return(conq.manifest_columns() if table == "manifest" else dict(conq.history_columns(table), run_id="text")) %}
{% endmacro %}


{# The columns of the manifest, with their types. docs/background/stored-formats.md says what each kind of row holds. #}
{% macro manifest_columns() %}
    {% do return(conq.merged([
        conq.text_columns(["run_id", "kind", "part", "metric", "experiment"]),
        {"event_day": "date", "definition": "text", "layout": "text", "features": "text", "rules": "text"},
        {"stored_rows": "integer", "events": "integer", "left_out": "integer", "source_rows": "integer", "first_us": "integer"},
        {"loaded_by": "text", "watermark": "date", "open_from": "date", "reload_from": "date", "accepted_through": "date"},
        {"ends_on": "date", "unread_from": "date", "unread_through": "date"},
        {"missing_days": "integer", "late_rows": "integer", "retired": "integer", "format_version": "integer"},
        conq.sketch_setting_columns(),
        {"checksum": "integer", "day_checksums": "text", "emptied_days": "text", "sample_rows": "text", "late_from": "date"},
        {"fixed_times": "text"},
    ])) %}
{% endmacro %}


{# Some columns, each with the type "text". #}
{% macro text_columns(names) %}
    {% set columns = {} %}
    {% for name in names %}{% do columns.update({name: "text"}) %}{% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# The same columns as they are cast and created: a text that grows with the configuration has the type "long_text". #}
{% macro sized_columns(columns) %}
    {% set sized = dict(columns) %}
    {% set growing = ["decision_rules", "schedule", "reason", "detail", "features", "emptied_days"] %}
    {% for name in growing if columns.get(name) == "text" %}
        {% do sized.update({name: "long_text"}) %}
    {% endfor %}
    {% do return(sized) %}
{% endmacro %}
