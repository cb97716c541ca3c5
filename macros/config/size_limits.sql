{# Refuse a count that is past its limit. #}
{% macro check_size(limit, count, owner) %}
    {% do conq.refuse_any(conq.size_fault(limit, count, owner)) %}
{% endmacro %}


{% macro size_fault(limit, count, owner) %}
    {% set remedy = {
        "experiments": "Check that the column names the experiment, or run them in parts.",
        "variants": "Check that the column names the arm.",
        "strata": "Stratify by fewer or coarser columns, or group the rare values first.",
        "slices": "Use fewer breakdowns or a lower max_segments, or run the experiments in parts.",
    } %}
    {% if count and limit in remedy and count > conq.limits()[limit] %}
        {% do return(
            owner ~ " has at least " ~ count ~ " " ~ limit ~ "; the limit is " ~ conq.limits()[limit] ~ ". " ~ remedy[limit]
        ) %}
    {% endif %}
    {% do return(none) %}
{% endmacro %}
