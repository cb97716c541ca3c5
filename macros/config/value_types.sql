{# What a value is, by the engine's name for its type: "boolean", "duration", or none for a number. #}
{% macro value_kind(type_name) %}
    {% set name = type_name | string | lower %}
    {% do return("boolean" if name in ["bool", "boolean"] else "duration" if name.startswith("interval") else none) %}
{% endmacro %}


{# The SQL of all that a scan reads as numbers, by words for each. #}
{% macro measured_sql(scan) %}
    {% set found = {} %}
    {% for metric in scan.metrics %}
        {% do found.update({metric.name: metric.value}) if metric.value != "1" %}
        {% for key, sql in metric.inputs.items() if conq.row_keys()[key] == "number" %}
            {% do found.update({"The " ~ key ~ " of " ~ metric.name: sql}) %}
        {% endfor %}
    {% endfor %}
    {% do return(found) %}
{% endmacro %}


{# A copy of a scan in which those are numbers: 0 and 1 for booleans, and milliseconds for durations. `types` is by their SQL. #}
{% macro with_numeric_values(scan, types) %}
    {% set numeric = {} %}
    {% for sql, type_name in types.items() %}
        {% set kind = conq.value_kind(type_name) %}
        {% do numeric.update({
            sql: "case when " ~ sql ~ " then 1 when not " ~ sql ~ " then 0 end" if kind == "boolean" else conq.milliseconds(sql),
        }) if kind %}
    {% endfor %}
    {% set metrics = [] %}
    {% for metric in scan.metrics if numeric %}
        {% set inputs = {} %}
        {% for key, sql in metric.inputs.items() %}{% do inputs.update({key: numeric.get(sql, sql)}) %}{% endfor %}
        {% do metrics.append(conq.replaced(metric, {"value": numeric.get(metric.value, metric.value), "inputs": inputs})) %}
    {% endfor %}
    {% do return(conq.replaced(scan, {"metrics": metrics or scan.metrics})) %}
{% endmacro %}


{# What a time or a partition is, by the engine's name for its type: "number", "text", "timestamp", or none for a date or an unknown type. #}
{% macro day_kind(type_name) %}
    {% set patterns = {
        "timestamp": "timestamp|datetime", "text": "char|text|string", "number": "int[^e]|int$|integer|numeric|decimal|number|double|float|real|long|fixed",
    } %}
    {% for kind, pattern in patterns.items() if modules.re.search(pattern, type_name | string | lower) %}{% do return(kind) %}{% endfor %}
    {% do return(none) %}
{% endmacro %}


{# A copy of a scan or of the exposures that knows the `types` of its "time" and its "partition". #}
{% macro with_day_types(input, types) %}
    {% set kinds = {"time_kind": conq.day_kind(types.get("time")), "partition_kind": conq.day_kind(types.get("partition"))} %}
    {% if kinds.time_kind == "text" %}
        {% do conq.refuse(
            "The time " ~ input.time ~ " of " ~ input.table.label ~ " is text. "
            ~ "A time must be a date, a timestamp or a number since 1970, so cast it first. "
            ~ "If the column holds days as YYYYMMDD, you can give it as partition instead."
        ) %}
    {% endif %}
    {# Only outside UTC is a date read otherwise than a timestamp. #}
    {% set is_date = input.time_zone != "UTC" and not kinds.time_kind and "date" in types.get("time") | string | lower %}
    {% do return(conq.replaced(input, dict(kinds, time_kind="date") if is_date else kinds)) %}
{% endmacro %}
