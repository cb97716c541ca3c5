{# The label columns of a scan or of the exposures, each with the limit that applies to it. #}
{% macro limited_labels(input) %}
    {% set labels = [] %}
    {% for key in ["experiment", "variant"] if input[key] and not (key == "variant" and input.experiment) %}
        {% do labels.append({"sql": input[key], "limit": key ~ "s"}) %}
    {% endfor %}
    {% set shown = input.metrics | map(attribute="dimensions") | map("list") | sum(start=[]) if "metrics" in input.keys()
        else input.dimensions | rejectattr("name", "in", input.attributes) | list %}
    {% for dimension in input.dimensions %}
        {% do labels.append({"sql": dimension.sql, "limit": "segments" if dimension in shown else "strata"}) %}
    {% endfor %}
    {% do return(labels) %}
{% endmacro %}


{#
    How many values each label column has in a few rows, which is enough to refuse an id given as a label; none if there
    is none.
#}
{% macro label_sample(input) -%}
    {%- set labels = conq.limited_labels(input) -%}
    {%- if not labels %}{% do return(none) %}{% endif -%}
select
    {%- for label in labels %}
    count(distinct sampled.label_{{ loop.index }}) as label_{{ loop.index }}{{ "," if not loop.last }}
    {%- endfor %}
from (
    select {% for label in labels %}{{ label.sql }} as label_{{ loop.index }}{{ ", " if not loop.last }}{% endfor %}
    from {{ conq.input_item(input.table) }}
    where {{ conq.days_to_read(input) }}
    limit 50000
) as sampled
{%- endmacro %}


{# Refuse the counts that `label_sample` gave, if one is past its limit. #}
{% macro check_label_counts(input, counts) %}
    {% for label in conq.limited_labels(input) %}
        {% do conq.check_size(
            label.limit, counts[loop.index0], "The column " ~ label.sql ~ " of " ~ input.table.label
        ) %}
    {% endfor %}
{% endmacro %}


{# Refuse what either sample would, in one read of the table. `fetch` gives the rows of a SELECT. #}
{% macro check_samples(input, fetch) %}
    {% set labels = [] %}
    {% for label in conq.limited_labels(input) %}
        {% do labels.append("case when " ~ conq.days_to_read(input) ~ " then " ~ label.sql ~ " end") %}
    {% endfor %}
    {% set by_day = input.table.types and conq.day_sample(conq.replaced(input, {"since": none}), labels) %}
    {% if by_day %}
        {% set rows, days, counts = fetch(by_day), [], [] %}
        {% for row in rows %}{% do days.append(row[:5]) %}{% endfor %}
        {% do conq.check_day_sample(input, days) %}
        {% for label in labels %}
            {% do counts.append(rows | map(attribute=(4 + loop.index) | string) | map("int") | max | default(0)) %}
        {% endfor %}
        {% do conq.check_label_counts(input, counts) %}
    {% elif labels %}
        {% do conq.check_label_counts(input, fetch(conq.label_sample(input))[0] | map("int") | list) %}
    {% endif %}
{% endmacro %}
