{#
    An experiment's primary, guardrails and accepted warnings, checked, as JSON; none if it has neither of the first two.
    Each of the `metrics` has a name, its `better` direction and its `thresholds`.
#}
{% macro decision_rules(spec, metrics, owner) %}
    {% set rules = [conq.decision_rule(spec.primary, metrics, "the primary of " ~ owner, false)] if spec.get("primary") is not none else [] %}
    {% for guardrail in conq.as_list(spec.get("guardrails")) %}
        {% do rules.append(conq.decision_rule(guardrail, metrics, "guardrail " ~ loop.index ~ " of " ~ owner, true)) %}
    {% endfor %}
    {% do return(conq.json_text({"rules": rules, "accept": conq.as_list(spec.get("accept"))}) if rules else none) %}
{% endmacro %}


{% macro refuse_idle_accept() %}
    {% do conq.refuse("accept lets a verdict stand despite a warning, and there is no verdict. Give a primary or guardrails too.") %}
{% endmacro %}


{# A primary has no margin. #}
{% macro decision_rule(given, metrics, owner, is_guardrail) %}
    {% set margin = ["margin"] if is_guardrail else [] %}
    {% do conq.check_keys(given, ["metric", "quantile", "statistic", "threshold"] + margin, owner, (["metric"] if metrics[1:] else []) + margin) %}
    {% set name = conq.given_label(given.metric) if given.get("metric") is not none else metrics[0].name %}
    {% do conq.check_choice("The metric of " ~ owner, name, metrics | map(attribute="name") | list) %}
    {% set metric = metrics | selectattr("name", "eq", name) | first %}
    {% if not metric.better %}
        {% do conq.refuse("Metric '" ~ name ~ "' is in " ~ owner ~ ", so a verdict must know which way is better. Give it better: lower or higher.") %}
    {% elif (given.get("quantile") is none) == (given.get("statistic") is none) %}
        {% do conq.refuse("Give " ~ owner ~ " either a quantile, such as 0.9, or a statistic: mean, share_nonzero or share_above.") %}
    {% elif given.get("quantile") is not none %}
        {% do conq.check_range("The quantile of " ~ owner, given.quantile, [0.000001, 0.999999], whole=false) %}
    {% else %}
        {% do conq.check_choice("The statistic of " ~ owner, given.statistic, ["mean", "share_nonzero", "share_above"]) %}
    {% endif %}
    {% do conq.check_range("The margin of " ~ owner ~ ", in percent,", given.margin, [0, 10000], whole=false) if is_guardrail %}
    {% do return({
        "metric": name,
        "better": metric.better,
        "quantile": given.quantile | round(12) if given.get("quantile") is not none else none,
        "statistic": given.get("statistic"),
        "threshold": conq.rule_threshold(given, metric, owner),
        "margin": given.get("margin"),
    }) %}
{% endmacro %}


{% macro rule_threshold(given, metric, owner) %}
    {% if given.get("statistic") != "share_above" %}
        {% do conq.refuse("The threshold of " ~ owner ~ " needs statistic: share_above.") if given.get("threshold") is not none %}
        {% do return(none) %}
    {% elif given.get("threshold") is none and metric.thresholds | length == 1 %}
        {% do return(metric.thresholds[0]) %}
    {% elif given.get("threshold") not in metric.thresholds %}
        {% do conq.refuse(
            "Give " ~ owner ~ " a threshold that is among the thresholds of metric '" ~ metric.name ~ "', which has " ~ (metric.thresholds | join(", ") or "none") ~ "."
        ) %}
    {% endif %}
    {% do return(given.threshold) %}
{% endmacro %}
