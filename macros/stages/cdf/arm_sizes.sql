{#
    CTEs over `sketch_cells`: `stamped_bucket_sizes`, and `arms` with a number for each arm, which is quicker to sort
    and join by than five texts.
#}
{% macro arm_sizes(settings, contents) -%}
    {%- set keys = conq.arm_key() | join(", ") -%}
    {%- set stamp = conq.sketch_setting_columns() | join(", ") -%}
stamped_bucket_sizes as (
    select {{ keys }}, {{ stamp }}, bucket,
        {{- conq.named_columns(conq.bucket_totals(contents)) }}
    from sketch_cells
    group by {{ keys }}, {{ stamp }}, bucket
),

stamped_arms as (
    select
        {{ keys }}, {{ stamp }},
        row_number() over (order by {{ keys }}) as arm_number,
        count(*) over (partition by {{ keys }}) as stamps,
        {{- conq.named_columns(conq.arm_totals(contents)) }}
    from (
        select
            stamped_bucket_sizes.*,
            {{- conq.bucket_residuals(contents, "partition by " ~ keys) }}
        from stamped_bucket_sizes
    ) as buckets_with_residuals
    group by {{ keys }}, {{ stamp }}
),

arms as (
    select
        {{ keys }}, {{ stamp }}, arm_events, occupied_buckets,
        {{- conq.named_columns(conq.arm_measures(contents)) }},
        arm_number + {{ conq.sketch_checks(settings) }} as arm
    from stamped_arms
)
{%- endmacro %}


{# An arm's totals, each with its SQL over the arm's buckets. `over` makes windows of them. #}
{% macro arm_totals(contents, over="") %}
    {% set totals = {
        "newest_format": "max(bucket_format)" ~ over,
        "arm_events": "sum(bucket_events)" ~ over,
        "occupied_buckets": "count(bucket_events)" ~ over,
        "size_squares": "sum(bucket_events * bucket_events)" ~ over,
        "size_fourth_powers": "sum(bucket_events * bucket_events * bucket_events * bucket_events)" ~ over,
    } %}
    {% for name, statistic in contents.statistics.items() if statistic.per %}
        {% do totals.update({"arm_" ~ name ~ "_per": "sum(nullif(bucket_" ~ name ~ "_per, 0))" ~ over}) %}
    {% endfor %}
    {% for name, sql in conq.mean_columns(contents, over).items() %}
        {% do totals.update({"arm_" ~ name: sql}) %}
    {% endfor %}
    {% do return(totals) %}
{% endmacro %}


{#
    What the CDF table shows of those totals. Rounding hides the last bits of the sums, which depend on the rows'
    order.
#}
{% macro arm_measures(contents) %}
    {% set measures = {
        "effective_buckets": "arm_events * arm_events / size_squares",
        "variance_buckets": conq.rounded("size_squares * size_squares / size_fourth_powers * 1e6") ~ " / "
            ~ conq.cast_as("1e6", "float"),
    } %}
    {% for name in conq.mean_columns(contents) %}
        {% set is_a_sum = name.endswith("_se") or (name in contents.statistics and contents.statistics[name].is_sum) %}
        {% do measures.update({"shown_" ~ name: conq.without_last_bits("arm_" ~ name) if is_a_sum else "arm_"
            ~ name}) %}
    {% endfor %}
    {% for name, statistic in contents.statistics.items() if statistic.per %}
        {% do measures.update({name ~ "_divisor": "arm_" ~ name ~ "_per"}) %}
    {% endfor %}
    {% do return(measures) %}
{% endmacro %}


{# SQL that is 0, or stops the query if an arm's rows cannot be used. #}
{% macro sketch_checks(settings) -%}
    {{ conq.fail_if(
        "stamps > 1",
        "The sketch mixes rows made with different digits, buckets, seed or hash. Call conq.sketch with the same four settings for all rows.",
        "stamps"
    ) }}
            + {{ conq.fail_if(
        "newest_format > " ~ conq.format_version(), "A newer conq wrote this sketch. Upgrade the package.", "stamps"
    ) }}
    {%- if settings.variance == "bootstrap" %}
            + {{ conq.fail_if(
        "buckets <> " ~ settings.buckets,
        "The sketch was not made with " ~ settings.buckets ~ " buckets. Give conq.sketch and conq.cdf the same value for buckets.",
        "stamps"
    ) }}
    {%- endif %}
{%- endmacro %}


{# The condition that joins rows to `arms`. #}
{% macro same_arm(alias) -%}
    {% for key in conq.arm_key() %}{{ " and " if not loop.first }}arms.{{ key }} = {{ alias }}.{{ key }}{% endfor %}
{%- endmacro %}
