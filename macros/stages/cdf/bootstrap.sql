{#
    CTEs from some `cells` to `bin_steps`, with the variance over replicates of each bin's weighted cumulative share.
    Replicates become columns, many to a row, so only occupied cells are visited; joining the long weights is several
    times slower. `arm` lists the columns that tell the arms apart, and `steps` has the SQL for a bin's other sums.
#}
{% macro bootstrap_variance(settings, weights, cells, arm, steps) -%}
    {%- set width = conq.engine_facts().replicates_per_row -%}
    {%- set places = range(width) -%}
    {%- set of_bin = (arm + ["bin"]) | join(", ") -%}
    {%- set of_group = (arm + ["replicate_group"]) | join(", ") -%}
    {%- set bin_columns = steps | list + ["replicate_count"] -%}
    {%- set running_sum = conq.running_sum("step_N", of_group) -%}
bootstrap_weights as (
    select replicate, bucket, {{ conq.cast_as("given_weights.weight", "float") }} as bucket_weight
    from {{ conq.from_item(weights or conq.weights_table(settings)) }} as given_weights
),

weight_groups as (
    {#-
        The totals are the ends of running ones. DuckDB makes a self-join of a plain total, and then takes the weights
        to be many.
    #}
    select
        bucket, replicate_group,
        {%- for place in places %}
        sum(case when place = {{ place }} then bucket_weight else 0 end) as weight_{{ place }},
        {%- endfor %}
        max(nth_replicate) as replicates
    from (
        select
            bucket, bucket_weight, mod(replicate, {{ width }}) as place,
            row_number() over (partition by bucket order by replicate) as nth_replicate,
            replicate - mod(replicate, {{ width }}) + {{ conq.fail_if(
                "nth_bucket = 1 and drawn <> " ~ settings.buckets,
                "The weights were not made for " ~ settings.buckets
                    ~ " buckets. Give conq.balanced_weights and conq.cdf the same value for buckets.",
                "replicate"
            ) }} as replicate_group
        from (
            select
                bootstrap_weights.*,
                row_number() over (partition by replicate order by bucket) as nth_bucket,
                sum(bucket_weight) over (partition by replicate order by bucket desc rows between unbounded preceding and current row) as drawn
            from bootstrap_weights
        ) as drawn_weights
    ) as placed_weights
    group by bucket, replicate_group
),

weighted_steps as (
    select{{ conq.broadcast_hint("weights") }}
        {% for name in arm %}cells.{{ name }} as {{ name }}, {% endfor %}cells.bin as bin, weights.replicate_group
            as replicate_group,
        {%- for place in places %}
        sum(cells.cell_events * weights.weight_{{ place }}) as step_{{ place }},
        {%- endfor %}
        {{- conq.named_columns(steps) }},
        max(weights.replicates) as replicate_count
    from {{ conq.sorted_for_sums(cells, of_bin) }} as cells
    inner join weight_groups as weights on weights.bucket = cells.bucket
    group by {{ conq.columns_of("cells", arm).values() | join(", ") }}, weights.replicate_group, cells.bin
),

replicate_shares as (
    select
        {{ of_bin }}, {{ bin_columns | join(", ") }},
        -- A replicate that drew none of an arm's buckets has no share. DuckDB 1.4 cannot take a window inside nullif.
        {%- for place in places %}
        {{ running_sum | replace("_N", "_" ~ place) }} / sum(nullif(step_{{ place }}, 0)) over (partition by
            {{ of_group }}) as share_{{ place }},
        {%- endfor %}
        {{ conq.running_sum("bin_events", of_group) }} / sum(bin_events) over (partition by {{ of_group }})
            as plain_share
    from weighted_steps
),

share_gaps as (
    {#- The shares lie close together, so their own squares would lose the variance to rounding. #}
    select
        {{ of_bin }}, {{ bin_columns | join(", ") }},
        {%- for place in places %}
        coalesce(share_{{ place }} - plain_share, 0) as gap_{{ place }},
        {%- endfor %}
        {{ conq.sum_over(places, "case when share_N is null then 0 else 1 end") }} as shares
    from replicate_shares{{ conq.engine_facts().evaluated_once }}
),

gap_sums as (
    select
        {{ of_bin }}, {{ bin_columns | join(", ") }}, shares,
        {{ conq.sum_over(places, "gap_N") }} as gaps,
        {{ conq.sum_over(places, "gap_N * gap_N") }} as squares
    from share_gaps{{ conq.engine_facts().evaluated_once }}
),

bin_steps as (
    select {{ of_bin }}, {{ bin_columns | join(", ") }}, greatest(mean_square - mean_gap * mean_gap, 0) as cdf_variance
    from (
        select
            {{ of_bin }},
            {%- for name in bin_columns %}
            max(gap_sums.{{ name }}) as {{ name }},
            {%- endfor %}
            sum(gaps) / nullif(sum(shares), 0) as mean_gap,
            sum(squares) / nullif(sum(shares), 0) as mean_square
        from gap_sums
        group by {{ of_bin }}
    ) as moments
)
{%- endmacro %}


{# The sum of a term, with each of some numbers for its N. Brackets keep it shallow enough for every parser. #}
{% macro sum_over(numbers, term) -%}
    {%- for batch in numbers | batch(10) -%}
        {{ " + " if not loop.first }}({% for number in batch %}{{ " + "
            if not loop.first }}{{ term | replace("_N", "_" ~ number) }}{% endfor %})
    {%- endfor -%}
{%- endmacro %}
