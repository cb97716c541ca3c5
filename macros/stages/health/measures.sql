{#
    Each measure of the health table. It warns where it fails its generic test, and otherwise has its `usual_status`. Its words,
    as a `warning` and as a `note`, are made of what it `counts`, its `finding`, `why` that matters, and its `advice`. One that can warn has a short
    `title`. A measure that counts rows which do not reach the results is `left_out`. A job needs some only if it `has_row_keys`.
#}
{% macro health_measures(has_row_keys=true) %}
    {% set given = conq.merged([conq.count_measures(), conq.comparison_measures(), conq.mix_measures(), conq.plan_measures(), conq.history_measures()]) %}
    {% for counts, reasons in {"event": conq.left_out_reasons(), "exposure row": conq.exposure_reasons()}.items() %}
        {% for name, reason in reasons.items() if "finding" in reason %}
            {% set fault = {
                "title": counts ~ "s " ~ reason.finding | replace("left out: no", "with no") | replace("left out: the value is", "whose value is"),
                "why": "The results are biased if these rows differ from the others",
                "advice": "Find what writes such rows, and fix it",
            } %}
            {% do given.update({name: dict(fault if reason.fault else {}, counts=counts, left_out=true, finding=reason.finding)}) %}
        {% endfor %}
    {% endfor %}
    {% if has_row_keys %}
        {% do given.update(conq.row_key_measures()) %}
        {% for name, words in conq.row_key_faults().items() %}{% do given[name].update(words) %}{% endfor %}
    {% endif %}
    {% set usual = {"usual_status": "note", "left_out": false, "title": "", "counts": "", "finding": "", "why": "", "advice": "", "note": ""} %}
    {% set measures = {} %}
    {% for name, own in given.items() %}
        {% set measure = conq.replaced(usual, own) %}
        {% set statement = (measure.counts ~ "s " if measure.counts else "") ~ measure.finding %}
        {% set advice = [measure.pop("why"), measure.advice] | select | join(". ") %}
        {% set words = [statement, advice] | select | join(". ") %}
        {% do measures.update({name: dict(measure, advice=advice, warning=words, note=measure.note or (statement if measure.title else words))}) %}
    {% endfor %}
    {% do return(measures) %}
{% endmacro %}


{% macro count_measures() %}
    {% do return({
        "units": {"usual_status": "ok"},
        "units_with_events": {"usual_status": "ok"},
        "unit_totals": {"usual_status": "ok"},
        "entry_days": {"usual_status": "ok"},
        "events": {
            "usual_status": "ok",
            "title": "an arm without events",
            "counts": "event",
            "finding": "counted",
            "why": "Without events in both arms there is nothing to compare",
            "advice": "Check the filter and the values, and that the ids and times match any exposures",
        },
        "units_in_two_arms": {
            "title": "units in two arms",
            "counts": "unit",
            "left_out": true,
            "finding": "left out: seen in more than one arm",
            "why": "If the units that switch differ from the others, the results are biased",
            "advice": "Look for ids that are shared or assigned anew. If the treatment can make a unit switch, two_arms: first avoids the bias. "
                ~ "If a rollout moved them, list its phases and set two_arms: follow",
        },
        "units_kept_in_first_arm": {"counts": "unit", "finding": "seen in a second arm and kept in the first, as two_arms asks"},
        "units_moved": {"counts": "unit", "finding": "moved to another arm, where their later events count"},
        "new_units": {"usual_status": "ok"},
        "untested_phases": {
            "counts": "unit",
            "finding": "entered in a phase without a split, first on " ~ conq.day_mark() ~ ", so their sample ratio was not checked",
            "advice": "Give every phase a split. The experiment's own split is for the days before the first phase",
        },
        "unseen_experiment": {
            "usual_status": "warn",
            "title": "an unseen experiment",
            "finding": "this experiment is configured but is not in the data",
            "why": "The experiment has no results, and its settings are not applied to any other experiment",
            "advice": "If the experiment has begun, check its name",
        },
        "stopped_experiment": {
            "usual_status": "warn",
            "title": "a stopped experiment",
            "finding": "this experiment is stopped, and has no results until its settings are fixed. The experiment's stored days are kept",
        },
        "failed_metric": {
            "usual_status": "warn",
            "title": "a metric that failed",
            "finding": "this metric failed in the last dbt run, and has no results until that is fixed. The metric's stored days are kept",
        },
        "unused_metric": {"finding": "no experiment has this metric"},
        "zero_totals": {"counts": "unit", "left_out": true, "finding": "left out: a total of zero, as the metric asks"},
        "infinite_totals": {
            "usual_status": "warn",
            "title": "totals that overflowed",
            "counts": "unit",
            "left_out": true,
            "finding": "left out: their total overflowed",
            "why": "The results lack the largest values",
            "advice": "Look for huge numbers that stand for a missing value",
        },
        "open_windows": {
            "title": "open windows",
            "counts": "unit",
            "finding": "with a window that is still open",
            "why": "A treatment that only makes things happen sooner then looks as if it made more happen",
            "advice": "Set complete_windows to count only the units whose window has closed",
            "note": "units with a window that is still open",
        },
        "open_windows_left_out": {"counts": "unit", "left_out": true, "finding": "left out: their window is still open, as complete_windows asks"},
        "dominant_unit": {
            "title": "one unit dominates",
            "finding": "one unit holds enough of the events to decide the result",
            "why": "That unit is often a bot, a test account or a placeholder id, and says little about real traffic",
            "advice": "Count the events by unit to find it, and leave it out with where",
            "note": "one unit holds far more events than the others",
        },
        "dates_against_times": {
            "title": "dates against times",
            "counts": "event",
            "finding": "left out for having only a date, which puts them before an exposure on the same day",
            "why": "The results miss the first day of those units",
            "advice": "Set match_by_day to count the whole day of exposure, or give the events their times",
        },
        "local_midnights": {
            "title": "times that look like another zone's midnights",
            "counts": "event",
            "finding": "at a fixed time of day that looks like midnight in another time zone, so whole days may fall on the "
                ~ "wrong side of an exposure, a start or an end",
            "advice": "Set time_zone to the zone whose midnights they are, and match_by_day if the exposures have times. "
                ~ "If the times are dates stored as 00:00 UTC, cast them to dates. If they are true times, add local_midnights to accept",
        },
        "no_exposures": {"finding": "without exposures, only units with events could be counted"},
        "no_unit_checks": {"finding": "with unit_checks off, units were not counted, so units in two arms or an uneven split would go unseen"},
        "cuped_from_start": {"finding": "without times of exposure, CUPED takes the events before the start as untreated. If traffic was ramped before it, give exposures with a time"},
        "untimed": {"finding": "the events or the exposures have no time column, so events from before an exposure count too"},
    }) %}
{% endmacro %}


{% macro comparison_measures() %}
    {% do return({
        "sample_ratio_p_value": {
            "usual_status": "ok",
            "title": "sample ratio mismatch",
            "finding": "sample ratio mismatch: the numbers of units in the arms do not fit the expected split",
            "why": "One arm may have lost or gained a particular kind of unit, so the results may be biased",
            "advice": "Look for a fault in assignment or logging. If traffic was ramped, list each change of the split in phases. "
                ~ "Only if the split was uneven on purpose and never changed, declare it with split",
        },
        "units_outside_split": {
            "usual_status": "warn",
            "title": "an unplanned arm",
            "counts": "unit",
            "finding": "in an arm that the declared split does not name",
            "why": "The sample ratio cannot be checked for that arm",
            "advice": "Check the labels in split against those of the data",
        },
        "split_changed": {
            "usual_status": "ok",
            "title": "the split changed",
            "finding": "the split changed on " ~ conq.day_mark(),
            "why": "The arms hold different mixes of early and late units, which can look like an effect",
            "advice": "Look for a fault in assignment on that day. If traffic was ramped, list each change of the split in phases",
        },
        "unequal_loss": {
            "usual_status": "ok",
            "title": "unequal loss of events",
            "finding": "unequal loss: one arm has more events that have no usable value or are filtered out",
            "why": "If the lost events were the slow or failed ones, an improvement is not real",
            "advice": "Check the logging, and give failed events a value, such as the timeout. "
                ~ "Do not filter on anything that the treatment can change",
        },
        "unequal_activity": {
            "usual_status": "ok",
            "title": "unequal activity",
            "finding": "unequal activity: the arms differ in events per unit",
            "why": "The percentiles then describe different sets of events, so part of the change may not be real",
            "advice": "Look for events that one arm fails to log, or logs twice. The difference can also be a true effect, which per_unit: count measures",
            "note": "the arms differ in events per unit, which is part of this metric's effect. Check that neither arm lost rows or has copies",
        },
        "unequal_participation": {
            "usual_status": "ok",
            "title": "unequal participation",
            "finding": "unequal participation: the arms differ in the share of units that have events",
            "why": "The percentiles then describe different kinds of unit, so part of the change may not be real",
            "advice": "Check that both arms log the event, and that every build sends the ids that the exposures have",
            "note": "the arms differ in the share of units that have events, which is part of this metric's effect. Check that the ids of both arms match",
        },
        "bad_day": {
            "usual_status": "ok",
            "title": "a bad day in one arm",
            "finding": "one arm has too few or too many events on " ~ conq.day_mark() ~ ", judged by the other days",
            "why": "That day then weighs more in one arm than in the other, which can look like an effect",
            "advice": "Look for an outage in that arm's logging, or for rows that were loaded twice, and load the day again. "
                ~ "If the rows cannot be restored, set start or end to leave the day out. If the treatment caused it, name bad_day in accept",
        },
        "pre_exposure_bias": {
            "usual_status": "ok",
            "title": "pre-exposure bias",
            "finding": "pre-exposure bias: the arms differed before their units were exposed",
            "why": "The treatment cannot have caused that, so the effect may be biased, with CUPED or without",
            "advice": "Look for exposures or a start that come after the treatment began, and for arms that were reused from an earlier experiment",
        },
        "negative_placeholders": {
            "usual_status": "ok",
            "title": "negative placeholders",
            "finding": "one arm has more negative values than the other",
            "why": "The negative values may stand for failures, which now count as the best results",
            "advice": "Look for timeouts or errors that are logged as a code such as -1, and give them a real value, such as the timeout. "
                ~ "If the values are real, name negative_placeholders in accept",
        },
        "zero_placeholders": {
            "usual_status": "ok",
            "title": "zeros as placeholders",
            "finding": "one arm has many zeros that the other arm lacks",
            "why": "The zeros may stand for failures, which now count as the best results",
            "advice": "Look for timeouts or errors that are logged as 0, and give them a real value, such as the timeout. "
                ~ "If the zeros are real, as from a new cache, name zero_placeholders in accept",
        },
        "huge_placeholders": {
            "usual_status": "ok",
            "title": "huge placeholders",
            "finding": "one arm has values of over 100 times the median that the other arm lacks",
            "why": "The huge values may stand for missing values, which now count as the best results",
            "advice": "Look for missing values that are logged as a code such as 999999, and for values on another scale, such as bytes among megabytes. "
                ~ "If the values are real, name huge_placeholders in accept",
        },
    }) %}
{% endmacro %}


{% macro plan_measures() %}
    {% set early = " before " ~ conq.day_mark() ~ ", which is day 1 of the plan as the first day with real traffic" %}
    {% set advice = "The results include such rows from day 1 on. Set start to leave them out, or to begin the plan earlier" %}
    {% do return({
        "events_before_plan": {"counts": "event", "finding": "dated" ~ early, "advice": advice},
        "exposures_before_plan": {"counts": "unit", "finding": "exposed" ~ early, "advice": advice},
        "timeline_of_plan": {
            "finding": "timeline: false has no effect beside planned_days, because a plan is judged on the result of each of its days",
            "advice": "Remove timeline, or remove planned_days to have one look and no timeline",
        },
        "no_verdict": {
            "finding": "this experiment has a primary or guardrails but no verdict, because none of its events could be counted",
            "advice": "If the experiment has begun, check its name, its start and end, and the rows that were left out",
        },
    }) %}
{% endmacro %}


{% macro history_measures() %}
    {% set reload = "reloads the days that the source still has, and keeps the others. " %}
    {% do return({
        "stale_units": {
            "title": "stale units",
            "finding": "or more units changed arm, first exposure or segment after their days were stored, and those days still count them as before",
            "why": "The earlier events of those units may be in the wrong arm or segment",
            "advice": "The var conq_run: {experiments: [NAME], rebuild: true} " ~ reload ~ "If the units entered a second arm, two_arms: first fixes every day. "
                ~ "If an arm was renamed, give the experiment renamed_variants: {OLD: NEW}",
        },
        "late_events": {
            "title": "late events",
            "counts": "event",
            "finding": "arrived later than the lookback, and went uncounted",
            "why": "The results are biased if late events differ from the others",
            "advice": "The var conq_run: {rebuild: true} " ~ reload ~ "Raise lookback_days if it happens often",
        },
        "days_emptied": {
            "usual_status": "warn",
            "title": "emptied days",
            "counts": "day",
            "finding": "lost most of their events after they were stored",
            "why": "The results lack those events for now",
            "advice": "Every run looks for those events, and counts them when they are back. If the events were deleted on purpose, "
                ~ "run once with the var conq_run: {rebuild: true}",
        },
        "days_missing": {"counts": "day", "finding": "missing from these results: any events had left the source before they could be counted"},
        "days_kept_as_stored": {"counts": "day", "finding": "counted under an earlier definition or without a newer dimension, as keep_sealed asked"},
        "retired_experiments": {
            "counts": "experiment",
            "finding": "no longer in the exposures, and so not in the results",
            "advice": "The stored days are kept. Name an experiment in conq_experiments to keep its results too",
        },
    }) %}
{% endmacro %}


{# The warnings whose usual words would be untrue, or would only hide the fault, `beside` another with the same keys. #}
{% macro special_warnings() %}
    {% set measures = conq.comparison_measures() %}
    {% set loss_first = ". The unequal loss may be the cause, so fix that first" %}
    {% do return({
        "units_in_two_arms": {
            "beside": "stale_units",
            "same": "experiment",
            "words": "units seen in more than one arm. The events of those units still count in the first arm on the days that were stored before this was known, "
                ~ "and not on later ones. Set two_arms: first to count them on every day. "
                ~ "If an arm was only renamed, give the experiment renamed_variants: {OLD: NEW}",
        },
        "sample_ratio_p_value": {
            "beside": "split_changed",
            "same": "experiment",
            "words": measures.sample_ratio_p_value.finding ~ ". The split changed during the experiment, so fix that first",
        },
        "unequal_activity": {"beside": "unequal_loss", "same": "experiment, metric, variant", "words": measures.unequal_activity.finding ~ loss_first},
        "unequal_participation": {"beside": "unequal_loss", "same": "experiment, metric, variant", "words": measures.unequal_participation.finding ~ loss_first},
    }) %}
{% endmacro %}


{# The warnings that have other words for an experiment with a key, by that key and their measure. #}
{% macro warnings_under_keys() %}
    {% do return({
        "phases": {
            "sample_ratio_p_value": "sample ratio mismatch in the phase that began on " ~ conq.day_mark() ~ ": the numbers of new units in the arms do not fit its split. "
                ~ "The results may be biased. Look for a fault in assignment or logging, and check that phase's start and split",
        },
        "follows": {
            "units_in_two_arms": "units left out: they changed arms more than once in a phase, or were in two at the same time. "
                ~ "List every day on which units were moved in phases, and look for ids that are shared or assigned anew",
        },
    }) %}
{% endmacro %}


{# What follows the name of a gap between the arms that is significant, but under the threshold of its test. #}
{% macro small_gap_words() %}
    {% do return(", too small for a warning. A verdict on a percentile or a share stands only if the missing events could not change it") %}
{% endmacro %}


{# Refuse a name in `accept` that is no warning's. #}
{% macro check_accepted(names) %}
    {% do conq.refuse_any(conq.accept_fault(names)) %}
{% endmacro %}


{% macro check_all_accepted(job) %}
    {% do conq.check_accepted(job.experiments.values() | map(attribute="accept") | map("list") | sum(start=[])) %}
{% endmacro %}


{% macro accept_fault(names) %}
    {% set warnings = conq.health_measures().items() | selectattr("1.title") | map("first") | list if names else [] %}
    {% for name in names if name not in warnings %}{% do return(conq.choice_fault("A warning in accept", name, warnings)) %}{% endfor %}
    {% do return(none) %}
{% endmacro %}


{# What stands for the day in a warning's words. #}
{% macro day_mark() %}
    {% do return("DAY") %}
{% endmacro %}
