{#
    An experiment's primary, guardrails and accepted warnings, checked, as JSON; none if it has neither of the first two.
    Each of the `metrics` has a name, its `better` direction, its `thresholds`, its `inputs`, and its `dimensions` and `unit_dimensions`.
#}
{% macro decision_rules(spec, metrics, owner) %}
    {% do conq.refuse_any(conq.rules_fault(spec, metrics, owner)) %}
    {% set rules = [] %}
    {% for given in conq.given_rules(spec) %}
        {% set metric = metrics | selectattr("name", "eq", conq.rule_metric(given, metrics)) | first %}
        {% set usual_threshold = metric.thresholds[0] if given.get("statistic") == "share_above" else none %}
        {% do rules.append({
            "metric": metric.name,
            "better": metric.better,
            "quantile": given.quantile | round(12) if given.get("quantile") is not none else none,
            "statistic": given.get("statistic"),
            "threshold": usual_threshold if given.get("threshold") is none else given.threshold,
            "margin": given.get("margin"),
        }) %}
        {% do rules[-1].update({"margin_abs": given.margin_abs}) if given.get("margin_abs") is not none %}
        {% do rules[-1].update({"by": conq.guarded_dimension(given, metric)}) if given.get("by") is not none %}
    {% endfor %}
    {% do return(conq.json_text({"rules": rules, "accept": conq.as_list(spec.get("accept"))}) if rules else none) %}
{% endmacro %}


{# The pairs of a metric and a dimension in whose every segment a guardrail must hold; none if there are no such pairs. #}
{% macro guarded_dimensions(spec, metrics) %}
    {% set pairs = [] %}
    {% for given in conq.as_list(spec.get("guardrails")) if given.get("by") is not none %}
        {% set metric = metrics | selectattr("name", "eq", conq.rule_metric(given, metrics)) | first %}
        {% do pairs.append([metric.name, conq.guarded_dimension(given, metric)]) %}
    {% endfor %}
    {% do return(pairs | sort or none) %}
{% endmacro %}


{# The metric's dimension that a guardrail's `by` names, or none. Like any column, it may be spelt in another case. #}
{% macro guarded_dimension(given, metric) %}
    {% set names = conq.dimension_names(metric) %}
    {% set alike = [] %}
    {% for name in names if name | lower == given.by | string | lower %}{% do alike.append(name) %}{% endfor %}
    {% do return(given.by if given.by in names else (alike + [none])[0]) %}
{% endmacro %}


{% macro dimension_names(metric) %}
    {% do return(metric.dimensions | map(attribute="name") | list + metric.unit_dimensions | list) %}
{% endmacro %}


{# Any primary, and then the guardrails. #}
{% macro given_rules(spec) %}
    {% do return(([] if spec.get("primary") is none else [spec.primary]) + conq.as_list(spec.get("guardrails"))) %}
{% endmacro %}


{% macro rule_metric(given, metrics) %}
    {% do return(conq.given_label(given.metric) if given.get("metric") is not none else metrics[0].name) %}
{% endmacro %}


{% macro refuse_idle_accept() %}
    {% do conq.refuse(conq.idle_accept_fault()) %}
{% endmacro %}


{% macro idle_accept_fault() %}
    {% do return("accept lets a verdict stand despite a warning, but there is no verdict without a primary or guardrails. "
        ~ "Add one of those, or remove accept.") %}
{% endmacro %}


{% macro rules_fault(spec, metrics, owner) %}
    {% set faults = [] if spec.get("primary") is none else [conq.rule_fault(spec.primary, metrics, "the primary of " ~ owner, [])] %}
    {% for guardrail in conq.as_list(spec.get("guardrails")) %}
        {% do faults.append(conq.rule_fault(guardrail, metrics, "guardrail " ~ loop.index ~ " of " ~ owner, ["margin", "margin_abs", "by"])) %}
    {% endfor %}
    {% do return(conq.first_fault(faults)) %}
{% endmacro %}


{# `own_keys` are those that only this kind of rule has: a guardrail has a margin. #}
{% macro rule_fault(given, metrics, owner, own_keys) %}
    {% set fault = conq.keys_fault(given, ["metric", "quantile", "statistic", "threshold"] + own_keys, owner, ["metric"] if metrics[1:] else [])
        or conq.choice_fault("The metric of " ~ owner, conq.rule_metric(given, metrics), metrics | map(attribute="name") | list) %}
    {% if fault %}
        {% do return(fault) %}
    {% endif %}
    {% set metric = metrics | selectattr("name", "eq", conq.rule_metric(given, metrics)) | first %}
    {% if not metric.better %}
        {% do return("Metric '" ~ metric.name ~ "' is used in " ~ owner ~ ", so the verdict must know which way is better. "
            ~ "Add better: lower or better: higher to the metric.") %}
    {% elif "denominator" in metric.inputs and (given.get("statistic") != "mean" or given.get("quantile") is not none) %}
        {% do return("Metric '" ~ metric.name ~ "' is a ratio of sums, which has no percentiles or shares. "
            ~ "To judge the ratio, set statistic: mean in " ~ owner ~ ".") %}
    {% elif (given.get("quantile") is none) == (given.get("statistic") is none) %}
        {% do return("Give " ~ owner ~ " either a quantile, such as 0.9, or a statistic: " ~ conq.statistic_names()[:-1] | join(", ")
            ~ " or " ~ conq.statistic_names()[-1] ~ ".") %}
    {% endif %}
    {% do return(conq.first_fault([
        conq.range_fault("The quantile of " ~ owner, given.quantile, [0.000001, 0.999999], whole=false) if given.get("quantile") is not none
            else conq.choice_fault("The statistic of " ~ owner, given.statistic, conq.statistic_names()),
        own_keys and conq.margin_fault(given, owner),
        given.get("by") is not none and conq.guarded_dimension_fault(given, metric, owner),
        conq.threshold_fault(given, metric, owner),
    ])) %}
{% endmacro %}


{% macro margin_fault(given, owner) %}
    {% if given.get("margin") is none and given.get("margin_abs") is none %}
        {% do return("Add the key 'margin' to " ~ owner ~ ": the harm that can be tolerated, in percent. Or give 'margin_abs', in the metric's units.") %}
    {% elif given.get("margin_abs") is none %}
        {% do return(conq.range_fault("The margin of " ~ owner ~ ", in percent,", given.margin, [0, 10000], whole=false)) %}
    {% elif given.get("margin") is not none %}
        {% do return("Give " ~ owner ~ " either margin or margin_abs. To require both, make it two guardrails.") %}
    {% elif given.get("statistic") in ["share_nonzero", "share_above"] %}
        {% do return(conq.range_fault("margin_abs of " ~ owner ~ ", where 0.01 is one percentage point,",
            given.margin_abs, [0, 0.999], whole=false)) %}
    {% endif %}
    {% do return(conq.range_fault("margin_abs of " ~ owner ~ ", in the metric's units,", given.margin_abs, [0, 1000000000000000], whole=false)) %}
{% endmacro %}


{% macro guarded_dimension_fault(given, metric, owner) %}
    {% if given.by is not string %}
        {% do return("The key 'by' of " ~ owner ~ " must name one breakdown, such as device. For several breakdowns, give one guardrail for each.") %}
    {% endif %}
    {% do return(none if conq.guarded_dimension(given, metric) else (
        "Metric '" ~ metric.name ~ "' is not broken down by '" ~ given.by ~ "', so " ~ owner ~ " cannot be checked in each segment. "
        ~ "Add that column to the metric's by (--by), which now has " ~ (conq.dimension_names(metric) | join(", ") or "none") ~ "."
    )) %}
{% endmacro %}


{% macro threshold_fault(given, metric, owner) %}
    {% if given.get("statistic") != "share_above" %}
        {% do return(none if given.get("threshold") is none else "The threshold of " ~ owner ~ " needs statistic: share_above.") %}
    {% elif given.get("threshold") in metric.thresholds or (given.get("threshold") is none and metric.thresholds | length == 1) %}
        {% do return(none) %}
    {% endif %}
    {% do return(
        "Give " ~ owner ~ " a threshold that is among the thresholds of metric '" ~ metric.name ~ "', which has " ~ (metric.thresholds | join(", ") or "none") ~ "."
    ) %}
{% endmacro %}
