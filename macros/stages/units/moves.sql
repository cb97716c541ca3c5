{#
    Some assignments with the `move_number` of each that changes its unit's arm, and 0 for the others. A move `is_excess` if
    it is the second in its phase, or if the unit was seen in its old arm at the very same time.
#}
{% macro numbered_moves(job, assignments) %}
    {% set of_unit = "partition by assigned_by, experiment, unit" %}
    {% set last_two = " over (" ~ of_unit ~ " order by order_us, variant rows between 1 preceding and current row)" %}
    {% set so_far = " order by order_us, variant rows between unbounded preceding and current row)" %}
    {% do return(conq.in_steps(assignments, [
        {
            "is_move": "case when " ~ conq.experiment_has(job, "follows", "experiment")
                ~ " and min(variant)" ~ last_two ~ " <> max(variant)" ~ last_two ~ " then 1 else 0 end",
            "previous_us": "min(order_us)" ~ last_two,
            "phase_day": conq.phase_start(job, "experiment", conq.day_of("order_us", job.settings.time_zone)),
        },
        {
            "move_number": "is_move * sum(is_move) over (" ~ of_unit ~ so_far,
            "is_excess": "case when is_move = 1 and (previous_us = order_us or sum(is_move) over (" ~ of_unit ~ ", phase_day"
                ~ so_far ~ " > 1) then 1 else 0 end",
        },
    ])) %}
{% endmacro %}


{#
    Where one scan's events show a unit in an arm, for a job that follows units: at its first and its last event
    in each row of `unit_days`. That is enough to tell one move from several.
#}
{% macro followed_event_assignments(job, scan, unit_days) -%}
    {%- set day_us = conq.start_of_stored_day(job) if scan.daily else "first_us" -%}
    select
        {{ conq.cast_as(conq.text_literal(scan.assigned_by), "text") }} as assigned_by,
        experiment,
        unit,
        variant,
        coalesce(case when ends.is_last = 1 then last_us end, first_us, {{ day_us }}, 0) as order_us,
        {{ day_us }} as seen_at_us
    from {{ conq.from_item(unit_days) }} as unit_days
    {{ conq.cross_join_rows(["is_last"], [[0], [1]], "ends") }}
    where metric in {{ conq.text_list(scan.metrics | map(attribute="name")) }}
        and (ends.is_last = 0 or last_us > first_us)
{%- endmacro %}
