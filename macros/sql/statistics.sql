{#
    The statistics beside the percentiles. Each is a ratio of two sums over an arm's cells, and declares:
      adds       SQL for what a cell adds to the first sum
      per        the same for the second, or none for the cell's events
      guessed    SQL for the events for which `adds` is only guessed from the cell's edges, or none
      unknown    SQL that is above 0 for a cell that leaves the arm without this statistic, or none
      parameter  the constant that a metric needs to have it, or none
      is_sum     whether it adds up values, so that its last bits depend on the order of the rows
    Its estimate, its variance between buckets and its sums for CUPED all follow from these. The SQL is over a row of
    `sketch_cells`. conq_sql/tables/statistics.py has each statistic's words.
#}
{% macro new_statistic(given) %}
    {% do return(dict({"per": none, "guessed": none, "unknown": none, "parameter": none, "is_sum": false}, **given)) %}
{% endmacro %}


{# The names by which a primary or a guardrail asks for one. #}
{% macro statistic_names() %}
    {% do return(["mean", "share_nonzero", "share_above"]) %}
{% endmacro %}


{# By the name of its column, each statistic of some cells that have these `constants`. `size` is SQL for a cell's events. #}
{% macro statistics_of(constants, size) %}
    {% set statistics = {
        "mean": conq.mean_statistic(size, "is_ratio" in constants),
        "share_nonzero": conq.new_statistic({"adds": "case when bin = 0 then 0 else " ~ size ~ " end"}),
    } %}
    {% for name in constants if name.startswith("threshold_") %}
        {% do statistics.update({name | replace("threshold", "share_above"): conq.share_above_statistic(name, size, constants)}) %}
    {% endfor %}
    {% do statistics.update({"share_capped": conq.share_above_statistic("cap", size, constants)}) if "cap" in constants %}
    {% do return(statistics) %}
{% endmacro %}


{# The mean of a metric with a denominator is the ratio of the two sums. #}
{% macro mean_statistic(size, has_ratios) %}
    {% set overflows = "not (" ~ conq.can_be_summed("low") ~ " and " ~ conq.can_be_summed("high") ~ ")" %}
    {% do return(conq.new_statistic({
        "adds": "case when " ~ overflows ~ " or greatest(abs(low), abs(high)) < " ~ conq.float_literal("1e-280")
            ~ " then 0 else coalesce(cell_total, " ~ size ~ " * (low + high) / 2) end",
        "per": "case when is_ratio = 1 then cell_denominator else " ~ size ~ " end" if has_ratios else none,
        "guessed": "case when cell_total is null and low < high then events else 0 end",
        "unknown": "case when " ~ overflows ~ " then 1 else 0 end",
        "is_sum": true,
    })) %}
{% endmacro %}


{#
    The share is that before any cap. A cell that the threshold cuts has one event on each of its edges, and the others are taken to
    lie evenly. A histogram's bucket holds the values above its lower bound, and they are taken to lie evenly on the log scale.
#}
{% macro share_above_statistic(threshold, size, constants) %}
    {% set low, high = ["uncapped_low", "uncapped_high"] if "cap" in constants else ["low", "high"] %}
    {% set is_cut = low ~ " <= " ~ threshold ~ " and " ~ high ~ " > " ~ threshold %}
    {% set evenly = "(" ~ high ~ " - " ~ threshold ~ ") / (" ~ high ~ " - " ~ low ~ ")" %}
    {% set in_a_bucket %}
        when is_histogram = 1 and {{ is_cut }} then {{ size }} * case
            when {{ low }} = {{ threshold }} then 1
            when {{ high }} >= {{ conq.open_bound() }} then 0.5
            when {{ low }} > 0 then (ln({{ high }}) - ln(greatest({{ threshold }}, {{ low }}))) / (ln({{ high }}) - ln({{ low }}))
            else {{ evenly }}
        end
    {% endset %}
    {% set has_buckets = "is_histogram" in constants %}
    {% set in_a_cell = size ~ " * (1 + (events - 2) * " ~ evenly ~ ") / events" if "is_weighted" in constants else "1 + (" ~ size ~ " - 2) * " ~ evenly %}
    {% do return(conq.new_statistic({
        "adds": "case " ~ (in_a_bucket if has_buckets else "") ~ "when " ~ is_cut ~ " then " ~ in_a_cell
            ~ " when " ~ low ~ " > " ~ threshold ~ " then " ~ size ~ " else 0 end",
        "guessed": "case when " ~ is_cut ~ (" and (is_histogram is null or " ~ low ~ " < " ~ threshold ~ ")" if has_buckets else "")
            ~ " then events else 0 end",
        "parameter": threshold,
    })) %}
{% endmacro %}
