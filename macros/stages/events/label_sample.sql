{# The label columns of a scan or of the exposures, each with any limit on it. A dimension is followed by its pairs with a unit. #}
{% macro limited_labels(input) %}
    {% set labels = [] %}
    {% for key in ["experiment", "variant"] if input[key] and not (key == "variant" and input.experiment) %}
        {% do labels.append({"sql": input[key], "limit": key ~ "s"}) %}
    {% endfor %}
    {% for dimension in conq.sampled_dimensions(input) %}
        {% set with_unit = conq.cast_as(dimension.sql, "text") ~ " || '|' || " ~ conq.id_text(input.unit) %}
        {% do labels.extend([{"sql": dimension.sql, "limit": none, "name": dimension.name}, {"sql": with_unit, "limit": none}]) %}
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
    where {{ conq.days_to_read(input, input.first_day if "metrics" in input.keys() else none) }}
    limit 50000
) as sampled
{%- endmacro %}


{% macro sampled_dimensions(input) %}
    {% do return((input.dimensions | list + input.dimensions | map(attribute="parts") | map("list") | sum(start=[])) | selectattr("sql") | list) %}
{% endmacro %}


{# Refuse the counts that `label_sample` gave, if one is past its limit or is that of an id. #}
{% macro check_label_counts(input, counts) %}
    {% do conq.refuse_any(conq.first_fault(conq.label_faults(input, counts).values() | list)) %}
{% endmacro %}


{#
    What is wrong with those counts, by the name of each metric that it concerns. A fault of the exposures has no name.
    A column is an id if its many values each belong to one unit. Thousands of device models are each shared by several.
#}
{% macro label_faults(input, counts) %}
    {% set faults, metrics = {}, input.metrics if "metrics" in input.keys() else [] %}
    {% for label in conq.limited_labels(input) %}
        {% set count = counts[loop.index0] %}
        {% set too_many = label.limit and conq.size_fault(label.limit, count, "The column " ~ label.sql ~ " of " ~ input.table.label) %}
        {% for name in (metrics | map(attribute="name") | list or [""]) if too_many %}
            {% do faults.setdefault(name, ("Metric '" ~ name ~ "' cannot be read. " if name else "") ~ too_many) %}
        {% endfor %}
        {% set is_an_id = "name" in label and (count > 20000 or (count > 300 and count >= 0.9 * counts[loop.index])) %}
        {% set advice = " The column has " ~ count ~ " values in the first rows, and looks like an id. "
            ~ "Use a column whose values many units share, such as a device or a country." %}
        {% do faults.setdefault("", "The exposures cannot be broken down by '" ~ label.name ~ "'." ~ advice) if is_an_id and not metrics %}
        {% for metric in metrics if "name" in label and label.name in conq.read_dimensions(metric) | map(attribute="name") | list %}
            {% set is_stratum = label.name in metric.stratify_by %}
            {% set opening = "Metric '" ~ metric.name ~ "' cannot be " ~ ("stratified" if is_stratum else "broken down") ~ " by '" ~ label.name ~ "'." %}
            {% set fault = opening ~ advice if is_an_id else is_stratum and conq.size_fault("strata", count, opening ~ " The column") %}
            {% do faults.setdefault(metric.name, fault) if fault %}
        {% endfor %}
    {% endfor %}
    {% do return(faults) %}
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
