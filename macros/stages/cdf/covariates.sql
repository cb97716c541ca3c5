{#
    What a CDF table needs for CUPED: the `sketch` with the pre-exposure rows, and filters for the metrics that are
    `adjusted` and for those that are `zero_filled`. None for a job without CUPED.
#}
{% macro job_covariates(job, pre_sketch) %}
    {% set zero_filled = conq.is_metric_where(job, "zero_filled", "metric") %}
    {% set names = conq.text_list(conq.adjusted_metrics(job)) %}
    {% do return({
        "sketch": conq.weighted_tallies(pre_sketch, conq.has_strata(job)) if pre_sketch and conq.having(job.metrics, "weight") else pre_sketch,
        "adjusted": "metric in " ~ names,
        "zero_filled": zero_filled ~ " and metric in " ~ names if zero_filled != "1 = 0" else none,
    } if pre_sketch else none) %}
{% endmacro %}


{# The pre-exposure rows with their weights as their tallies, scaled so that a slice's tallies still add up to its events. #}
{% macro weighted_tallies(pre_sketch, has_strata) -%}
    {%- set of_slice = ") over (partition by " ~ conq.slice_key() | join(", ") ~ ")" -%}
    {%- set tally = conq.cast_as("unscaled.tally", "float") -%}
select
    {{ conq.arm_key() | join(", ") }}, bucket, bin, kind,{{ " stratum," if has_strata }}
    coalesce(unscaled.weight * sum({{ tally }}{{ of_slice }} / sum(unscaled.weight{{ of_slice }}, {{ tally }}) as tally
from {{ conq.from_item(pre_sketch) }} as unscaled
where kind = 'pre_exposure'
{%- endmacro %}


{# CTEs that end in `bucket_covariates` and `arm_products`: the sums over buckets that CUPED's regression needs. #}
{% macro covariate_products(covariates, contents) -%}
    {%- set anchors = conq.anchor_numbers() -%}
    {%- set keys = conq.arm_key() | join(", ") -%}
    {%- set of_arm = "over (partition by " ~ keys ~ ")" -%}
    {%- set before = {"pre_events": "pre.pre_events"} -%}
    {%- for j in anchors %}{% do before.update({"up_to_" ~ j: "pre.up_to_" ~ j, "z_" ~ j: "pre.z_" ~ j}) %}{% endfor -%}
    {%- set during = conq.bucket_parts(contents, "sizes.", "arms.") -%}
    {%- set columns = before | list + during | list -%}
    {%- set all_units = covariates.zero_filled and "select " ~ keys
        ~ ", bucket, bucket_events as unit_count from stamped_bucket_sizes where " ~ covariates.zero_filled -%}
{{ conq.anchor_counts(covariates.sketch, conq.slice_key(), all_units) }},

bucket_covariates as (
    select arm, bucket{% for name in columns %}, sum(parts.{{ name }}) as bucket_{{ name }}{% endfor %}
    from (
        select arms.arm as arm, pre.bucket as bucket{% for name in columns %},
            {{ conq.cast_as(before.get(name, 0), "float") }} as {{ name }}{% endfor %}
        from (
            select
                anchor_counts.*
                {%- for j in anchors %},
                {{ conq.covariate(j, "sum(up_to_" ~ j ~ ") " ~ of_arm, "sum(pre_events) " ~ of_arm) }} as z_{{ j }}
                {%- endfor %}
            from anchor_counts
        ) as pre
        inner join arms on {{ conq.same_arm("pre") }}
        union all
        select arms.arm as arm, sizes.bucket as bucket{% for name in columns %},
            {{ conq.cast_as(during.get(name, 0), "float") }} as {{ name }}{% endfor %}
        from stamped_bucket_sizes as sizes
        inner join arms on {{ conq.same_arm("sizes") }}
    ) as parts
    group by arm, bucket
),

arm_products as (
    select
        arm,
        {{- conq.named_columns(conq.arm_products(contents)) }}
    from bucket_covariates
    group by arm
)
{%- endmacro %}


{# SQL for a bucket's covariate z: its part of the error in the arm's share of pre-exposure events up to an anchor. #}
{% macro covariate(anchor, arm_up_to, arm_events) -%}
    (up_to_{{ anchor }} - pre_events * ({{ arm_up_to }} / {{ arm_events }})) / {{ arm_events }}
{%- endmacro %}


{# A bucket's part of its arm's events, and of the error in each statistic. The arguments open their columns' names. #}
{% macro bucket_parts(contents, of_bucket, of_arm) %}
    {% set events, arm_events = of_bucket ~ "bucket_events", of_arm ~ "arm_events" %}
    {% set parts = {"size_part": events ~ " / " ~ arm_events} %}
    {% for name, statistic in contents.statistics.items() %}
        {% set per = of_bucket ~ "bucket_" ~ name ~ "_per" if statistic.per else events %}
        {% set residual = of_bucket ~ "bucket_" ~ name ~ " - " ~ per ~ " * " ~ of_arm ~ "shown_" ~ name %}
        {% do parts.update({name ~ "_part": "(" ~ residual ~ ") / " ~ (of_arm ~ name ~ "_divisor" if statistic.per else arm_events)}) %}
    {% endfor %}
    {% do return(parts) %}
{% endmacro %}


{# An arm's sums, each with its SQL over the arm's buckets. As windows `over` cells, they take each bucket's first. #}
{% macro arm_products(contents, over="") %}
    {% set sums = {
        "earlier_events": "sum(bucket_pre_events)" ~ over,
        "earlier_buckets": "count(case when bucket_pre_events > 0 then 1 end)" ~ over,
    } %}
    {% for j in conq.anchor_numbers() %}
        {% set z = "case when nth = 1 then bucket_z_" ~ j ~ " end" if over else "bucket_z_" ~ j %}
        {% do sums.update({
            "pre_part_" ~ j: "sum(bucket_up_to_" ~ j ~ ")" ~ over ~ " / greatest(" ~ sums.earlier_events ~ ", 1)",
        }) %}
        {% for k in conq.anchor_numbers() if k >= j %}
            {% do sums.update({"z_" ~ j ~ "_" ~ k: "sum(" ~ z ~ " * bucket_z_" ~ k ~ ")" ~ over}) %}
        {% endfor %}
        {% for name in conq.bucket_parts(contents, "", "") %}
            {% do sums.update({name ~ "_" ~ j: "sum(bucket_" ~ name ~ " * " ~ z ~ ")" ~ over}) %}
        {% endfor %}
    {% endfor %}
    {% do return(sums) %}
{% endmacro %}


{#
    The CDF table's columns for CUPED, each with its SQL. `linearized` is SQL for a bin's linearized variance. The last
    two arguments open the names of the arm's totals and of its `arm_products`.
#}
{% macro covariate_columns(covariates, contents, linearized="", of_arm="", of_sums="") %}
    {% set anchors = conq.anchor_numbers() %}
    {% set earlier = "case when " ~ covariates.adjusted ~ " then " ~ conq.rounded(of_sums ~ "earlier_events") ~ " end" %}
    {% set columns = {
        "pre_events": conq.cast_as(earlier, "integer"),
        "pre_buckets": conq.cast_as(of_sums ~ "earlier_buckets", "integer"),
        "cdf_squares": linearized,
    } %}
    {% for j in anchors %}{% do columns.update({"pre_share_" ~ j: of_sums ~ "pre_part_" ~ j}) %}{% endfor %}
    {% for j in anchors %}
        {% for k in anchors if k >= j %}
            {% do columns.update({"pre_" ~ j ~ "_product_" ~ k: of_sums ~ "z_" ~ j ~ "_" ~ k}) %}
        {% endfor %}
    {% endfor %}
    {% for j in anchors %}
        {% set products = "bins.products_" ~ j ~ " - bins.events_up_to * " ~ of_sums ~ "size_part_" ~ j %}
        {% do columns.update({"cdf_product_" ~ j: "(" ~ products ~ ") / " ~ of_arm ~ "arm_events"}) %}
    {% endfor %}
    {% for name in contents.statistics %}
        {% for j in anchors %}
            {% do columns.update({name ~ "_product_" ~ j: of_sums ~ name ~ "_part_" ~ j}) %}
        {% endfor %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}
