"""The answer of a power analysis in sentences."""

import math
from collections.abc import Iterator

from conq_sql.display.text.values import (
    about,
    amount,
    counted,
    label,
    level_name,
    listed,
    sentence,
    size,
    times,
    with_unit,
)
from conq_sql.inference.power import FEWEST_DAYS
from conq_sql.tables.power import Curve, Need, PowerTables, Target

# CUPED is suggested where at least this part of the noise lies between units.
_WORTH_CUPED = 0.2
_USUAL_LENGTH = 14


def target_name(target: Target) -> str:
    """To head a row or a column."""
    return target.kind.heading.format(_threshold(target)) if target.kind else level_name(target.quantile or 0)


def subject(target: Target, *, names_the_metric: bool) -> str:
    """To follow an effect, as in "3% at P90"."""
    place = (
        f"in the {target.kind.noun.format(_threshold(target))}"
        if target.kind
        else f"at {target_name(target)}"
    )
    return f"{place} of {label(target.metric)}" if names_the_metric else place


def _threshold(target: Target) -> str:
    return "" if target.threshold is None else amount(target.threshold, digits=10)


def written_value(result: PowerTables, target: Target, value: float) -> str:
    if target.is_share and math.isfinite(value):
        return amount(100 * value, digits=3 if value < 0.999 else 5) + "%"
    return with_unit(amount(value), result.value_units[target.metric])


def answer(result: PowerTables) -> list[str]:
    """For the primary. The first sentence stands alone."""
    curve = next(one for one in result.curves if one.target == result.primary)
    place = subject(curve.target, names_the_metric=len(result.metrics) > 1)
    need = next((one for one in result.target_needs if one.target == curve.target), None)
    if need is None:
        return _without_an_effect(result, curve, place)
    wanted = f"{result.design.effect:g}% {place}"
    if need.days:
        units = f"about {about(need.units)} {result.noun}s"
        return [f"To detect {wanted}, run for {counted(need.days, 'day')} with {units}."]
    if need.status == "out_of_reach":
        return [*_out_of_reach(result, need, wanted), *_remedies(result, need), *_alternatives(result, need)]
    return [
        f"There is no plan for {wanted}.",
        obstacle(result, curve, need.status),
        *_alternatives(result, need),
    ]


def _without_an_effect(result: PowerTables, curve: Curve, place: str) -> list[str]:
    if curve.status != "ok":
        return [f"There is no minimum detectable effect {place}.", obstacle(result, curve, curve.status)]
    days = min(_USUAL_LENGTH, len(curve.units))
    run = f"{counted(days, 'day')} with about {about(curve.units[days - 1])} {result.noun}s"
    found = curve.mde_pct[days - 1]
    opening = f"In {run}, an experiment can detect {size(found)} {place}."
    if not math.isfinite(found):
        opening = f"In {run}, the smallest arm would be too small to detect any effect {place}."
    return [opening, "Give effect (--effect), in percent, to get the days that it needs."]


def _out_of_reach(result: PowerTables, need: Need, wanted: str) -> list[str]:
    opening = f"Waiting will not detect {wanted}: after {counted(result.design.max_days, 'day')}"
    if not math.isfinite(need.mde_pct):
        return [f"{opening} the smallest arm is still too small."]
    sentences = [f"{opening} the minimum detectable effect is still {size(need.mde_pct)}."]
    if need.between_units > 0.5:
        return [
            *sentences,
            f"The same {result.noun}s keep coming back, and only new ones add much precision.",
        ]
    return [*sentences, "To consider a longer experiment, give max_days (--max-days)."]


def _remedies(result: PowerTables, need: Need) -> Iterator[str]:
    design, units = result.design, f"about {about(need.units)} {result.noun}s"
    within = f"would get there in {counted(need.traffic_days or 0, 'day')}"
    if need.traffic_needed <= 1:
        yield f"More traffic {within}: enroll {math.ceil(100 * need.traffic_needed)}% of it, or {units}."
    elif math.isfinite(need.traffic_needed):
        yield f"More traffic {within}: it takes {times(need.traffic_needed)} your whole traffic, or {units}."
    if need.days_if_even:
        yield f"An even split would get there in {counted(need.days_if_even, 'day')}."
    if (
        need.target.metric not in result.adjusted
        and need.between_units >= _WORTH_CUPED
        and math.isfinite(need.mde_pct)
    ):
        is_too_little = need.mde_pct * math.sqrt(1 - need.between_units) > design.size
        yield (
            f"CUPED {'would help, but not enough alone' if is_too_little else 'may get there'}, as it can "
            f"remove up to {min(need.between_units, 0.99):.0%} of the variance. Give cuped_days "
            "(--cuped-days 7) to measure its gain."
        )


def _alternatives(result: PowerTables, need: Need) -> list[str]:
    own = [
        one for one in [*result.target_needs, *result.alternatives] if one.target.metric == need.target.metric
    ]
    reached = sorted((one for one in own if one.days), key=lambda one: one.days or 0)[:3]
    places = [
        f"{subject(one.target, names_the_metric=False)} in {counted(one.days or 0, 'day')}" for one in reached
    ]
    if places:
        return [f"Another percentile or statistic would do: the same effect shows {listed(places)}."]
    has_others = need.status == "out_of_reach" and len(own) > 1
    return ["No other usual percentile or statistic gets there either."] if has_others else []


def obstacle(result: PowerTables, curve: Curve, status: str) -> str:
    """Why a target has no plan, and what to do."""
    target, noun = curve.target, result.noun
    name = f"the {target.kind.noun.format(_threshold(target))}" if target.kind else target_name(target)
    value = written_value(result, target, curve.value)
    others = "Plan for the mean, or for the share above a threshold (--thresholds)"
    words = {
        "tied": f"{name} sits on a tie: many events have the value {value}, so it moves in steps or not at "
        f"all, and more {noun}s will not show a small change. {others}.",
        "in_a_bucket": f"{name} lies inside a histogram's buckets, which hide a small change however many "
        f"{noun}s there are. Plan for the share above the edge of a bucket (--thresholds).",
        "nonpositive": f"{name} is {value}, so a change in percent has no meaning. Plan for a higher "
        "percentile, or for the share above a threshold (--thresholds).",
        "impossible": f"{name} is {value}, so a change of {result.design.size:g}% of that would take it "
        "past 100%. The effect is relative, and not in points. Give a smaller one, or a negative one "
        "for a fall.",
        "too_little_history": f"there is too little history: {counted(curve.known_days, 'day')} cannot "
        f"show how {noun}s come back, and an experiment that short detects {_at_best(curve)}. Give at "
        f"least {FEWEST_DAYS} days of events, and preferably 14.",
        "too_few_events": f"there is too little history: it has too few events to measure the noise of "
        f"{name}. Give more days of events.",
        "too_few_units": f"there is too little history: too few {noun}s have events to measure the noise of "
        f"{name}. It takes at least 20.",
        "constant": f"{name} does not vary between {noun}s in the history, so there is no noise to plan for.",
        "too_large": "some values are too large to add up. Leave them out with where, or give a cap.",
        "no_denominator": "the denominators add up to zero, so there is no ratio.",
    }
    return sentence(words[status])


def _at_best(curve: Curve) -> str:
    return f"only {size(curve.mde_pct[-1])}" if math.isfinite(curve.mde_pct[-1]) else "nothing"
