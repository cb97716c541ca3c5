"""What an undecided experiment can detect, and what more it would take, in sentences."""

import math
from collections.abc import Sequence

from conq_sql.display.text.evidence_words import margin_words, place
from conq_sql.display.text.values import amount, counted, size, times
from conq_sql.inference.false_positives import POWER
from conq_sql.inference.outlook import Outlook
from conq_sql.tables.plans import Schedule

# An estimate that would take more than this many times the units is too near zero to aim at.
_MOST_TIMES = 100
_ENOUGH = 1.05
_ERRORS = "the false-positive rate"


def outlook_sentences(outlooks: Sequence[Outlook], plan: Schedule | None) -> list[str]:
    if not outlooks:
        return []
    running = plan if plan and plan.is_running else None
    sentences = [
        text for one in outlooks for text in (_detectable(one, running), _needed(one, running)) if text
    ]
    if running:
        left = counted((running.planned_days or 0) - running.day, "day")
        return [*sentences, f"Let it run its remaining {left}. Adding days would raise {_ERRORS}."]
    more = "extending this plan" if plan else "adding to these data and looking again"
    return [*sentences, f"For more, start a new experiment, as {more} would raise {_ERRORS}."]


def _written(outlook: Outlook, value: float) -> str:
    return size(value) if outlook.is_percent else amount(value, digits=2)


def _detectable(outlook: Outlook, running: Schedule | None) -> str:
    subject = place(outlook.check.evidence, outlook.check.segment)
    change = f"a change of {_written(outlook, outlook.so_far)} for {subject} with {POWER:.0%} power"
    if not running:
        return f"These data can detect {change}."
    if math.isnan(outlook.at_the_end):
        return f"So far the experiment can detect {change}."
    later = f"about {_written(outlook, outlook.at_the_end)} by day {running.planned_days}"
    return f"So far the experiment can detect {change}, and {later}."


def _needed(outlook: Outlook, running: Schedule | None) -> str:
    if math.isnan(outlook.at_the_end):
        return ""
    factor, rule = outlook.times_the_units, outlook.check.evidence.rule
    wanted = _written(outlook, outlook.wanted) if rule.is_primary else margin_words(rule)
    units = "the units that the plan will have" if running else "the units"
    more = f"would take about {times(factor)} {units}" if factor > _ENOUGH else ""
    if rule.is_primary:
        if not factor <= _MOST_TIMES:
            return f"Detecting half of that would take 4 times {units}."
        enough = "should take no more than the planned days" if running else "would take about as many units"
        return f"Confirming the estimated gain of {wanted} {more or enough}."
    if not outlook.wanted:
        return "A margin of zero is passed only by a real gain."
    if more:
        return f"Passing the margin of {wanted} with no true change {more}."
    if running:
        return f"With no true change, the planned days should be enough to pass the margin of {wanted}."
    return f"With no true change that would usually pass the margin of {wanted}, so the harm may be real."
