{# `pre_exposure_bias`: the share of an arm's pre-exposure events up to each anchor, against the control's. It gives the anchor with the most evidence. #}
{% macro pre_exposure_bias(job, staged) -%}
    {%- set covariates = conq.job_covariates(job, conq.counted_pre_sketch(job, staged)) -%}
    {%- set overall = "select * from " ~ conq.from_item(covariates.sketch) ~ " as all_rows where dimension = 'overall'" -%}
    {%- set all_units = covariates.zero_filled and "select experiment, metric, variant, bucket, unit_count from arm_buckets where " ~ covariates.zero_filled -%}
    {%- set counts = [] -%}
    {%- for percent in conq.anchor_percents() %}{% do counts.append("up_to_" ~ loop.index) %}{% endfor -%}
    {%- set bucket_rates %}
            select experiment, metric, variant, measure, {{ conq.pick("measure", counts) }} as part, pre_events as whole
            from anchor_counts
            cross join ({{ conq.constant_rows(["measure"], range(counts | length) | batch(1)) }}
            ) as anchors
    {%- endset -%}
    with {{ conq.anchor_counts(overall, ["experiment", "metric"], all_units) }},

    {{ conq.rate_tests(job, bucket_rates) }}

    select {{ conq.finding_row({
        "measure": "'pre_exposure_bias'",
        "amount": "parts",
        "out_of": "wholes",
        "compared_with": "tested.compared_with",
        "gap": "rate - control_rate",
        "p_value": "least(1, " ~ counts | length ~ " * " ~ conq.chi_square_tail("half_statistic") ~ ")",
    }, "tested") }}
    from (
        select rate_tests.*, row_number() over (partition by experiment, metric, variant order by half_statistic desc, measure) as nth
        from rate_tests
    ) as tested
    where nth = 1
{%- endmacro %}
