{#
    What a CDF table needs for CUPED: the `sketch` with the pre-exposure rows, and filters for the metrics that are `adjusted`, over
    `arms`, and for those that are `zero_filled`, over the sketch. None for a job without CUPED.
#}
{% macro job_covariates(job, pre_sketch) %}
    {% set zero_filled = conq.is_metric_where(job, "zero_filled", "metric") %}
    {% set names = conq.text_list(conq.cuped_metrics(job)) %}
    {% do return({
        "sketch": pre_sketch,
        "adjusted": "arms.metric in " ~ names,
        "zero_filled": zero_filled ~ " and metric in " ~ names if zero_filled != "1 = 0" else none,
    } if pre_sketch else none) %}
{% endmacro %}


{#
    CTEs that end in `arm_products` and `bin_products`: the sums over buckets that CUPED's regression needs. A bucket's covariate
    z is its part of the error in the arm's share of pre-exposure events up to an anchor.
#}
{% macro covariate_products(covariates, thresholds) -%}
    {%- set anchors = range(1, conq.anchor_percents() | length + 1) -%}
    {%- set statistics = conq.mean_statistics(thresholds) | list -%}
    {%- set keys = conq.arm_key() | join(", ") -%}
    {%- set of_arm = "over (partition by " ~ keys ~ ")" -%}
    {%- set before = {"pre_events": "pre.pre_events"} -%}
    {%- for j in anchors %}{% do before.update({"up_to_" ~ j: "pre.up_to_" ~ j, "z_" ~ j: "pre.z_" ~ j}) %}{% endfor -%}
    {%- set during = {"size_part": "sizes.bucket_events / arms.arm_events"} -%}
    {%- for name in statistics -%}
        {%- do during.update({name ~ "_part": "(sizes.bucket_" ~ name ~ " - sizes.bucket_events * arms.shown_" ~ name ~ ") / arms.arm_events"}) -%}
    {%- endfor -%}
    {%- set columns = before | list + during | list -%}
    {%- set all_units = covariates.zero_filled and "select " ~ keys ~ ", bucket, bucket_events as unit_count from stamped_bucket_sizes where " ~ covariates.zero_filled -%}
{{ conq.anchor_counts(covariates.sketch, conq.slice_key(), all_units) }},

bucket_covariates as (
    select arm, bucket{% for name in columns %}, sum(parts.{{ name }}) as bucket_{{ name }}{% endfor %}
    from (
        select arms.arm as arm, pre.bucket as bucket{% for name in columns %}, {{ conq.cast_as(before.get(name, 0), "float") }} as {{ name }}{% endfor %}
        from (
            select
                anchor_counts.*
                {%- for j in anchors %},
                (up_to_{{ j }} - pre_events * (sum(up_to_{{ j }}) {{ of_arm }} / sum(pre_events) {{ of_arm }})) / sum(pre_events) {{ of_arm }} as z_{{ j }}
                {%- endfor %}
            from anchor_counts
        ) as pre
        inner join arms on {{ conq.same_arm("pre") }}
        union all
        select arms.arm as arm, sizes.bucket as bucket{% for name in columns %}, {{ conq.cast_as(during.get(name, 0), "float") }} as {{ name }}{% endfor %}
        from stamped_bucket_sizes as sizes
        inner join arms on {{ conq.same_arm("sizes") }}
    ) as parts
    group by arm, bucket
),

arm_products as (
    select
        arm,
        {%- for j in anchors %}
        sum(bucket_up_to_{{ j }}) / greatest(sum(bucket_pre_events), 1) as share_{{ j }},
        {%- for k in anchors if k >= j %}
        sum(bucket_z_{{ j }} * bucket_z_{{ k }}) as z_{{ j }}_{{ k }},
        {%- endfor %}
        {%- for name in during %}
        sum(bucket_{{ name }} * bucket_z_{{ j }}) as {{ name }}_{{ j }},
        {%- endfor %}
        {%- endfor %}
        sum(bucket_pre_events) as earlier_events,
        count(case when bucket_pre_events > 0 then 1 end) as earlier_buckets
    from bucket_covariates
    group by arm
),

bin_products as (
    select arm, bin{% for j in anchors %}, {{ conq.running_sum("step_" ~ j) }} as products_{{ j }}{% endfor %}
    from (
        select cells.arm as arm, cells.bin as bin{% for j in anchors %}, sum(cells.cell_events * covariates.bucket_z_{{ j }}) as step_{{ j }}{% endfor %}
        from arm_cells as cells
        inner join bucket_covariates as covariates on covariates.arm = cells.arm and covariates.bucket = cells.bucket
        group by cells.arm, cells.bin
    ) as product_steps
)
{%- endmacro %}


{# The CDF table's columns for CUPED, each with its SQL. `linear` is the alias of the bins' linearized variances. #}
{% macro covariate_columns(covariates, thresholds, linear) %}
    {% set anchors = range(1, conq.anchor_percents() | length + 1) %}
    {% set columns = {
        "pre_events": conq.cast_as("case when " ~ covariates.adjusted ~ " then arm_products.earlier_events end", "integer"),
        "pre_buckets": conq.cast_as("arm_products.earlier_buckets", "integer"),
        "cdf_squares": linear ~ ".cdf_variance",
    } %}
    {% for j in anchors %}{% do columns.update({"pre_share_" ~ j: "arm_products.share_" ~ j}) %}{% endfor %}
    {% for j in anchors %}
        {% for k in anchors if k >= j %}{% do columns.update({"pre_" ~ j ~ "_product_" ~ k: "arm_products.z_" ~ j ~ "_" ~ k}) %}{% endfor %}
    {% endfor %}
    {% for j in anchors %}
        {% do columns.update({"cdf_product_" ~ j: "(bin_products.products_" ~ j ~ " - bins.events_up_to * arm_products.size_part_" ~ j ~ ") / arms.arm_events"}) %}
    {% endfor %}
    {% for name in conq.mean_statistics(thresholds) %}
        {% for j in anchors %}{% do columns.update({name ~ "_product_" ~ j: "arm_products." ~ name ~ "_part_" ~ j}) %}{% endfor %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}
