{# Refuse a count that is past its limit. #}
{% macro check_size(limit, count, owner) %}
    {% do conq.refuse_any(conq.size_fault(limit, count, owner)) %}
{% endmacro %}


{% macro size_fault(limit, count, owner) %}
    {% set remedy = {
        "experiments": "Check that the experiment column holds the experiments' names, or analyze a few experiments at a time.",
        "variants": "Check that the variant column holds the arms' names.",
        "strata": "Stratify by fewer or coarser columns, or group the rare values first.",
        "slices": "A slice is one segment of one metric in one experiment. Use fewer breakdowns or a lower max_segments, or analyze a "
            ~ "few experiments at a time.",
    } %}
    {% if count and limit in remedy and count > conq.limits()[limit] %}
        {% do return(
            owner ~ " has at least " ~ count ~ " " ~ limit ~ "; the limit is " ~ conq.limits()[limit] ~ ". " ~ remedy[limit]
        ) %}
    {% endif %}
    {% do return(none) %}
{% endmacro %}
