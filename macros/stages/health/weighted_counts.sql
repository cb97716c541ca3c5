{# SQL for the rows of a cell of the sketch: its `weight`, and the sum of their `squares`. A row without one weighs 1. #}
{% macro cell_weights() %}
    {% set rows = conq.cast_as("events + coalesce(tally, 0)", "float") %}
    {% do return({"weight": "coalesce(weight, " ~ rows ~ ")", "squares": "coalesce(weight_squares, " ~ rows ~ ")"}) %}
{% endmacro %}


{#
    What `event_buckets` adds up for a job with weights, as SQL over the cells. `filters` has those of the sums whose
    squares are needed.
#}
{% macro weighted_bucket_sums(filters) %}
    {% set sums = {
        "counted_rows": "sum(case when " ~ filters.counted ~ " then cell_rows else 0 end)",
        "unweighed_rows": "sum(case when kind in ('invalid_weight', 'zero_weight') then cell_rows else 0 end)",
    } %}
    {% for name, filter in filters.items() %}
        {% do sums.update({name ~ "_squares": "sum(case when " ~ filter ~ " then cell_squares else 0e0 end)"}) %}
    {% endfor %}
    {% do return(sums) %}
{% endmacro %}


{# The `columns` of those buckets, in which a row with an invalid or zero weight is lost with the mean weight of its `arm`. #}
{% macro with_imputed_weights(buckets, arm, columns) -%}
    {%- set of_arm = ") over (partition by " ~ arm ~ ")" -%}
    select
        {{ arm }}, bucket
        {%- for name in columns %},
        imputed.{{ name }}{{ " + imputed.guessed" if name in ["lost", "judged"] }} as {{ name }}
        {%- endfor %}
    from (
        select
            weighed.*,
            unweighed_rows * coalesce(sum(counted{{ of_arm }} / nullif(sum(counted_rows{{ of_arm }}, 0), 1e0) as guessed
        from ({{ buckets }}) as weighed
    ) as imputed
{%- endmacro %}


{#
    A check for `event_findings` that only gives columns: the events that a row's count `stands_for`, and the same for
    its whole arm. They hold where `has_weight` is 1.
#}
{% macro weighted_tally_columns(job) %}
    {% set arm = "experiment, metric, variant" %}
    {% set mean_weight = conq.sum_of_measures(["events"], "row_weight", arm)
        ~ " / nullif(" ~ conq.sum_of_measures(["events"], "row_count", arm) ~ ", 0e0)" %}
    {% do return({
        "sources": [{
            "from": "daily_tallies where measure <> 'rows_read'",
            "measure": conq.shown_kind("measure"),
            "sums": {"row_weight": "tally_weight", "row_squares": "tally_squares"},
        }],
        "steps": [
            {
                "stands_for": "case when measure = 'invalid_weight' then row_count * coalesce(" ~ mean_weight
                    ~ ", 1e0) else row_weight end",
                "has_weight": "case when " ~ conq.is_metric_with(job, "weight", "metric") ~ " and variant <> "
                    ~ conq.text_literal(conq.all_label()) ~ " and measure not in " ~ conq.unit_measures()
                    ~ " then 1 else 0 end",
            },
            {"arm_weight": "sum(stands_for) over (partition by " ~ arm ~ ", has_weight)"},
        ],
        "findings": [],
    }) %}
{% endmacro %}


{# SQL for the least that a sum of counts is divided by. Weights may be far below 1. #}
{% macro least_total(job) %}
    {% do return("1e-30" if conq.having(job.metrics, "weight") else "1e0") %}
{% endmacro %}
