{#
    CTEs from `arm_cells` to one of this `name` by the closed form, the sum over buckets of (c - F n)^2 / N^2.
    Only occupied cells are visited: one that adds k events to reach c raises the sum of c^2 by k (2c - k).
#}
{% macro linearized_variance(name) -%}
cumulated_cells as (
    select
        arm, bin, cell_events, cell_low, cell_high,
        {{ conq.running_sum("cell_events", "arm, bucket") }} as bucket_up_to,
        sum(cell_events) over (partition by arm, bucket order by bin rows between unbounded preceding and unbounded following) as bucket_events
    from arm_cells
),

bin_steps as (
    select
        cells.arm as arm,
        cells.bin as bin,
        sum(cells.cell_events) as bin_events,
        min(cells.cell_low) as bin_low,
        max(cells.cell_high) as bin_high,
        sum(cells.cell_events * (2 * cells.bucket_up_to - cells.cell_events)) as squares_step,
        sum(cells.cell_events * cells.bucket_events) as products_step
    from cumulated_cells as cells
    group by cells.arm, cells.bin
),

cumulated_steps as (
    select
        arm, bin, bin_events, bin_low, bin_high,
        {{ conq.running_sum("bin_events") }} as events_up_to,
        {{ conq.running_sum("squares_step") }} as squares,
        {{ conq.running_sum("products_step") }} as products,
        sum(bin_events) over (partition by arm) as arm_events,
        sum(squares_step) over (partition by arm) as size_squares
    from bin_steps
),

{{ name }} as (
    {%- set share = "(bins.events_up_to / bins.arm_events)" %}
    select
        bins.arm as arm, bins.bin, bins.bin_events, bins.bin_low, bins.bin_high, bins.events_up_to,
        case when bins.events_up_to < bins.arm_events then greatest(
            bins.squares - 2 * {{ share }} * bins.products + {{ share }} * {{ share }} * bins.size_squares, 0
        ) / (bins.arm_events * bins.arm_events) else 0 end as cdf_variance
    from cumulated_steps as bins
)
{%- endmacro %}
