{# `unequal_loss` and `unequal_activity`: each arm's rate against the control's. #}
{% macro unequal_rates(job) %}
    {% set kept = {} %}
    {% for name, rate in {"kept": "rate", "control_kept": "control_rate"}.items() %}
        {% do kept.update({name: "case when measure = 'unequal_loss' then 1e0 - " ~ rate ~ " else " ~ rate ~ " end"}) %}
    {% endfor %}
    {% set is_loss = "case when measure = 'unequal_loss' then " %}
    {% set is_unseen = conq.has_unseen_units(job, "metric") %}
    {% set units = "case when " ~ is_unseen ~ " then 0e0 else unit_count end" if is_unseen else "unit_count" %}
    {% do return({
        "rates": {"unequal_loss": ["lost", "judged"], "unequal_activity": ["counted", units]},
        "per_unit": ["unequal_activity"],
        "steps": [kept],
        "findings": [conq.rate_finding({
            "when": "((measure = 'unequal_loss' and freedom >= 1) or (measure = 'unequal_activity' and freedom >= 9))",
            "amount": is_loss ~ "parts else rate end",
            "out_of": is_loss ~ "wholes else 0e0 end",
            "gap": is_loss ~ "rate - control_rate else rate / nullif(control_rate, 0e0) - 1e0 end",
            "kept_ratio": "case when not " ~ conq.is_metric_where(job, "unit_level", "metric") ~ " then "
                ~ conq.cautious_ratio("kept", "control_kept", "gap_variance") ~ " end",
            "can_warn": is_loss ~ "1 when " ~ conq.is_metric_where(job, "additive", "metric") ~ " then 0 else 1 end",
        })],
    }) %}
{% endmacro %}


{#
    `unequal_participation`: the share of an arm's units that reach a metric's quantiles, against the control's.
    Sampling changes that share, and no weight undoes it.
#}
{% macro unequal_participation(job) %}
    {% set is_weighted = conq.is_metric_with(job, "weight", "metric") %}
    {% set drops_units = conq.is_metric_where(job, "drops_units", "metric") %}
    {% set zero_filled = conq.is_metric_where(job, "zero_filled", "metric") %}
    {% set has_phases = conq.experiment_has(job, "phases", "experiment") %}
    {% set totals = conq.sum_of_measures(["unit_totals"], "row_count", "experiment, metric, variant") %}
    {% set among_arms = "experiment, metric, has_units" %}
    {% set variance = "greatest(own_share * (1e0 - own_share) / own_units"
        ~ " + control_share * (1e0 - control_share) / control_units, 0e0)" %}
    {% do return({
        "sources": [],
        "steps": [
            {
                "own_active": "active_units" if drops_units == "1 = 0"
                    else "case when " ~ drops_units ~ " then " ~ totals ~ " else active_units end",
                "own_units": "greatest(counted_units, 1e0)",
                "has_units": "case when counted_units > 0 then 1 else 0 end",
            },
            {
                "compared_with": conq.of_the_control(job, "variant", among_arms),
                "control_active": conq.of_the_control(job, "own_active", among_arms),
                "control_units": conq.of_the_control(job, "own_units", among_arms),
            },
            {
                "own_share": "own_active / own_units",
                "control_share": "control_active / control_units",
                "half_statistic": conq.half_g_statistic("own_active", "own_units", "control_active", "control_units"),
            },
        ],
        "findings": [{
            "when": "has_units = 1 and variant <> compared_with" ~ (" and not " ~ is_weighted if is_weighted else "")
                ~ (" and not (" ~ has_phases ~ ")" if has_phases else ""),
            "measure": "'unequal_participation'",
            "amount": "own_active",
            "out_of": "own_units",
            "compared_with": "compared_with",
            "gap": "own_share - control_share",
            "p_value": conq.chi_square_tail("half_statistic"),
            "kept_ratio": "case when not " ~ zero_filled ~ " then "
                ~ conq.cautious_ratio("own_share", "control_share", variance) ~ " end",
            "can_warn": "case when " ~ zero_filled ~ " then 0 else 1 end",
        }],
    }) %}
{% endmacro %}


{# The same for the experiments with phases, as a rate for `bucket_findings`. #}
{% macro participation_by_phase(job) %}
    {% set is_weighted = conq.is_metric_with(job, "weight", "metric") %}
    {% set drops_units = conq.is_metric_where(job, "drops_units", "metric") %}
    {% set zero_filled = conq.is_metric_where(job, "zero_filled", "metric") %}
    {% set totals %}
    union all
    select experiment, metric, variant, {{ conq.phase_label(job, "experiment", "event_day") }} as entry_phase, row_count as unit_count
    from daily_tallies
    where measure = 'unit_totals' and {{ drops_units }}
    {%- endset %}
    {% set active = "select experiment, metric, arm as variant, entry_phase, unit_count from active_counts where not ("
        ~ drops_units ~ ")" ~ ("" if drops_units == "1 = 0" else totals) %}
    {% do return({
        "sources": [dict(conq.units_by_phase(job, active, {"active_units": "unit_count"}), bucket="-1")],
        "rates": {"unequal_participation": ["active_units", "unit_count"]},
        "per_unit": ["unequal_participation"],
        "steps": [],
        "findings": [conq.rate_finding({
            "when": "measure = 'unequal_participation' and freedom >= 1 and " ~ conq.experiment_has(job, "phases", "experiment")
                ~ (" and not " ~ is_weighted if is_weighted else ""),
            "kept_ratio": "case when not " ~ zero_filled ~ " then " ~ conq.cautious_ratio("rate", "control_rate", "gap_variance") ~ " end",
            "can_warn": "case when " ~ zero_filled ~ " then 0 else 1 end",
        })],
    }) %}
{% endmacro %}


{# What an arm keeps over what the control keeps, two standard errors further from 1. `variance` is that of their difference. #}
{% macro cautious_ratio(kept, control_kept, variance) -%}
    {%- set gap = "(abs(" ~ kept ~ " - " ~ control_kept ~ ") + 2e0 * sqrt(" ~ variance ~ "))" -%}
    {%- set smaller = "greatest(1e0 - " ~ gap ~ " / greatest(" ~ kept ~ ", " ~ control_kept ~ ", 1e-12), 1e-6)" -%}
    case when {{ kept }} < {{ control_kept }} then {{ smaller }} else 1e0 / {{ smaller }} end
{%- endmacro %}
