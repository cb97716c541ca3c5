{#
    A few rows of a scan or of the exposures by partition and UTC day, or none if there is nothing to check. A first
    run reads every day, so it would not show a partition by which the later ones go wrong. `labels` has SQL
    for some more columns, whose values are then counted in each row.
#}
{% macro day_sample(input, labels=[]) -%}
    {%- if not (input.partition or input.time_kind == "number") %}{% do return(none) %}{% endif -%}
    {%- set filters = [conq.days_to_read(input)] -%}
    {%- do filters.append(
        conq.days_to_read(conq.replaced(input, {"partition": none})) ~ " and not " ~ conq.is_in_partitions(input, none)
    ) if input.partition and input.partition_kind == "text" -%}
    {%- for filter in filters %}
{{ "union all " if not loop.first -}}
select partition_text, day_number, count(*) as row_count, min(given_time) as a_time, {{ loop.index0 }} as is_skipped
    {%- for label in labels %}, count(distinct label_{{ loop.index }}) as values_{{ loop.index }}{% endfor %}
from (
    select
        {{ conq.partition_text(input) if input.partition else conq.cast_as("''", "text") }} as partition_text, {{ conq.day_of(conq.given_time_us(input), "UTC") }} as day_number,
        {{ conq.cast_as(input.time, "text") }} as given_time
        {%- for label in labels %}, {{ label }} as label_{{ loop.index }}{% endfor %}
    from {{ conq.input_item(input.table) }}
    where {{ filter }} and {{ input.time }} is not null
    limit 50000
) as sampled
group by partition_text, day_number
    {%- endfor %}
{%- endmacro %}


{#
    Refuse the rows that `day_sample` gave, if most of them have no usable time or lie in a partition that a daily run
    would skip.
#}
{% macro check_day_sample(input, rows) %}
    {% set counts = {"undated": [], "misplaced": [], "sound": []} %}
    {% set reads_some = rows | map("last") | map("int") | reject | list | length > 0 %}
    {# Beside the partitions that are read, one that is skipped and has a date in its name is a copy. #}
    {% for partition, day, count, time, is_skipped in rows
        if not (is_skipped | int and reads_some and modules.re.search("\\d{8}|\\d{4}-\\d{2}-\\d{2}", partition)) %}
        {% set partition_day = conq.day_of_partition(partition or "") %}
        {% set is_misplaced = input.partition and partition is not none
            and (is_skipped | int or partition_day is none or partition_day < day | int - 1) %}
        {% set kind = "misplaced" if is_misplaced else "undated"
            if input.time_kind == "number" and not day | int else "sound" %}
        {% do counts[kind].append([count | int, partition, time]) %}
    {% endfor %}
    {% for kind in ["undated", "misplaced"] if counts[kind] | map("first") | sum > counts.sound | map("first") | sum %}
        {% set count, partition, time = counts[kind] | sort(attribute="0") | last %}
        {% do conq.refuse(
            "The time " ~ input.time ~ " of " ~ input.table.label ~ " holds numbers such as " ~ time ~ ", which are not seconds, milliseconds, "
            ~ "microseconds or nanoseconds since 1970. Cast it to a date or a timestamp first." if kind == "undated" else
            "The partition " ~ input.partition ~ " of " ~ input.table.label ~ " is '" ~ partition ~ "' where the time is " ~ time ~ ", so a daily run "
            ~ "would miss rows. The partition must be a date, YYYYMMDD or YYYY-MM-DD, and no more than a day before the time. "
            ~ "Name another column, or remove the key partition."
        ) %}
    {% endfor %}
{% endmacro %}


{# SQL for a row's partition as text. One that is a time becomes its UTC date. #}
{% macro partition_text(input) %}
    {% set is_a_time = input.partition_kind not in ["number", "text"] %}
    {% do return(conq.cast_as(conq.date_of_day(conq.day_of_date(input.partition))
        if is_a_time else input.partition, "text")) %}
{% endmacro %}


{# The day number of such a text; none if it starts with no date. #}
{% macro day_of_partition(text) %}
    {% set parts = modules.re.match("(\\d{4})-?(\\d{2})-?(\\d{2})", text) %}
    {% do return(conq.day_of_text(parts.group(1) ~ "-" ~ parts.group(2) ~ "-" ~ parts.group(3)) if parts else none) %}
{% endmacro %}
