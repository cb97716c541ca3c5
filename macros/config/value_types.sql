{# What a value is, by the engine's name for its type: "boolean", "duration", or none for a number. #}
{% macro value_kind(type_name) %}
    {% set name = type_name | string | lower %}
    {% do return("boolean" if name in ["bool", "boolean"] else "duration" if name.startswith("interval") else none) %}
{% endmacro %}


{# A copy of a scan whose values are numbers: 0 and 1 for booleans, and milliseconds for durations. `types` is by metric. #}
{% macro with_numeric_values(scan, types) %}
    {% set metrics = [] %}
    {% for metric in scan.metrics %}
        {% set kind = conq.value_kind(types.get(metric.name)) %}
        {% set value = "case when " ~ metric.value ~ " then 1 when not " ~ metric.value ~ " then 0 end" if kind == "boolean"
            else conq.milliseconds(metric.value) if kind else metric.value %}
        {% do metrics.append(conq.replaced(metric, {"value": value})) %}
    {% endfor %}
    {% do return(conq.replaced(scan, {"metrics": metrics})) %}
{% endmacro %}
