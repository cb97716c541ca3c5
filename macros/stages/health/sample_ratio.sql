{# CTEs from `arm_sizes` to `sample_ratios`: Pearson's chi-square test of the arms' sizes against the expected split. #}
{% macro sample_ratio_test(job) -%}
    {%- set everyone = conq.text_literal(conq.all_label()) -%}
    {%- set of_experiment = "over (partition by assigned_by, experiment)" -%}
    {%- set named = job.experiments | list -%}
    {%- set shares = [] -%}
    {%- set respelt = [] -%}
    {%- set split_of = "case when sizes.experiment in " ~ conq.text_list(named) ~ " then sizes.experiment else '*' end" -%}
    {%- for name, experiment in job.experiments.items() if experiment.split -%}
        {%- for variant, share in experiment.split.items() %}{% do shares.append([name, variant, share]) %}{% endfor -%}
        {%- for spelling, variant in conq.by_spelling(experiment.split).items() if spelling != variant -%}
            {%- do respelt.append([name, spelling, variant]) -%}
        {%- endfor -%}
    {%- endfor -%}
seen_and_expected as (
    select
        sizes.assigned_by as assigned_by, sizes.experiment as experiment,
        {{ "case when respelt.is_known = 1 then respelt.given_label else sizes.variant end" if respelt else "sizes.variant" }} as arm,
        sizes.unit_count as unit_count, {{ conq.cast_as(0, "float") }} as declared
    from arm_sizes as sizes
    {%- if respelt %}
    left join (
        select split_of, spelling, given_label, 1 as is_known
        from ({{ conq.constant_rows(["split_of", "spelling", "given_label"], respelt) }}
        ) as spellings
    ) as respelt on respelt.split_of = {{ split_of }} and respelt.spelling = sizes.variant
    {%- endif %}
    where sizes.arms = 1
    {%- if shares %}
    union all
    select sizes.assigned_by, sizes.experiment, splits.variant as arm, 0 as unit_count, {{ conq.cast_as("splits.declared", "float") }} as declared
    from (select distinct assigned_by, experiment from arm_sizes where arms = 1) as sizes
    inner join ({{ conq.constant_rows(["split_of", "variant", "declared"], shares) }}
    ) as splits on splits.split_of = {{ split_of }}
    {%- endif %}
),

arm_expectations as (
    select
        assigned_by, experiment, arm as variant,
        {{ conq.cast_as("sum(unit_count)", "float") }} as observed,
        sum(sum(unit_count)) {{ of_experiment }} * case
            when sum(sum(declared)) {{ of_experiment }} > 0 then sum(declared)
            else {{ conq.cast_as(1, "float") }} / count(*) {{ of_experiment }}
        end as expected
    from seen_and_expected
    group by assigned_by, experiment, arm
),

chi_square_terms as (
    select
        assigned_by, experiment, expected,
        sum((observed - expected) * (observed - expected) / nullif(expected, 0)) {{ of_experiment }} / 2 as half_statistic,
        count(*) {{ of_experiment }} - 1 - 2 * row_number() over (partition by assigned_by, experiment order by variant) as twice_power
    from arm_expectations
),

sample_ratios as (
    select
        terms.experiment as experiment, unit_sources.metric as metric, {{ everyone }} as variant, 'sample_ratio_p_value' as measure,
        case when min(terms.expected) = 0 then 0 else least(sum({{ conq.chi_square_term("half_statistic", "twice_power") }}), 1) end as amount,
        0 as out_of
    from chi_square_terms as terms
    inner join unit_sources on unit_sources.assigned_by = terms.assigned_by
    group by terms.experiment, unit_sources.metric
    having count(*) > 1
    union all
    select arms.experiment, unit_sources.metric, arms.variant, 'units_outside_split' as measure, arms.observed as amount, 0 as out_of
    from arm_expectations as arms
    inner join unit_sources on unit_sources.assigned_by = arms.assigned_by
    where arms.expected = 0
)
{%- endmacro %}
