{#
    CTEs from `sketch_cells` to `arm_cells` that read each sketch once. Windows give every cell its arm's totals, which
    it carries to the end of the query. A bucket's own totals are in its first row alone, so that each is counted once.
#}
{% macro arm_cells_by_windows(settings, contents, covariates) -%}
    {%- set keys = conq.arm_key() | join(", ") -%}
    {%- set of_arm = " over (partition by " ~ keys ~ ")" -%}
    {%- set of_bucket = " over (partition by " ~ keys ~ ", bucket)" -%}
    {%- set totals = {} -%}
    {%- for name, sql in conq.bucket_totals(contents, of_bucket).items() -%}
        {%- do totals.update({name: "case when nth = 1 and events > 0 then " ~ sql ~ " end"}) -%}
    {%- endfor -%}
    {%- set mixes = [] -%}
    {%- for name in conq.sketch_setting_columns() -%}
        {%- do mixes.append("min(" ~ name ~ ")" ~ of_arm ~ " <> max(" ~ name ~ ")" ~ of_arm) -%}
    {%- endfor -%}
    {%- set carried = conq.columns_of("cells", conq.carried_columns(contents, covariates)) -%}
    {%- do carried.update({"occupied_buckets": "cells.occupied_buckets + " ~ conq.sketch_checks(settings)}) -%}
with_bucket_totals as (
    select
        numbered_cells.*,
        {{- conq.named_columns(totals) }}
    from (
        select both_periods.*, row_number() over (partition by {{ keys }}, bucket order by events desc) as nth
        from {{ conq.cells_of_both_periods(covariates, contents) if covariates else "sketch_cells" }} as both_periods
    ) as numbered_cells
),

with_arm_totals as (
    select
        with_residuals.*,
        case when {{ mixes | join(" or ") }} then 2 else 1 end as stamps,
        {{- conq.named_columns(conq.arm_totals(contents, of_arm)) }}
    from (
        select
            with_bucket_totals.*,
            {{- conq.bucket_residuals(contents, "partition by " ~ keys) }}
        from with_bucket_totals
    ) as with_residuals
),

with_measures as (
    select
        with_arm_totals.*,
        {{- conq.named_columns(conq.arm_measures(contents)) }}
    from with_arm_totals
),
{% if covariates %}
{{ conq.covariates_by_windows(covariates, contents, of_arm, of_bucket) }},
{% endif %}
arm_cells as (
    select
        {{ keys }}, bucket, bin,
        {%- for j in conq.anchor_numbers() if covariates %}
        bucket_z_{{ j }},
        {%- endfor %}
        {{ contents.size }} as cell_events,{{ " cells." ~ contents.rows ~ " as cell_rows," if contents.rows }}
        {{- " variance_step, doubt_step," if contents.unmixed }}
        cells.low as cell_low,
        cells.high as cell_high,
        {{- conq.named_columns(carried) }}
    from {{ "with_products" if covariates else "with_measures" }} as cells
    where cells.events > 0
)
{%- endmacro %}


{# The names of the columns that a cell carries for its arm. #}
{% macro carried_columns(contents, covariates) %}
    {% do return(
        conq.sketch_setting_columns() | list + ["arm_events", "occupied_buckets"] + conq.arm_measures(contents) | list
        + (conq.arm_products(contents) | list if covariates else [])
    ) %}
{% endmacro %}


{# What goes after FROM for `sketch_cells` and the pre-exposure cells, which have a `pre_tally` and no events. #}
{% macro cells_of_both_periods(covariates, contents) -%}
    {%- set shared = conq.arm_key() + ["bucket", "bin"] -%}
    {%- set zeros = {"events": "integer", "low": "float", "high": "float"} -%}
    {%- for name in contents.sums %}{% do zeros.update({name: "float"}) %}{% endfor -%}
    {%- set blanks = dict(conq.sketch_setting_columns(), format_version="integer") -%}
    {%- for name in contents.constants %}{% do blanks.update({name: "float"}) %}{% endfor -%}
    (
            select {{ (shared + zeros | list + blanks | list) | join(", ") }}, {{ conq.cast_as(0, "float") }}
                as pre_tally
            from sketch_cells
            union all
            select
                {{ shared | join(", ") }},
                {% for name, type in zeros.items() %}{{ conq.cast_as(0, type) }} as {{ name }}, {% endfor %}
                {% for name, type in blanks.items() %}{{ conq.cast_as("null", type) }} as {{ name }}, {% endfor %}
                {{ conq.cast_as("tally", "float") }} as pre_tally
            from {{ conq.from_item(covariates.sketch) }} as pre_sketch
            where kind = 'pre_exposure'
        )
{%- endmacro %}


{#
    CTEs from `with_measures` to `with_products`, which has the columns of `covariate_products`. Where a unit without
    pre-exposure events counts as a zero, the first row of its bucket holds it.
#}
{% macro covariates_by_windows(covariates, contents, of_arm, of_bucket) -%}
    {%- set slice = conq.slice_key() | join(", ") -%}
    {%- set zeros = "greatest(bucket_events - sum(pre_tally)" ~ of_bucket ~ ", 0)" -%}
with_pre_counts as (
    select
        with_measures.*,
        case when events > 0 then 0 else bin end as pre_bin,
        {%- if covariates.zero_filled %}
        case when bucket_events > 0 and {{ covariates.zero_filled }} then {{ zeros }} else pre_tally end as pre_count
        {%- else %}
        pre_tally as pre_count
        {%- endif %}
    from with_measures
),

with_anchors as (
    select
        cumulated.*
        {%- for percent in conq.anchor_percents() %},
        {{ conq.anchor_bin(percent, "pre_bin") }} over (partition by {{ slice }}) as anchor_{{ loop.index }}
        {%- endfor %}
    from (
        select
            with_pre_counts.*,
            {#- At a fixed mix some counts are negative. Those come first, so that no running total overshoots its bin's. #}
            sum(pre_count) over (
                partition by {{ slice }} order by pre_bin, pre_count rows between unbounded preceding and current row
            ) as events_up_to,
            sum(pre_count) over (partition by {{ slice }}) as slice_events
        from with_pre_counts
    ) as cumulated
),

with_anchor_counts as (
    select
        with_anchors.*,
        {%- for j in conq.anchor_numbers() %}
        {%- set counted = "sum(case when pre_bin <= anchor_" ~ j ~ " then pre_count else 0 end)" %}
        {{ counted }}{{ of_bucket }} as up_to_{{ j }},
        {{ counted }}{{ of_arm }} as arm_up_to_{{ j }},
        {%- endfor %}
        sum(pre_count){{ of_bucket }} as pre_events,
        sum(pre_count){{ of_arm }} as arm_pre_events
    from with_anchors
),

with_covariates as (
    select
        with_anchor_counts.*,
        {%- for j in conq.anchor_numbers() %}
        coalesce({{ conq.covariate(j, "arm_up_to_" ~ j, "nullif(arm_pre_events, 0)") }}, 0) as bucket_z_{{ j }},
        case when nth = 1 then up_to_{{ j }} end as bucket_up_to_{{ j }},
        {%- endfor %}
        {%- for name, sql in conq.bucket_parts(contents, "", "").items() %}
        coalesce({{ sql }}, case when pre_events > 0 then 0 end) as bucket_{{ name }},
        {%- endfor %}
        case when nth = 1 then pre_events end as bucket_pre_events
    from with_anchor_counts
),

with_products as (
    select
        with_covariates.*,
        {{- conq.named_columns(conq.arm_products(contents, of_arm)) }}
    from with_covariates
)
{%- endmacro %}
