"""The reason for a verdict, in words."""

import math
from collections.abc import Sequence

from conq_sql.display.text.daily_view import day_words
from conq_sql.display.text.statistics import Statistic
from conq_sql.display.text.values import amount, interval, level_name, percent, sentence
from conq_sql.display.text.vocabulary import status_words
from conq_sql.inference.verdict import Evidence, Look
from conq_sql.tables.columns import Row
from conq_sql.tables.plans import Rule, Schedule
from conq_sql.tables.warnings import title_of


def doubt(warnings: Sequence[tuple[str, str]]) -> str:
    """From the metric and the measure of each warning."""
    metrics, measures = (list(dict.fromkeys(names)) for names in zip(*warnings, strict=True))
    return (
        f"A warning puts {' and '.join(metrics)} in doubt: {', '.join(map(title_of, measures))}. "
        f"Mend the cause, or name {', '.join(measures)} in accept if it is harmless."
    )


def reason(verdict: str, decided: Look | None, latest: Look, schedule: Schedule | None) -> str:
    if verdict in ("keep_running", "inconclusive") or decided is None:
        return " ".join([*_time_left(schedule), *(_open(one) for one in latest.evidence if not one.is_met)])
    shown = latest if latest.outcome == verdict else decided
    if verdict == "worse":
        sentences = [_broken(one) for one in shown.evidence if one.is_broken]
    else:
        first, *others = shown.evidence
        sentences = [_met(first), *_other_guardrails(first, len(others))]
    if decided.day and schedule:
        day = day_words(decided.day, schedule.planned_days or 0)
        if shown is not latest:
            sentences.append(f"That was on {day}, and day {latest.day} no longer shows it.")
        else:
            sentences.append(f"It was first shown on {day}.")
    return " ".join(sentences)


def _time_left(schedule: Schedule | None) -> list[str]:
    if not (schedule and schedule.planned_days and schedule.day < schedule.planned_days):
        return []
    day = day_words(schedule.day, schedule.planned_days)
    return [f"It is {day}." if schedule.is_running else f"It ended on {day}."]


def _subject(rule: Rule) -> str:
    place = (
        f"at {level_name(rule.quantile)}"
        if rule.quantile is not None
        else f"in the {Statistic({'statistic': rule.statistic, 'threshold': rule.threshold}).noun}"
    )
    return f"the {'primary' if rule.margin is None else 'guardrail'}, {rule.metric} {place},"


def _margin(rule: Rule) -> str:
    return f"its margin of {rule.margin:g}%"


def _figures(row: Row) -> list[str]:
    """The estimate, and the low and the high end of its interval."""
    if math.isfinite(row["pct_diff_low"]):
        return [percent(row[f"pct_diff{end}"]) for end in ("", "_low", "_high")]
    return [amount(row[f"abs_diff{end}"], digits=3, signed=True) for end in ("", "_low", "_high")]


def _size(row: Row, rule: Rule, end: str) -> str:
    """The estimate, with the "best" or the "worst" end."""
    estimate, low, high = _figures(row)
    return f"{estimate}, and {low if (end == 'best') == (rule.better == 'lower') else high} at {end}"


def _met(one: Evidence) -> str:
    state = "better" if one.rule.margin is None else f"within {_margin(one.rule)}"
    return sentence(f"{_subject(one.rule)} is {state}: {_size(one.row, one.rule, 'worst')}.")


def _other_guardrails(first: Evidence, count: int) -> list[str]:
    other = "" if first.rule.margin is None else "other "
    return [f"{'Every' if count > 1 else 'The'} {other}guardrail is within its margin."] if count else []


def _broken(one: Evidence) -> str:
    state = "worse" if one.rule.margin is None else f"worse than {_margin(one.rule)}"
    return sentence(f"{_subject(one.rule)} is {state}: {_size(one.strict_row, one.rule, 'best')}.")


def _open(one: Evidence) -> str:
    if not one.row or math.isnan(one.row["abs_diff_low"]):
        cause = status_words(one.row["status"]) if one.row else "the data lack it"
        return sentence(f"{_subject(one.rule)} has no interval ({cause}).")
    state = "is not shown to be better" if one.rule.margin is None else f"could be past {_margin(one.rule)}"
    allowed = interval(*_figures(one.row)[1:])
    return sentence(f"{_subject(one.rule)} {state}: the data allow {allowed}.")
