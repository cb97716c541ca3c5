{# CTEs from `arm_sizes` to `sample_ratios`: Pearson's chi-square test of the arms' sizes against the expected split. #}
{% macro sample_ratio_test(job) -%}
    {%- set everyone = conq.text_literal(conq.all_label()) -%}
    {%- set of_experiment = "over (partition by assigned_by, experiment)" -%}
    {%- set named = job.experiments | list -%}
    {%- set shares = [] -%}
    {%- for name, experiment in job.experiments.items() if experiment.split -%}
        {%- for variant, share in experiment.split.items() %}{% do shares.append([name, variant, share]) %}{% endfor -%}
    {%- endfor -%}
seen_and_expected as (
    select assigned_by, experiment, variant, unit_count, {{ conq.cast_as(0, "float") }} as declared
    from arm_sizes
    where arms = 1
    {%- if shares %}
    union all
    select experiments.assigned_by, experiments.experiment, splits.variant, 0 as unit_count, {{ conq.cast_as("splits.declared", "float") }} as declared
    from (select distinct assigned_by, experiment from arm_sizes where arms = 1) as experiments
    inner join ({{ conq.constant_rows(["split_of", "variant", "declared"], shares) }}
    ) as splits
        on splits.split_of = case when experiments.experiment in {{ conq.text_list(named) }} then experiments.experiment else '*' end
    {%- endif %}
),

arm_expectations as (
    select
        assigned_by, experiment, variant,
        {{ conq.cast_as("sum(unit_count)", "float") }} as observed,
        sum(sum(unit_count)) {{ of_experiment }} * case
            when sum(sum(declared)) {{ of_experiment }} > 0 then sum(declared)
            else {{ conq.cast_as(1, "float") }} / count(*) {{ of_experiment }}
        end as expected
    from seen_and_expected
    group by assigned_by, experiment, variant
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


{#
    One term of the chi-square tail probability, which few warehouses have. With x half the statistic, the tail is the
    sum of exp(-x) x^s / s! for s = df/2 - 1, df/2 - 2, ... down to 0; an odd df ends instead with erfc(sqrt(x)) at s = -1/2.
    Each arm's row supplies one term. erfc is formula 7.1.26 of Abramowitz and Stegun, good to 1.5e-7.
#}
{% macro chi_square_term(x, twice_power) -%}
    {%- set factorials = [1, 0.886226925452758] -%}
    {%- for twice in range(2, conq.limits().variants) %}{% do factorials.append(factorials[-2] * twice / 2) %}{% endfor -%}
    {%- set t = "(1 / (1 + 0.3275911 * sqrt(" ~ x ~ ")))" -%}
    case
            when {{ twice_power }} >= 0 then exp(greatest({{ twice_power }} * ln(greatest({{ x }}, 1e-30)) / 2 - {{ x }}, -600))
                / case {{ twice_power }}{% for value in factorials %} when {{ loop.index0 }} then {{ "%.12e" | format(value) }}{% endfor %} end
            when {{ twice_power }} = -1 then exp(greatest(-{{ x }}, -600))
                {%- for coefficient in [0.254829592, -0.284496736, 1.421413741, -1.453152027, 1.061405429] %}
                {{ "*" if loop.first else "+" }} {{ t }} * ({{ coefficient }}
                {%- endfor %})))))
            else 0
        end
{%- endmacro %}
