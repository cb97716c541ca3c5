{#
    `dominant_unit`: a bucket that holds a hundredth more of an arm's events than the others do, or a fifth more of its top 5% or 1%,
    and that stands five times as far above them as the fifth largest. Only one very active unit makes such a bucket, and this
    needs no pass over units. `gap` is its share of the tail, and `dominant_buckets` has the bucket that each test found.
    With weights, the lead must be worth 30 of that bucket's own rows, so that one heavy row does not pass for a busy unit.
#}
{% macro dominant_unit(job) %}
    {% set ranks, leads, buckets = {}, {}, [] %}
    {% set has_weights, least = conq.having(job.metrics, "weight"), conq.least_total(job) %}
    {% set stratified = job.metrics | selectattr("stratify_by") | map(attribute="name") | list %}
    {% set sums = {"busy_units": "sum(case when counted > 0 then unit_count else 0 end)"} %}
    {% for held, least_part in [["counted", 100], ["in_top_5", 5], ["in_top_1", 5]] %}
        {% set place, total, largest = held ~ "_place", held ~ "_total", held ~ "_largest" %}
        {% do ranks.update({place: "row_number() over (partition by " ~ conq.bucketed_arm(job) | join(", ")
            ~ " order by case when counted > 0 then 0 else 1 end, " ~ held ~ " desc, unit_count, bucket)"}) %}
        {% do sums.update({
            total: "sum(" ~ held ~ ")",
            largest: "max(" ~ held ~ ")",
            held ~ "_fifth": "max(case when " ~ place ~ " = 5 then " ~ held ~ " else 0 end)",
            held ~ "_bucket": "max(case when " ~ place ~ " = 1 then bucket else 0 end)",
            held ~ "_units": "max(case when " ~ place ~ " = 1 then unit_count else 0 end)",
        }) %}
        {% do sums.update({
            held ~ "_weight": "max(case when " ~ place ~ " = 1 then " ~ held ~ "_squares / greatest(" ~ held ~ ", " ~ least ~ ") else 0e0 end)",
        }) if has_weights %}
        {% set usual = "(" ~ total ~ " - " ~ largest ~ ") / greatest(occupied - 1e0, 1e0)" %}
        {% set lead = largest ~ " - " ~ usual %}
        {% set dominant_lead -%}
    case
        when {{ lead }} >= 30e0{{ " * " ~ held ~ "_weight" if has_weights }} + 5e0 * greatest({{ held }}_fifth - {{ usual }}, 0e0)
            and {{ lead }} >= {{ total }} / {{ least_part }}e0
            -- Among a few units, two that share a bucket would pass for one large one.
            and not (busy_units between 1e0 and 2e0 * occupied
                and {{ largest }} <= 1.5e0 * ({{ total }} * {{ held }}_units / greatest(busy_units, 1e0)))
            {%- if held != "counted" and stratified %}
            -- A few slow threads are meant to hold the tail, and the strata's degrees of freedom allow for it.
            and not (metric in {{ conq.text_list(stratified) }} and busy_units between 1e0 and 2e0 * occupied)
            {%- endif %}
        then {{ lead }} else 0e0
    end
        {%- endset %}
        {% do leads.update({held ~ "_lead": dominant_lead}) %}
        {% set bucket = conq.cast_as(held ~ "_bucket", "text") %}
        {% do buckets.append("case when " ~ held ~ "_lead > 0 then " ~ bucket ~ " || ' ' else '' end") %}
    {% endfor %}
    {% set most = "greatest(" ~ leads | join(", ") ~ ")" %}
    {% set rounded, is_capped = conq.rounded(most), conq.is_capped_total(job) %}
    {% do return({
        "rates": {"dominant_unit": ["counted", "counted"]},
        "ranks": ranks,
        "sums": sums,
        "steps": [leads],
        "findings": [{
            "when": "measure = 'dominant_unit' and occupied >= 10 and " ~ most ~ " > 0",
            "amount": "case when " ~ most ~ " < 30e0 then " ~ most ~ " else " ~ rounded ~ " end" if has_weights else rounded,
            "out_of": "wholes",
            "gap": "nullif(greatest(in_top_5_lead / greatest(in_top_5_total, " ~ least ~ "),"
                ~ " in_top_1_lead / greatest(in_top_1_total, " ~ least ~ ")), 0e0)",
            "dominant_buckets": "trim(" ~ buckets | join(" || ") ~ ")",
            "can_warn": "case when " ~ conq.is_metric_where(job, "unit_level", "metric") ~ " and not "
                ~ conq.is_metric_where(job, "additive", "metric") ~ " then 0"
                ~ (" when " ~ is_capped ~ " then 0" if is_capped != "1 = 0" else "") ~ " else 1 end",
        }],
    }) %}
{% endmacro %}
