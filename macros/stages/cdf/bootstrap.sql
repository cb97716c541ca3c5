{#
    CTEs from `arm_cells` to `bin_variances`, the variance over replicates of each bin's weighted cumulative share.
    Buckets become columns, so a replicate is one dot product; joining the long weights is several times slower.
#}
{% macro bootstrap_variance(settings, weights) -%}
    {%- if settings.buckets > (conq.most_buckets() or settings.buckets) -%}
        {%- do conq.refuse(
            "On " ~ adapter.type() ~ " the bootstrap has room for " ~ conq.most_buckets() ~ " buckets. Use no more, or set variance to linearized."
        ) -%}
    {%- endif -%}
    {%- set buckets = range(settings.buckets) -%}
    {%- set running_sum = conq.running_sum("in_bucket_N") -%}
    {%- set products = [] -%}
    {%- for bucket in buckets %}{% do products.append("up_to_" ~ bucket ~ " * weight_" ~ bucket) %}{% endfor -%}
bootstrap_weights as (
    select replicate, bucket, {{ conq.cast_as("given_weights.weight", "float") }} as bucket_weight
    from {{ conq.from_item(weights or conq.weights_table(settings)) }} as given_weights
),

replicate_weights as (
    select
        {%- for bucket in buckets %}
        sum(case when bucket = {{ bucket }} then bucket_weight else 0 end) as weight_{{ bucket }},
        {%- endfor %}
        replicate + {{ conq.fail_if(
            "sum(bucket_weight) <> " ~ settings.buckets,
            "The weights were not made for " ~ settings.buckets ~ " buckets. Give the weights and the cdf the same number.",
            "replicate"
        ) }} as replicate_number
    from bootstrap_weights
    group by replicate
),

replicate_sizes as (
    select{{ conq.broadcast_hint("weights") }}
        sizes.arm as arm, weights.replicate as replicate_number, sum(sizes.bucket_events * weights.bucket_weight) as replicate_events
    from bucket_sizes as sizes
    inner join bootstrap_weights as weights on weights.bucket = sizes.bucket
    group by sizes.arm, weights.replicate
),

bins_by_bucket as (
    select
        arm,
        bin,
        {%- for bucket in buckets %}
        sum(case when bucket = {{ bucket }} then cell_events else 0 end) as in_bucket_{{ bucket }},
        {%- endfor %}
        sum(cell_events) as bin_events,
        min(cell_low) as bin_low,
        max(cell_high) as bin_high
    from arm_cells
    group by arm, bin
),

cumulated_bins as (
    select
        arm, bin, bin_events, bin_low, bin_high,
        {%- for bucket in buckets %}
        {{ running_sum | replace("_N", "_" ~ bucket) }} as up_to_{{ bucket }},
        {%- endfor %}
        {{ conq.running_sum("bin_events") }} as events_up_to
    from bins_by_bucket
),

weighted_counts as (
    select{{ conq.broadcast_hint("replicate_weights") }}
        arm,
        bin,
        replicate_number,
        {#- Brackets keep the expression shallow enough for every parser. #}
        {%- for terms in products | batch(25) %}
        {{ "+ " if not loop.first }}({{ terms | join(" + ") }})
        {%- endfor %} as weighted_up_to
    from cumulated_bins
    cross join replicate_weights
),

share_variances as (
    select
        counts.arm as arm,
        counts.bin as bin,
        -- A replicate that drew none of an arm's buckets has no share.
        {{ conq.population_variance("counts.weighted_up_to / nullif(sizes.replicate_events, 0)") }} as cdf_variance,
        count(*) as replicate_count
    from weighted_counts as counts
    inner join replicate_sizes as sizes on sizes.arm = counts.arm and sizes.replicate_number = counts.replicate_number
    group by counts.arm, counts.bin
),

bin_variances as (
    select
        bins.arm as arm, bins.bin as bin, bins.bin_events, bins.bin_low, bins.bin_high, bins.events_up_to,
        variances.cdf_variance, variances.replicate_count
    from cumulated_bins as bins
    inner join share_variances as variances on variances.arm = bins.arm and variances.bin = bins.bin
)
{%- endmacro %}
