{#
    A row for each arm, stratum and bucket of some `cells`, with the `factor` that brings its events to the mix of strata
    that all arms of the slice share. The factor is NULL for the events that are left out. `size` is SQL for a cell's events,
    and `keys` names an arm.

    A stratum weighs as the harmonic mean of the arms' events in it, and weighs nothing if an arm lacks it. A stray arm has
    no say in that, and is left out if it lacks a stratum. If the arms share no stratum, only the largest arm stays.
#}
{% macro stratum_weights(cells, size, keys) -%}
    {%- set arm = keys | join(", ") -%}
    {%- set of_arm, of_stratum = "over (partition by " ~ arm ~ ")", "over (partition by " ~ arm ~ ", stratum)" -%}
    {%- set slice = "partition by " ~ conq.slice_key() | join(", ") -%}
    {%- set has_a_say = "case when arm_size * " ~ conq.stray_arm_ratio() ~ " >= coalesce(second_size, 0) then bucket_size else 0 end" -%}
    {%- set rows -%}
select {{ arm }}, stratum, bucket, sum({{ size }}) as bucket_size, sum(events) as bucket_rows
from {{ conq.from_item(cells) }} as cells
group by {{ arm }}, stratum, bucket
    {%- endset -%}
{{ conq.in_steps(rows, [
    {
        "slice_strata": "dense_rank() over (" ~ slice ~ " order by stratum)",
        "stratum_size": "sum(bucket_size) " ~ of_stratum,
        "arm_size": "sum(bucket_size) " ~ of_arm,
        "whole_bucket": "sum(bucket_size) over (partition by " ~ arm ~ ", bucket)",
    },
    {
        "size_rank": "dense_rank() over (" ~ slice ~ " order by " ~ conq.without_last_bits("arm_size") ~ " desc, variant)",
        "stratum_lumps": "sum((bucket_size / stratum_size) * (bucket_size / stratum_size)) " ~ of_stratum,
        "arm_lumps": "sum((bucket_size / arm_size) * (whole_bucket / arm_size)) " ~ of_arm,
    },
    {
        "second_size": "max(case when size_rank = 2 then arm_size end) over (" ~ slice ~ ")",
        "strata": "max(slice_strata) over (" ~ slice ~ ")",
    },
    {
        "stratum_weight": "case when sum(" ~ has_a_say ~ " / stratum_size) over (" ~ slice ~ ", stratum) > sum(" ~ has_a_say ~ " / arm_size) over (" ~ slice ~ ") - 0.5"
            ~ " then 1 / sum(bucket_size / stratum_size * case when " ~ has_a_say ~ " > 0 then 1 / stratum_size else 0 end) over (" ~ slice ~ ", stratum) else 0 end",
    },
    {
        "arm_weight": "sum(stratum_weight * (bucket_size / stratum_size)) " ~ of_arm,
        "kept_size": "sum(case when stratum_weight > 0 then bucket_size else 0 end) " ~ of_arm,
    },
    {"slice_weight": "max(arm_weight) over (" ~ slice ~ ")"},
    {
        "factor": "case when strata = 1 or (slice_weight = 0 and size_rank = 1) then 1"
            ~ " when stratum_weight > 0 and arm_weight > slice_weight * (1 - " ~ conq.float_literal("1e-9") ~ ")"
            ~ " then (stratum_weight / arm_weight) * (kept_size / stratum_size) end",
    },
]) }}
{%- endmacro %}


{# An arm is stray if the second largest has over this many times its events. #}
{% macro stray_arm_ratio() %}
    {% do return(100) %}
{% endmacro %}
