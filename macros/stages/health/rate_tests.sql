{#
    For each `arm` and each of some `rates`, the sums over its `buckets` that a test of the rate needs, and some
    `other_sums`. `in_all_buckets` is as in `bucket_findings`.
#}
{% macro rate_sums(arm, buckets, rates, other_sums, in_all_buckets) -%}
    {%- set terms = {
        "parts": "part", "wholes": "whole",
        "part_squares": "part * part", "products": "part * whole", "whole_squares": "whole * whole",
    } -%}
select
    {{ arm }}, measure,
    {{ conq.cast_as("count(case when whole > 0 then 1 end)", "float") }} as occupied
    {%- for name, term in terms.items() %}, sum({{ term }})
        {%- for measure, count in in_all_buckets.items() if name in ["wholes", "whole_squares"] %}
        * case when measure = '{{ measure }}' then {{ count }}e0 / count(*) else 1e0 end
        {%- endfor %} as {{ name }}
    {%- endfor %}
    {%- for name, sql in other_sums.items() %},
    {{ sql }} as {{ name }}
    {%- endfor %}
from (
    select
        arm_buckets.*, measure
        {%- for name in ["part", "whole"] %},
        {%- set place = loop.index0 %}
        case measure
            {%- for measure, pair in rates.items() %} when '{{ measure }}' then {{ pair[place] }}{% endfor %}
        end as {{ name }}
        {%- endfor %}
    from {{ conq.from_item(buckets) }} as arm_buckets
    {{ conq.cross_join_rows(["measure"], rates | batch(1), "rates") }}
) as bucket_rates
group by {{ arm }}, measure
having sum(whole) > 0
{%- endmacro %}


{#
    Those sums with a test of each arm's `rate` against the control's, by Student's t. `freedom` is 0 where there is
    nothing to test. `wanted` has the `rates`, `sums` and `in_all_buckets` of the checks, and `per_unit` is as in them.
#}
{% macro tested_rates(job, buckets, wanted, per_unit) %}
    {% set sums = dict(wanted.sums) %}
    {% do sums.update({
        "moved_share": "case when measure in ('unequal_activity', 'unequal_weight') then sum(moved) / greatest(sum(counted), 1e-30) else 0e0 end",
    }) if job.most_moves %}
    {% set arms = conq.rate_sums(conq.bucketed_arm(job) | join(", "), buckets, wanted.rates, sums, wanted.in_all_buckets) %}
    {% set compared = conq.in_steps(arms, conq.rate_gaps(job)) %}
    {% set kept = ["occupied", "parts", "wholes"] + wanted.sums | list %}
    {% set t_squared = "(rate - control_rate) * (rate - control_rate) / gap_variance" %}
    {% do return(conq.in_steps(conq.pooled_phases(job, compared, kept, per_unit) if job.has_phases else compared, [
        {"half_statistic": conq.half_chi_square_of_t(t_squared, "greatest(freedom, 1e0)")},
        {"rate_p_value": conq.chi_square_tail("half_statistic")},
    ])) %}
{% endmacro %}


{#
    The steps that put each rate beside the control's, with the variance of their gap. A small arm that happens to lack
    the rare odd units looks too steady, so that is the greater of Welch's variance and the pooled one.
#}
{% macro rate_gaps(job) %}
    {% set among = "experiment, metric, measure" ~ (", phases" if job.has_phases else "") %}
    {% set rate = "(parts / greatest(wholes, " ~ conq.least_total(job) ~ "))" %}
    {% set controls = {"compared_with": conq.of_the_control(job, "variant", among)} %}
    {% for name in ["wholes", "occupied", "rate", "spread"] + (["moved_share"] if job.most_moves else []) %}
        {% do controls.update({"control_" ~ name: conq.of_the_control(job, name, among)}) %}
    {% endfor %}
    {% set spread = "greatest(part_squares - 2e0 * " ~ rate ~ " * products + "
        ~ rate ~ " * " ~ rate ~ " * whole_squares, 0e0) * occupied / greatest(occupied - 1e0, 1e0)" %}
    {# Units take part independently of each other, so they are not counted by bucket. #}
    {% set spread = "case when measure = 'unequal_participation' then greatest(parts * (1e0 - " ~ rate ~ "), 0e0) else "
        ~ spread ~ " end" if job.has_phases else spread %}
    {% do return([
        {"rate": rate, "spread": spread},
        controls,
        {
            "gap_variance": "greatest(spread / (wholes * wholes) + control_spread / (control_wholes * control_wholes), "
                ~ "(spread + control_spread) / (wholes * control_wholes), 1e-24)",
            "freedom": "case when variant <> compared_with and rate + control_rate > 0e0"
                ~ " then " ~ conq.rate_freedom("occupied") ~ " else 0e0 end",
        },
    ]) %}
{% endmacro %}


{#
    SQL for the degrees of freedom of a rate's test, from that for the arm's `occupied` buckets. They are the smaller arm's. But a
    few hosts could then hide any share of their events, so for those shares the arms pool them, as a canary's interval does.
#}
{% macro rate_freedom(occupied) -%}
    {%- set own = "least(" ~ occupied ~ ", control_occupied) - 1e0" -%}
    {%- set shares = ["unequal_loss", "negative_placeholders", "zero_placeholders", "huge_placeholders"] -%}
    case when measure in {{ conq.text_list(shares) }} and {{ own }} between 1e0 and 8e0
    {#- #} then least({{ occupied }} + control_occupied - 2e0, 9e0) else {{ own }} end
{%- endmacro %}


{# The finding of a tested rate, with what is `given` in place of the usual. #}
{% macro rate_finding(given) %}
    {% do return(conq.merged([{
        "amount": "parts", "out_of": "wholes", "compared_with": "compared_with",
        "gap": "rate - control_rate", "p_value": "rate_p_value",
    }, given])) %}
{% endmacro %}
