{#
    The further rows that the stored exposures need where units are followed: each return of a unit to an arm that it was in
    before, and each exposure to its old arm at the very time of a move. This reads the CTE `source_rows` of
    `fresh_exposures`, whose other arguments it takes.
#}
{% macro returns_to_arms(job, day_sets, stored_rows, era, run_id) -%}
    {%- set follows = conq.experiment_has(job, "follows", "experiment") -%}
    {%- set in_order = " over (partition by experiment, unit, era order by seen_us, variant rows between " -%}
    {%- set last_two, next_two = in_order ~ "1 preceding and current row)", in_order ~ "current row and 1 following)" -%}
    {%- set seen -%}
    select experiment, conq_unit as unit, conq_variant as variant, era, conq_time as seen_us, event_day, 1 as is_fresh
    from source_rows
    where conq_left_out is null and {{ follows }}
    union all
    select experiment, unit, variant, {{ era }} as era, exposed_at_us as seen_us, event_day, 0 as is_fresh
    from {{ conq.from_item(stored_rows) }} as stored_rows
    where kind = 'first_exposure' and {{ follows }} and not ({{ conq.day_set_filter(day_sets) }})
    {%- endset -%}
    {%- set marked = conq.in_steps(seen, [{
        "is_move": "case when min(variant)" ~ last_two ~ " <> max(variant)" ~ last_two ~ " then 1 else 0 end",
        "is_tie": "case when min(variant)" ~ next_two ~ " <> max(variant)" ~ next_two ~ " and max(seen_us)" ~ next_two ~ " = seen_us then 1 else 0 end",
        "arm_first_us": "min(seen_us) over (partition by experiment, unit, era, variant)",
    }]) -%}
select
    {{- conq.select_list(conq.history_columns("exposures"), dict(
        conq.columns_of("marked", ["experiment", "unit", "variant", "event_day"]),
        dimension="'overall'",
        segment="'overall'",
        exposed_at_us="marked.seen_us",
        stored_since=conq.text_literal(run_id),
        kind="'first_exposure'",
        format_version=conq.format_version(),
    )) }}
from {{ conq.from_item(marked) }} as marked
where marked.is_fresh = 1 and marked.is_move + marked.is_tie > 0 and marked.seen_us > marked.arm_first_us
{%- endmacro %}
