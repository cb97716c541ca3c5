{#
    Each arm's counted events by day, with the `buckets` that have any and their `dispersion`: their variance between units,
    in thousandths of that of independent events. It comes from how far each bucket is from its share of the other days,
    so a bot on one day raises it, and a unit that is busy every day does not.
    Format 1 stored no buckets for a unit-level metric, so those days are left out.
    With weights, `usual_weight` is that of the arm's average event, and no day's dispersion is below its own such weight.
    Where units move, their events are listed under the arm that they entered.
#}
{% macro daily_events(job, staged, last_day) -%}
    {%- set arm = conq.bucketed_arm(job) | join(", ") -%}
    {%- set cells = conq.counted_event_sketch(job, staged, last_day) -%}
    {%- set own_arm = (conq.entered_arm("counted_cells") if job.most_moves else "variant") -%}
    {%- set day_share = "(on_day / in_arm)" -%}
    {%- set residuals = "(squares - 2e0 * " ~ day_share ~ " * products + " ~ day_share ~ " * " ~ day_share ~ " * bucket_squares)" -%}
    {#- The day, and a large bucket, are part of the shares that they are compared with. That shrinks the residuals. -#}
    {%- set shrinkage = "greatest((1e0 - " ~ day_share ~ ") * (1e0 - bucket_squares / (in_arm * in_arm)), 0.01e0)" -%}
    {%- set dispersion = "1e3 * " ~ residuals ~ " / (on_day * " ~ shrinkage ~ " * " ~ shrinkage ~ ")" -%}
    {%- set weights = conq.having(job.metrics, "weight") and conq.cell_weights() -%}
    select
        {{ arm }}, event_day, on_day as event_count, buckets,
        {%- if weights %}
        sum(day_squares) over (partition by {{ arm }}) / in_arm as usual_weight,
        greatest({{ dispersion }}, 1e3 * day_squares / on_day) as dispersion
        {%- else %}
        {{ conq.rounded(dispersion) }} as dispersion
        {%- endif %}
    from (
        select
            {{ arm }}, event_day, count(*) as buckets, sum(in_cell) as on_day,{{ " sum(cell_squares) as day_squares," if weights }}
            sum(in_cell * in_cell) as squares, sum(in_cell * in_bucket) as products,
            max(arm_total) as in_arm,
            sum(sum(in_cell * in_bucket)) over (partition by {{ arm }}) as bucket_squares
        from (
            {#- The widest window comes first, so that the later steps move no rows between workers. #}
            select
                day_cells.*, sum(in_cell) over (partition by {{ arm }}) as arm_total,
                sum(in_cell) over (partition by {{ arm }}, bucket) as in_bucket
            from (
                select {{ arm | replace("variant", own_arm ~ " as variant") if job.most_moves else arm }}, event_day, bucket,
                    {%- if weights %} sum({{ weights.squares }}) as cell_squares, sum({{ weights.weight }})
                    {%- else %} {{ conq.cast_as("sum(events + coalesce(tally, 0))", "float") }}{% endif %} as in_cell
                from {{ conq.from_item(conq.cells_by_phase(job, cells, false) if job.has_phases else cells) }} as counted_cells
                where (kind = 'day_counts' or (dimension = 'overall' and kind in ('events', 'in_unit_totals')))
                    and bucket is not null and event_day > {{ conq.day_constant(0) }}
                group by {{ arm | replace("variant", own_arm) }}, event_day, bucket
            ) as day_cells
            where in_cell > 0
        ) as shared_cells
        group by {{ arm }}, event_day
    ) as days
{%- endmacro %}
