"""What a reader of a power analysis should know of the history that it rests on."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from conq_sql.display.text.power_words import subject
from conq_sql.display.text.values import counted, label, listed, sentence
from conq_sql.inference.cuped import UNADJUSTED
from conq_sql.inference.power import FEWEST_DAYS, Forecast
from conq_sql.job.types import Job
from conq_sql.run.power_counting import History
from conq_sql.run.power_period import date_of
from conq_sql.tables.power import DailyPlan, Design, Need, Target

_WEEK = 7
# Extrapolation is calibrated up to this many times the history's length.
_FURTHEST = 3
# With fewer units or events than this, a measured standard error can be off by over a fifth.
_LITTLE_EVIDENCE = 50
# Anyone who gives a smaller effect than this may have meant a fraction.
_SMALL_EFFECT = 0.2


def history_notes(
    job: Job, histories: Sequence[History], zero_filled: Collection[str], noun: str
) -> list[str]:
    """Metrics with the same note share it."""
    metrics: dict[str, list[str]] = {}
    for history in histories:
        for note in _of_a_history(history, history.metric.name in zero_filled, noun):
            metrics.setdefault(note, []).append(history.metric.name)
    for name in sorted({one.name for one in job.metrics} - {one.metric.name for one in histories}):
        metrics.setdefault("no events could be counted, so there is no plan for this metric.", []).append(
            name
        )
    return [
        sentence(note) if len(names) == len(job.metrics) else f"{', '.join(map(label, names))}: {note}"
        for note, names in metrics.items()
    ]


def _of_a_history(history: History, is_zero_filled: bool, noun: str) -> Iterator[str]:
    period, growth, metric = history.period, history.growth, history.metric
    days = f"{counted(len(growth), 'day')}, from {date_of(period.first_day)} to {date_of(period.last_day)}"
    earlier = f", after {counted(metric.cuped_days, 'day')} for CUPED" if metric.cuped_days else ""
    yield f"the history is {days}{earlier}."
    if period.unused_rows:
        yield (
            f"the history leaves out {counted(period.unused_rows, 'row')} on days that are older or have "
            "little traffic. Give start and end to choose the days yourself."
        )
    if period.sample < 1:
        yield (
            f"the noise was measured on a random {period.sample * 100:g}% of the {noun}s, and any counts of "
            "rows left out are of that sample. Set sample to 1 to count them all."
        )
    if empty := int((np.diff(growth.events) == 0).sum()):
        yield f"the history has {counted(empty, 'day')} without events, and the plan expects such days too."
    if len(growth) < FEWEST_DAYS:
        yield (
            f"it takes {FEWEST_DAYS} days of events to see how often {noun}s come back, so conq makes no "
            "forecast beyond the days that it has."
        )
    elif len(growth) < _WEEK:
        yield "the history is under a week, so it misses any weekly cycle."
    if is_zero_filled:
        yield (
            f"the experiment will count exposed {noun}s without events as zeros, but the past events do not "
            f"show those {noun}s. So conq plans only for the mean, assumes that many {noun}s have no "
            f"events, and reports only the number of {noun}s with events."
        )
    elif metric.per_unit in ("sum", "count") and not metric.drop_zeros:
        yield (
            f"this plan counts only the {noun}s that have a row. If the experiment will also count exposed "
            f"{noun}s without events as zeros, it will need more days. To plan for that, add a row with the "
            "value zero to the past events for each visit."
        )


def need_notes(
    histories: Sequence[History],
    forecasts: Mapping[Target, Forecast],
    primary: Need | None,
    plan: DailyPlan | None,
    design: Design,
    noun: str,
) -> list[str]:
    notes, several = [], len(histories) > 1
    causes: dict[str, list[str]] = {}
    for target, forecast in forecasts.items():
        [history] = [one for one in histories if one.metric.name == target.metric]
        place, noise = subject(target, names_the_metric=several), forecast.noise
        if noise.cuped_status in UNADJUSTED:
            cause = f"CUPED gives no gain {{}}, as {UNADJUSTED[noise.cuped_status]}."
            causes.setdefault(cause, []).append(place)
        if noise.status == "ok" and noise.evidence < _LITTLE_EVIDENCE:
            cause = f"The figures {{}} are rough, as they rest on few events or on a few {noun}s."
            causes.setdefault(cause, []).append(place)
        if primary and target == primary.target and (primary.days or 0) > _FURTHEST * len(history.growth):
            notes.append(
                f"The plan is over {_FURTHEST} times as long as the history, so it is rough. "
                f"Give {-(-(primary.days or 0) // _FURTHEST)} days of events or more."
            )
    if plan and plan.days and plan.days < _WEEK:
        notes.append("An experiment of under a week misses the weekly cycle, so consider running for 7 days.")
    if primary and not primary.days and design.size < _SMALL_EFFECT:
        notes.append(f"effect is in percent, so {design.size:g} means {design.size:g}%. Give 3 for 3%.")
    return notes + [cause.format(listed(places)) for cause, places in causes.items()]
