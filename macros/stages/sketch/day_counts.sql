{#
    A scan's `cells`, and those counts from the same read: the rows whose `counted_day` is not 0. A sketch by day would have
    a cell for nearly every event. `segments` are those of the `keys` that the counts do without, and `side` is as in the sketch.
#}
{% macro cells_and_day_counts(keys, segments, sums, side) -%}
    {%- set of_a_cell = (keys + ["bin_or_reason"] + (["cell_side"] if side else [])) | join(", ") -%}
    {%- set of_a_day = (keys | reject("in", segments) | list + ["counted_day"]) | join(", ") -%}
    select
        {{ (keys + sums | list) | join(", ") }},
        coalesce(both_sets.bin_or_reason, 0) as bin_or_reason, coalesce(both_sets.counted_day, 0) as counted_day
    from (
        select
            {{ keys | join(", ") }}, bin_or_reason, counted_day, grouping(counted_day) as is_cell
            {%- for name, sum in sums.items() %}, {{ sum }} as {{ name }}{% endfor %}
        from (
            select
                placed_events.*{{ ", " ~ side ~ " as cell_side" if side }},
                case when bin_or_reason < {{ conq.reason_code() }} then day_number else 0 end as counted_day
            from placed_events
        ) as dated_events
        group by grouping sets (({{ of_a_cell }}), ({{ of_a_day }}))
    ) as both_sets
    where both_sets.is_cell = 1 or both_sets.counted_day > 0
{%- endmacro %}
