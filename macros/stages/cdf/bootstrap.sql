{#
    CTEs from `sketch_cells` to `bin_variances`, the variance over replicates of each bin's weighted cumulative share.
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
    from (select {{ conq.arm_number() }} as arm, bucket, bucket_events from stamped_bucket_sizes) as sizes
    inner join bootstrap_weights as weights on weights.bucket = sizes.bucket
    group by sizes.arm, weights.replicate
),

bins_by_bucket as (
    select
        {{ conq.arm_number() }} as arm,
        bin,
        {%- for bucket in buckets %}
        sum(case when bucket = {{ bucket }} then cell_events else 0 end) as in_bucket_{{ bucket }},
        {%- endfor %}
        sum(cell_events) as bin_events,
        min(low) as bin_low,
        max(high) as bin_high
    from (select sketch_cells.*, {{ conq.cast_as("events", "float") }} as cell_events from sketch_cells) as cells
    group by {{ conq.arm_key() | join(", ") }}, bin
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
        arm, bin, bin_events, bin_low, bin_high, events_up_to,
        replicate_number,
        {#- Brackets keep the expression shallow enough for every parser. #}
        {%- for terms in products | batch(25) %}
        {{ "+ " if not loop.first }}({{ terms | join(" + ") }})
        {%- endfor %} as weighted_up_to
    from cumulated_bins
    cross join replicate_weights
),

bin_variances as (
    select
        counts.arm as arm,
        counts.bin as bin,
        {%- for name in ["bin_events", "bin_low", "bin_high", "events_up_to"] %}
        min(counts.{{ name }}) as {{ name }},
        {%- endfor %}
        -- A replicate that drew none of an arm's buckets has no share.
        {{ conq.population_variance("counts.weighted_up_to / nullif(sizes.replicate_events, 0)") }} as cdf_variance,
        count(*) as replicate_count
    from weighted_counts as counts
    inner join replicate_sizes as sizes on sizes.arm = counts.arm and sizes.replicate_number = counts.replicate_number
    group by counts.arm, counts.bin
)
{%- endmacro %}
