{#
    The weighted metrics whose units cannot be counted: without exposures a unit is seen only if a row of it was
    sampled. A unit-level metric is not among them, as it is made of the units that were seen.
#}
{% macro with_unseen_units(job) %}
    {% set metrics = conq.having(job.metrics, "weight") if job.has_units and not job.exposures else [] %}
    {% do return(metrics | rejectattr("per_unit") | map(attribute="name") | list) %}
{% endmacro %}


{# The filter for their rows, from SQL for a row's metric; none if there are no such metrics. #}
{% macro has_unseen_units(job, column) %}
    {% set names = conq.with_unseen_units(job) %}
    {% do names.append(conq.all_label()) if names | length == job.metrics | length %}
    {% do return(column ~ " in " ~ conq.text_list(names) if names else none) %}
{% endmacro %}


{#
    `unequal_weight`: for those metrics, an arm's whole weight over its planned share, against the control's. It stands
    in for both the sample ratio and the activity. Every bucket has that share as its whole, even one without rows.
#}
{% macro unequal_weight(job) %}
    {% set is_unseen, split_name = conq.has_unseen_units(job, "metric"), conq.declared_splits(job).name %}
    {% set shares = [] %}
    {% for name, experiment in job.experiments.items() if experiment.split or experiment.phases %}
        {% for phase in conq.all_phases(experiment) %}
            {% set is_own = "when " ~ split_name ~ " = " ~ conq.text_literal(name)
                ~ (" and phases = " ~ conq.day_literal(phase.first_day) if experiment.phases else "") %}
            {% for spelling, variant in conq.by_spelling(phase.split or []).items() %}
                {% set share = conq.cast_as(conq.text_literal(phase.split[variant] | float), "float") %}
                {% do shares.append(is_own ~ " and variant = " ~ conq.text_literal(spelling) ~ " then " ~ share) %}
            {% endfor %}
            {% do shares.append(is_own ~ " then 0e0") %}
        {% endfor %}
    {% endfor %}
    {% set share = "case when not " ~ is_unseen ~ " then 0e0 " ~ shares | join(" ") ~ " else 1e0 end" %}
    {% do return({
        "rates": {"unequal_weight": ["counted", share]},
        "per_unit": ["unequal_weight"],
        "in_all_buckets": {"unequal_weight": job.settings.buckets},
        "steps": [],
        "findings": [conq.rate_finding({
            "when": "measure = 'unequal_weight' and freedom >= 9",
            "out_of": "0e0",
            "gap": "rate / nullif(control_rate, 0e0) - 1e0",
            "kept_ratio": conq.cautious_ratio("rate", "control_rate", "gap_variance"),
        })],
    }) %}
{% endmacro %}


{#
    `unequal_noise` and `unequal_sampling`: for a unit-level metric, the weight of an arm's average event against the
    control's. The noise that sampling adds to a unit's total grows with it. That leaves the mean of the totals
    unbiased only if every unit has one, and none is capped.
#}
{% macro unequal_sampling(job) %}
    {% set metrics = conq.having(job.metrics, "weight") | selectattr("per_unit") | list %}
    {% set keeps_mean = conq.is_metric_where(job, "zero_filled", "metric") ~ " and not " ~ conq.is_capped_total(job) %}
    {% set is_clear = "rate_p_value < " ~ conq.health_test_defaults().equal_activity.alpha
        ~ " and greatest(rate, control_rate) >= 1.05e0 * least(rate, control_rate)" %}
    {% do return(metrics and {
        "rates": {"unequal_sampling": ["counted_squares", "counted"]},
        "steps": [],
        "findings": [conq.rate_finding({
            "when": "measure = 'unequal_sampling' and freedom >= 1 and " ~ is_clear
                ~ " and metric in " ~ conq.text_list(metrics | map(attribute="name")),
            "measure": "case when " ~ keeps_mean ~ " then 'unequal_noise' else 'unequal_sampling' end",
            "amount": "rate",
            "out_of": "0e0",
            "gap": "rate / nullif(control_rate, 0e0) - 1e0",
        })],
    }) %}
{% endmacro %}


{# The filter for the rows of the unit-level metrics that have a cap. #}
{% macro is_capped_total(job) %}
    {% set names = [] %}
    {% for metric in job.metrics if metric.per_unit and (metric.cap is not none or metric.cap_quantile) %}
        {% do names.append(metric.name) %}
    {% endfor %}
    {% do return("metric in " ~ conq.text_list(names) if names else "1 = 0") %}
{% endmacro %}


{# `heavy_weights`: Kish's effective size of an arm's rows is under 400, and under a tenth of their number. #}
{% macro heavy_weights() %}
    {% do return({
        "sources": [],
        "steps": [{"effective_rows": "row_weight * row_weight / nullif(row_squares, 0e0)"}],
        "findings": [{
            "when": "measure = 'events' and has_weight = 1 and effective_rows < least(400e0, row_count / 10e0)",
            "measure": "'heavy_weights'",
            "amount": "effective_rows",
            "out_of": "row_count",
        }],
    }) %}
{% endmacro %}
