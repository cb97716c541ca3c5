{#
    `bad_day`: a day on which an arm's events per exposed unit, over the control's, are far from those of the median day.
    The row has the figures of the day with the most evidence, and names up to two more. docs/background/method.md gives the reasons.
#}
{% macro bad_day(job) -%}
    {%- set pair = "experiment, metric, variant" -%}
    {%- set limits = conq.health_test_defaults().no_bad_day -%}
    {%- set scale = " * weight_scale" if conq.having(job.metrics, "weight") else "" -%}
    with {{ conq.compared_days(job, pair) }},

    {{ conq.tested_days(pair) }},

    ranked_days as (
        select runs.*, max(is_flagged * distance) over (partition by {{ pair }}, usual_days) as flagged_distance
        from (
            select
                judged_days.*,
                sum(1 - is_unusual) over (
                    partition by {{ pair }} order by event_day rows between unbounded preceding and current row
                ) as usual_days,
                row_number() over (
                    partition by {{ pair }}
                    order by is_flagged desc, {{ conq.rounded("half_statistic * 1e3") }} desc, {{ conq.rounded("distance * 1e6") }} desc, event_day
                ) as place
            from (
                select shares.*, case when {{ conq.day_is_bad(limits) }} then 1 else 0 end as is_flagged
                from (
                    select
                        tested_days.*, own_events / (own_events + control_events) as fraction,
                        own_events / (own_events + control_events) - usual_odds / (1e0 + usual_odds) as gap,
                        least(day_count * {{ conq.chi_square_tail("half_statistic") }}, 1e0) as p_value
                    from tested_days
                ) as shares
            ) as judged_days
        ) as runs
    ),

    bad_days as (
        select
            {{ pair }}, compared_with, max(own_total) as all_events,
            {%- for name, sql in {
                "day": "event_day", "events": "own_events" ~ scale, "pair_events": "(own_events + control_events)" ~ scale,
                "gap": "gap", "p_value": "p_value",
            }.items() %}
            max(case when place = 1 then {{ sql }} end) as worst_{{ name }},
            {%- endfor %}
            min(case when place > 1 then event_day end) as second_day,
            max(case when place > 1 then event_day end) as third_day,
            count(*) as bad_count,
            -- Days that are out in opposite directions do not cancel.
            sum(abs(own_events - control_events * usual_odds))
                * case when sum(own_events - control_events * usual_odds) > 0 then 1 else -1 end as surplus,
            sum(day_dispersion * (own_events + control_events * usual_odds * usual_odds)) as surplus_variance
        from ranked_days
        -- Only the first of several bad days in a row is sudden. The others are known by being about as far out.
        where place = 1 or is_flagged = 1 or (is_unusual = 1 and flagged_distance > 0e0 and 2e0 * distance > flagged_distance)
        group by {{ pair }}, compared_with
    )

    select {{ conq.finding_row({
        "measure": "'bad_day'",
        "amount": "worst_events",
        "out_of": "worst_pair_events",
        "compared_with": "bad_days.compared_with",
        "gap": "worst_gap",
        "p_value": "worst_p_value",
        "kept_ratio": "case when not " ~ conq.is_metric_where(job, "unit_level", "bad_days.metric") ~ " then "
            ~ conq.cautious_ratio("all_events", "(all_events - surplus)", "surplus_variance") ~ " end",
        "changed_on": conq.cast_as("worst_day", "text")
            ~ " || case when bad_count > 1 then ',' || " ~ conq.cast_as("second_day", "text") ~ " else '' end"
            ~ " || case when bad_count > 2 then ',' || " ~ conq.cast_as("third_day", "text") ~ " else '' end",
    }) }}
    from bad_days
{%- endmacro %}


{#
    CTEs that end in `compared_days`: each arm beside its control, on the days when both have units and there are enough events.
    `split_shift` is the most that their split of new units moved at any day, as a log ratio, if that is significant.
    With weights, events are counted in the `weight_scale` of the arm that is sampled more thinly, so that they vary as
    counts do. Where the units cannot be counted, the arms' sizes are taken not to change, or with phases to
    be as their events from each phase's units.
#}
{% macro compared_days(job, pair) -%}
    {%- set sides = {"own": "variant", "control": "compared_with"} -%}
    {%- set with_metrics = conq.cross_join_rows(["of_metric", "its_units"], conq.metric_sources(job), "sources") -%}
    {%- set has_weights, is_unseen = conq.having(job.metrics, "weight"), conq.has_unseen_units(job, "metric") -%}
    {%- set zero = "0e0" if has_weights else "0" -%}
    {%- set scale = "max(max(days.usual_weight)) over (partition by days.experiment, days.metric, arms.variant)" -%}
    {%- set scale = "greatest(" ~ scale ~ ", 1e-30)" -%}
    {%- set scaled = " / " ~ scale if has_weights else "" -%}
    {%- set phases = ", phases" if job.has_phases else "" -%}
    {%- set unseen_size = {} -%}
    {%- for side in sides -%}
        {%- set of_phase = "sum(" ~ side ~ "_events) over (partition by " ~ pair ~ ", phases)" -%}
        {%- do unseen_size.update({side: "case when phases = '' then 1e0 else " ~ of_phase ~ " end" if phases else "1e0"}) -%}
    {%- endfor -%}
    {%- set own_pair = pair ~ phases -%}
    arm_days as (
        select experiment, metric, its_units, variant{{ phases }}, event_day, event_count, buckets, dispersion, 0 as new_units
            {{- ", usual_weight" if has_weights }}
        from daily_events
        {{ with_metrics }}
        where of_metric = metric
        union all
        select
            experiment, of_metric as metric, its_units, variant{{ phases }}, exposed_on as event_day,
            {{ zero }} as event_count, 0 as buckets, {{ zero }} as dispersion, unit_count as new_units
            {{- ", 0e0 as usual_weight" if has_weights }}
        from {{ conq.units_by_phase(job, "unit_cells", {})["from"] }}
        {{ with_metrics }}
        where its_units = assigned_by and arms = 1 and bucket is null
            {{- " and not " ~ conq.has_unseen_units(job, "of_metric") if is_unseen }}
    ),

    paired_days as (
        select
            days.experiment as experiment, days.metric as metric, arms.variant as variant, arms.compared_with as compared_with,
            days.event_day as event_day,{{ " days.phases as phases," if phases }}
            {%- for side, label in sides.items() %}
            {%- set own = "sum(case when days.variant = arms." ~ label ~ " then days." %}
            {{ conq.cast_as(own ~ "event_count else " ~ zero ~ " end)", "float") }}{{ scaled }} as {{ side }}_events,
            {{ conq.cast_as(own ~ "new_units else 0 end)", "float") }} as {{ side }}_new,
            {%- endfor %}
            {%- if has_weights %}
            {{ scale }} as weight_scale,
            {%- endif %}
            greatest({{ conq.cast_as("max(days.dispersion)", "float") }}{{ scaled }}, 1e3) / 1e3 as day_dispersion,
            {{ conq.cast_as("greatest(sum(days.buckets) - 2, 1)", "float") }} as freedom
        from (
        {{ conq.compared_arms(job) }}
        ) as arms
        inner join arm_days as days on days.its_units = arms.assigned_by and days.experiment = arms.experiment
        where days.variant = arms.variant or days.variant = arms.compared_with
        group by days.experiment, days.metric, arms.variant, arms.compared_with, days.event_day{{ ", days.phases" if phases }}
    ),

    {%- set shifted %}
            select
                running.*,
                max(case
                    when least(own_units + control_units, own_later + control_later) >= 20e0
                        and {{ conq.half_g_statistic("own_units", "(own_units + control_units)", "own_later", "(own_later + control_later)") }} > 8e0
                    then abs(ln((own_later + 0.5e0) * (control_units + 0.5e0) / ((control_later + 0.5e0) * (own_units + 0.5e0)))) else 0e0
                end) over (partition by {{ own_pair }}) as split_shift
            from (
                select
                    paired_days.*,
                    {%- for side in sides %}
                    {%- set so_far = "sum(" ~ side ~ "_new) over (partition by " ~ own_pair ~ " order by event_day rows between unbounded preceding and current row)" %}
                    {{ "case when " ~ is_unseen ~ " then " ~ unseen_size[side] ~ " else " ~ so_far ~ " end" if is_unseen else so_far }} as {{ side }}_units,
                    sum({{ side }}_new) over (partition by {{ own_pair }}) - {{ so_far }} as {{ side }}_later,
                    {%- endfor %}
                    sum(own_events) over (partition by {{ own_pair }}) as own_total
                from paired_days
            ) as running
    {%- endset %}
    compared_days as (
        select
            shifted.*,
            ln((own_events + 0.5e0) * control_units / ((control_events + 0.5e0) * own_units)) as log_ratio,
            {{ conq.cast_as(conq.rounded_down("sqrt((own_events + control_events) / day_dispersion)"), "float") }} as day_weight
        from (
            {{- conq.pooled_days(job, shifted, pair) if phases else shifted }}
        ) as shifted
        where own_units > 0e0 and control_units > 0e0 and own_events + control_events >= 10e0 * day_dispersion
    )
{%- endmacro %}


{#
    CTEs from `compared_days` to `tested_days`. A day's `distance` from the median is tested only as far as it is sudden,
    and beyond what a ramp, a fading effect or an effect on that day of the week explains. The last two may be as large as 0.4.
#}
{% macro tested_days(pair) -%}
    {%- set by_day = "partition by " ~ pair ~ " order by event_day" -%}
    {%- set weekday = "over (partition by " ~ pair ~ ", mod(" ~ conq.day_of_date("event_day") ~ ", 7))" -%}
    {%- set day_before = "distance - direction * over_previous" -%}
    neighboured_days as (
        select
            compared_days.*,
            row_number() over ({{ by_day }}) as nth_day,
            count(*) over (partition by {{ pair }}) as day_count,
            2e0 * log_ratio - sum(log_ratio) over ({{ by_day }} rows between 1 preceding and current row) as over_previous,
            2e0 * log_ratio - sum(log_ratio) over ({{ by_day }} rows between current row and 1 following) as over_next,
            sum(log_ratio) {{ weekday }} - log_ratio as weekday_sum,
            {{ conq.cast_as("count(*) " ~ weekday ~ " - 1", "float") }} as weekday_count,
            2e0 * sum(day_weight) over (partition by {{ pair }} order by log_ratio, event_day rows between unbounded preceding and current row)
                - sum(day_weight) over (partition by {{ pair }}) as past_the_middle
        from compared_days
    ),

    explained_days as (
        select
            placed.*,
            case when {{ conq.day_statistic("distance") }} > 9e0 then 1 else 0 end as is_unusual,
            least(greatest(direction * (weekday_sum - weekday_count * usual) / greatest(weekday_count, 1e0), 0e0), 0.4e0) as of_the_weekday,
            -- If the day before was already on this side, a slope may go on, and from far out it may grow steep.
            case when nth_day > 1 and {{ day_before }} < 0.3e0
                then direction * over_previous - greatest({{ day_before }}, 0e0) - greatest(2e0 * direction * slope, 0e0) else 0e0 end as step_out,
            case when nth_day < day_count then direction * over_next - 0.4e0 else 0e0 end as step_back
        from (
            select
                centred.*, abs(log_ratio - usual) as distance, case when log_ratio > usual then 1e0 else -1e0 end as direction,
                exp(usual) * own_units / control_units as usual_odds,
                avg(case when nth_day > 1 then least(greatest(over_previous, -0.2e0), 0.2e0) else 0e0 end) over (partition by {{ pair }}) as slope
            from (
                select neighboured_days.*, min(case when past_the_middle >= 0e0 then log_ratio end) over (partition by {{ pair }}) as usual
                from neighboured_days
                where day_count >= 3
            ) as centred
        ) as placed
    ),

    tested_days as (
        select scored.*, {{ conq.half_chi_square_of_t("t_squared", "freedom") }} as half_statistic
        from (
            select
                excesses.*,
                -- In a large experiment even a gentle slope is significant, so a small step must be most of the distance.
                case when unexplained > least(0.1e0, 0.75e0 * distance) then {{ conq.day_statistic("unexplained") }} else 0e0 end as t_squared
            from (
                select
                    explained_days.*,
                    least(distance - of_the_weekday, greatest(step_back, case
                        -- Where most days are far from the median, a step away from it says nothing.
                        when sum(case when is_unusual = 1 and distance > 0.25e0 then -day_weight else day_weight end)
                            over (partition by {{ pair }}) > 0e0 then step_out else 0e0
                    end) - split_shift) as unexplained
                from explained_days
            ) as excesses
        ) as scored
    )
{%- endmacro %}


{# The likelihood-ratio statistic, over the dispersion, for a day whose log ratio is this far from the expected one. #}
{% macro day_statistic(distance) -%}
    {%- set own, total = "(own_events + 0.5e0)", "(own_events + control_events + 1e0)" -%}
    {%- set shift = "direction * " ~ distance -%}
    greatest({{ own }} * {{ shift }} + {{ total }} * ln(1e0 + {{ own }} * (exp(-{{ shift }}) - 1e0) / {{ total }}), 0e0) * 2e0 / day_dispersion
{%- endmacro %}
