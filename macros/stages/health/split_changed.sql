{#
    `split_changed`: an arm's share of the new units of it and the control, within a span of days against all the other days.
    The spans are those from each day on, each week and each day, and the p-value allows for their number. The row is of the
    span with the strongest evidence, among those with a material gap if there are any. With phases, a span is
    compared with the other days of its own phase. Where the check warns, the rows of `new_units` have what it saw on each day.
#}
{% macro split_changed(job) -%}
    {%- set pair = "assigned_by, experiment, variant" -%}
    {%- set phase = ", entry_phase" if job.has_phases else "" -%}
    {%- set has_moved = conq.split_moved(conq.health_test_defaults().steady_split) -%}
    {%- set listed = {} -%}
    {%- for name, experiment in job.experiments.items() -%}
        {%- do listed.update({name: (experiment.phases or []) | map(attribute="first_day") | join(" ")}) -%}
    {%- endfor -%}
    {%- set spans = ["unbounded following", "6 following", "current row"] -%}
    {%- set is_unseen = conq.has_unseen_units(job, "metric") -%}
    with pair_days as (
        select
            arms.assigned_by as assigned_by, arms.experiment as experiment, arms.variant as variant, arms.compared_with as compared_with,
            days.exposed_on as exposed_on,{{ " days.entry_phase as entry_phase," if phase }}
            {{ conq.cast_as("sum(case when days.variant = arms.variant then days.unit_count else 0 end)", "float") }} as own_units,
            {{ conq.cast_as("sum(days.unit_count)", "float") }} as pair_units
        from (
        {{ conq.compared_arms(job) }}
        ) as arms
        inner join unit_cells as days on days.assigned_by = arms.assigned_by and days.experiment = arms.experiment
        where days.arms = 1 and days.exposed_on > {{ conq.day_constant(0) }} and (days.variant = arms.variant or days.variant = arms.compared_with)
        group by arms.assigned_by, arms.experiment, arms.variant, arms.compared_with, days.exposed_on{{ ", days.entry_phase" if phase }}
    ),

    day_spans as (
        select
            {{ pair }}, compared_with, exposed_on,
            {%- for name in ["own", "pair"] %}
            {%- for last in spans %}
            sum({{ name }}_units) over (partition by {{ pair }}{{ phase }} order by exposed_on rows between current row and {{ last }}) as {{ name }}_{{ loop.index0 }},
            {%- endfor %}
            sum({{ name }}_units) over (partition by {{ pair }}{{ phase }}) as {{ name }}_in_all{{ "," if not loop.last }}
            {%- endfor %}
        from pair_days
    ),

    spans as (
        select
            {{ pair }}, compared_with, exposed_on, span_kind, own_within, pair_within,
            own_within / greatest(pair_within, 1) as fraction,
            own_within / greatest(pair_within, 1) - (own_in_all - own_within) / greatest(pair_in_all - pair_within, 1) as gap,
            {{ conq.half_g_statistic("own_within", "pair_within", "(own_in_all - own_within)", "(pair_in_all - pair_within)") }} as half_statistic,
            count(case when span_kind < 3 then 1 end) over (partition by {{ pair }}) as span_count
        from (
            select
                day_spans.*, span_kind,
                {{ conq.pick("span_kind", ["own_0", "own_1", "own_2", "own_2"]) }} as own_within,
                {{ conq.pick("span_kind", ["pair_0", "pair_1", "pair_2", "pair_2"]) }} as pair_within
            from day_spans
            {{ conq.cross_join_rows(["span_kind"], range(spans | length + 1) | batch(1), "span_kinds") }}
        ) as all_spans
        -- The last kind only lists the days.
        where span_kind = 3 or least(pair_within, pair_in_all - pair_within) >= 20
    ),

    tested_spans as (
        select spans.*, case when span_kind < 3 then least(span_count * {{ conq.chi_square_tail("half_statistic") }}, 1) end as p_value
        from spans
    )

    select {{ conq.finding_row({
        "measure": "case when span_kind < 3 then 'split_changed' else 'new_units' end",
        "amount": "own_within",
        "out_of": "pair_within",
        "compared_with": "ranked.compared_with",
        "gap": "case when span_kind < 3 then ranked.gap else pair_within - own_within end",
        "p_value": "ranked.p_value",
        "changed_on": "exposed_on",
        "changed_for": conq.pick("span_kind", ["'rest'", "'week'", "'day'", conq.by_experiment(listed, "experiment")]),
    }) }}
    from (
        select
            tested_spans.*,
            -- A span and the days outside it tie, but for rounding.
            row_number() over (
                partition by {{ pair }}
                order by case when {{ has_moved }} then 0 when span_kind < 3 then 1 else 2 end,
                    {{ conq.rounded("half_statistic * 1000") }} desc, span_kind, exposed_on
            ) as place,
            max(case when {{ has_moved }} then 1 else 0 end) over (partition by assigned_by, experiment) as warns
        from tested_spans
    ) as ranked
    {{ conq.with_unit_sources(job) }}
    where its_units = assigned_by and case when span_kind < 3 then place else warns end = 1{{ " and not " ~ is_unseen if is_unseen }}
{%- endmacro %}
