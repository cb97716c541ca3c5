{# Refuse a count that is past its limit. #}
{% macro check_size(limit, count, owner) %}
    {% set remedy = {
        "experiments": "Check that the column names the experiment, or run them in parts.",
        "variants": "Check that the column names the arm.",
        "segments": "Break down by a coarser column, or group the rare values first.",
        "strata": "Stratify by fewer or coarser columns, or group the rare values first.",
        "slices": "Use fewer breakdowns, or run the experiments in parts.",
    } %}
    {% if count and count > conq.limits()[limit] %}
        {% do conq.refuse(
            owner ~ " has at least " ~ count ~ " " ~ limit ~ "; the limit is " ~ conq.limits()[limit] ~ ". " ~ remedy[limit]
        ) %}
    {% endif %}
{% endmacro %}
