{#
    A SELECT of a scan's `columns`, with a mark on each row that repeats an earlier one's `event_id`. A daily run looks for the
    earlier one only within some days, so that its cost does not grow, and it reads those days too.
#}
{% macro events_with_copies_marked(scan, columns) -%}
    {%- set days = scan.copies_within_days -%}
    {%- set skipped = [] -%}
    {%- for first_day, last_day in scan.skipped_days if last_day is none or last_day - (days or 0) >= first_day -%}
        {%- do skipped.append([first_day, last_day and last_day - (days or 0)]) -%}
    {%- endfor -%}
    {%- set wider = conq.replaced(scan, {"first_day": scan.first_day and [scan.first_day - (days or 0), 1] | max, "skipped_days": skipped}) -%}
    {%- set is_narrowed = scan.first_day or scan.skipped_days -%}
    select *
    from (
        select
            delivered.*,
            {{- conq.named_columns(conq.copy_marks(scan)) }}
        from (
            select
                {{- conq.named_columns(dict(columns + ([["conq_is_wanted", "case when " ~ conq.is_to_read(scan) ~ " then 1 else 0 end"]] if is_narrowed else []))) }}
            from {{ conq.input_item(scan.table) }}
            where {{ conq.is_to_read(wider) }}
        ) as delivered
    ) as marked
    {%- if is_narrowed %}
    where conq_is_wanted = 1
    {%- endif %}
{%- endmacro %}


{#
    SQL by name for those marks. A table may hold an event once for each experiment, or for each metric that a filter picks. The
    order takes in all that is read, so that every statement keeps the same one of two rows that differ, whatever the ids' type.
#}
{% macro copy_marks(scan) %}
    {% set marks = {} %}
    {% for metric in scan.metrics %}
        {% set number = loop.index0 %}
        {% set id = "conq_event_id_" ~ number %}
        {% set keys = [id, scan.experiment and "conq_experiment", metric.where and "conq_kept_" ~ number] | select | join(", ") %}
        {% set order = [scan.time and "conq_time", conq.id_text("conq_unit"), scan.variant and "conq_variant", "conq_value_" ~ number] | select | list %}
        {% for key in metric.inputs if key != "event_id" %}{% do order.append("conq_" ~ key ~ "_" ~ number) %}{% endfor %}
        {% for dimension in conq.read_dimensions(metric) %}{% do order.append("conq_segment_" ~ ((scan.dimensions | list).index(dimension) + 1)) %}{% endfor %}
        {% set over = " over (partition by " ~ keys ~ " order by " ~ order | join(" nulls last, ") ~ " nulls last" %}
        {% set is_copy = "row_number()" ~ over ~ ") > 1" %}
        {% if scan.copies_within_days %}
            {% set day = conq.day_of("conq_time", scan.time_zone) %}
            {% set earlier = "min(" ~ day ~ ")" ~ over ~ " rows between 1 preceding and current row)" %}
            {% set is_copy = is_copy ~ " and " ~ day ~ " - " ~ earlier ~ " <= " ~ scan.copies_within_days %}
        {% endif %}
        {% do marks.update({
            "conq_is_copy_" ~ number: "case when " ~ is_copy ~ " and not " ~ conq.id_is_missing(id) ~ " then 1 else 0 end",
        }) if "event_id" in metric.inputs %}
    {% endfor %}
    {% do return(marks) %}
{% endmacro %}
