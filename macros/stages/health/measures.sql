{#
    Each measure of the health table. It warns when its fraction is above `warn_above` or its amount is below
    `warn_below`, and has the status `otherwise` when it does not. Its `detail` is made of what it `counts`, the
    `finding` and the `advice`. A measure that counts rows which do not reach the results is `left_out`.
#}
{% macro health_measures() %}
    {% set given = {
        "units": {"otherwise": "ok"},
        "units_with_events": {"otherwise": "ok"},
        "unit_totals": {"otherwise": "ok"},
        "events": {
            "otherwise": "ok",
            "warn_below": 1,
            "counts": "event",
            "finding": "counted",
            "advice": "Check the filter and the values, and that the ids and times match any exposures",
        },
        "sample_ratio_p_value": {
            "otherwise": "ok",
            "warn_below": 0.001,
            "finding": "sample ratio mismatch: the arms' sizes do not fit the expected split, so the results may be biased",
            "advice": "Look for a fault in assignment or logging; if the split is uneven on purpose, declare it",
        },
        "units_outside_split": {"warn_above": 0, "counts": "unit", "finding": "in an arm that the declared split does not name"},
        "units_in_two_arms": {"warn_above": 0, "counts": "unit", "left_out": true, "finding": "left out: seen in more than one arm"},
        "stale_units": {
            "warn_above": 0,
            "finding": "or more units changed arm, first exposure or segment after their days were stored, and those days still count them as before",
            "advice": "The var conq_run: {experiments: [NAME], rebuild: true} reloads the days that the source still has, and keeps the others. "
                ~ "If the units entered a second arm, two_arms: first mends every day",
        },
        "units_kept_in_first_arm": {"counts": "unit", "finding": "seen in a second arm and kept in the first, as two_arms asks"},
        "late_events": {
            "warn_above": 0,
            "counts": "event",
            "finding": "arrived later than the lookback, and went uncounted",
            "advice": "The var conq_run: {rebuild: true} reloads the days that the source still has, and keeps the others. "
                ~ "Raise lookback_days if it happens often",
        },
        "days_missing": {"counts": "day", "finding": "missing from these results: any events had left the source before they could be counted"},
        "days_kept_as_stored": {"counts": "day", "finding": "counted under an earlier definition or without a newer dimension, as keep_sealed asked"},
        "retired_experiments": {
            "counts": "experiment",
            "finding": "no longer in the exposures, and so not in the results",
            "advice": "The stored days are kept. Name an experiment in conq_experiments to keep its results too",
        },
        "unseen_experiment": {
            "warn_above": 0,
            "finding": "this experiment is configured but is not in the data",
            "advice": "If it has begun, check its name",
        },
        "zero_totals": {"counts": "unit", "left_out": true, "finding": "left out: a total of zero, as the metric asks"},
        "infinite_totals": {"warn_above": 0, "counts": "unit", "left_out": true, "finding": "left out: their total overflowed"},
        "no_exposures": {"finding": "without exposures, only units with events could be counted"},
        "no_unit_checks": {"finding": "with unit_checks off, units were not counted, so units in two arms or an uneven split would go unseen"},
        "untimed": {"finding": "the events or the exposures have no time column, so events from before an exposure count too"},
    } %}
    {% for counts, reasons in {"event": conq.left_out_reasons(), "exposure row": conq.exposure_reasons()}.items() %}
        {% for name, reason in reasons.items() %}
            {% do given.update({name: {
                "counts": counts, "left_out": true, "finding": reason.finding, "warn_above": 0.05 if reason.fault else 2,
            }}) %}
        {% endfor %}
    {% endfor %}
    {% set usual = {"warn_above": 2, "warn_below": -1, "otherwise": "note", "left_out": false, "counts": "", "finding": "", "advice": ""} %}
    {% set measures = {} %}
    {% for name, own in given.items() %}
        {% set measure = conq.replaced(usual, own) %}
        {% set statement = (measure.counts ~ "s " if measure.counts else "") ~ measure.finding %}
        {% do measures.update({name: dict(measure, detail=[statement, measure.advice] | select | join(". "))}) %}
    {% endfor %}
    {% do return(measures) %}
{% endmacro %}


{# The detail of `units_in_two_arms` in an experiment that has stale units, where they may not all be left out. #}
{% macro two_arm_units_still_counted() %}
    {% do return(
        "units seen in more than one arm. Their events still count in the first arm on the days that were stored before this was known, "
        ~ "and not on later ones. Set two_arms: first to count them on every day"
    ) %}
{% endmacro %}
