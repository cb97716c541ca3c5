"""The reason for a verdict, in words. Its first sentence stands alone, as a failed gate prints only that."""

from collections.abc import Iterable, Sequence

from conq_sql.display.text import evidence_words
from conq_sql.display.text.daily_view import day_words
from conq_sql.display.text.outlook_words import outlook_sentences
from conq_sql.display.text.values import counted, label, sentence
from conq_sql.inference.evidence import State
from conq_sql.inference.outlook import Outlook
from conq_sql.inference.verdict import DOMINANT, VANISHED, Check, Doubt, Look
from conq_sql.tables.plans import Schedule
from conq_sql.tables.warnings import title_of

_MOST_SEGMENTS = 3


def reason(
    verdict: str, decided: Look, latest: Look, schedule: Schedule | None, outlooks: Sequence[Outlook] = ()
) -> str:
    if verdict == "check_health":
        return " ".join(_why_withheld(decided))
    if verdict in ("keep_running", "inconclusive"):
        unmet = [one for one in latest.checks if one.evidence.state != State.MET]
        time_left, sentences = _time_left(schedule), _each_rule(unmet) + outlook_sentences(outlooks, schedule)
        return " ".join(time_left + sentences if verdict == "keep_running" else sentences + time_left)
    shown = latest if latest.outcome == verdict and latest.is_sound else decided
    if verdict == "worse":
        broken = [one for one in shown.checks if one.evidence.state == State.BROKEN]
        deciding = [one for one in broken if one.states == {State.BROKEN}]
        sentences = _each_rule(deciding)
    else:
        deciding, first = list(shown.checks), shown.checks[0].evidence.rule
        own = [one for one in deciding if one.evidence.rule is first]
        others = {id(one.evidence.rule) for one in deciding} - {id(first)}
        sentences = [evidence_words.met(own), *_other_guardrails(first.is_primary, len(others))]
    sentences += _survived(deciding)
    if decided.day and schedule:
        day = day_words(decided.day, schedule.planned_days or 0)
        if shown is not latest:
            sentences.append(f"That was on {day}, and day {latest.day} no longer shows it.")
        else:
            sentences.append(f"It was first shown on {day}.")
    return " ".join(sentences)


def _each_rule(checks: Sequence[Check]) -> list[str]:
    """A sentence for each rule, and for the first few segments of a guardrail that has them."""
    sentences = []
    for rule in dict.fromkeys(one.evidence.rule for one in checks):
        own = sorted(
            (one for one in checks if one.evidence.rule == rule), key=evidence_words.harm, reverse=True
        )
        sentences += [evidence_words.unmet(one) for one in own[:_MOST_SEGMENTS]]
        if rest := len(own[_MOST_SEGMENTS:]):
            sentences.append(f"So it is in {counted(rest, 'more segment')}.")
    return sentences


def _time_left(schedule: Schedule | None) -> list[str]:
    if not (schedule and schedule.planned_days and schedule.day < schedule.planned_days):
        return []
    day = day_words(schedule.day, schedule.planned_days)
    return [f"It is {day}." if schedule.is_running else f"It ended on {day}."]


def _other_guardrails(follows_a_primary: bool, count: int) -> list[str]:
    other = "" if follows_a_primary else "other "
    return [f"{'Every' if count > 1 else 'The'} {other}guardrail is within its margin."] if count else []


def _why_withheld(look: Look) -> list[str]:
    found = [
        (one, doubt) for one in look.checks for doubt in one.doubts if doubt.states != {one.evidence.state}
    ]
    vanished = [one for one, doubt in found if doubt.measure == VANISHED]
    doubts = [doubt for _, doubt in found if doubt.measure != VANISHED]
    sentences = [_vanished(vanished)] if vanished else []
    if not doubts:
        return sentences
    metrics = dict.fromkeys(label(one.evidence.rule.metric) for one, doubt in found if doubt in doubts)
    measures = sorted({doubt.measure for doubt in doubts})
    sentences.append(
        f"A health check puts {' and '.join(metrics)} in doubt: {', '.join(map(title_of, measures))}."
    )
    if lacking := _lacking(doubts):
        sentences.append(sentence(f"{lacking}, and their values could change the verdict."))
    if any(doubt.measure == DOMINANT and len(doubt.states) == 1 for doubt in doubts):
        sentences.append("The verdict changes without the unit that dominates.")
    return [*sentences, f"Fix the cause, or name {', '.join(measures)} in accept if it is harmless."]


def _vanished(checks: Sequence[Check]) -> str:
    rule, segments = checks[0].evidence.rule, list(dict.fromkeys(str(one.segment) for one in checks))
    names = ", ".join(f"'{label(segment)}'" for segment in segments[:_MOST_SEGMENTS])
    rest = f" and {len(segments) - _MOST_SEGMENTS:,} more" if segments[_MOST_SEGMENTS:] else ""
    return (
        f"The treatment has no events of {label(rule.metric)} where {label(str(rule.by))} is {names}{rest}, "
        "though the control has many. If that is meant, leave them out with where."
    )


def _survived(checks: Sequence[Check]) -> list[str]:
    doubts, sentences = [doubt for one in checks for doubt in one.doubts], []
    if lacking := _lacking(doubts):
        titles = ", ".join(sorted({title_of(doubt.measure) for doubt in doubts if doubt.missing}))
        sentences.append(sentence(f"{lacking} ({titles}), and the verdict holds whatever their values were."))
    if any(one.is_of_the_others for one in checks):
        sentences.append(
            "That is without one unit that dominates an arm, and widens the interval but does not move the "
            "estimate enough to matter."
        )
    elif any(doubt.measure == DOMINANT for doubt in doubts):
        sentences.append("One unit dominates an arm, and the verdict holds without it.")
    return sentences


def _lacking(doubts: Iterable[Doubt]) -> str:
    pairs = [doubt.missing for doubt in doubts if doubt.missing]
    control, treatment = (max(shares) for shares in zip((0.0, 0.0), *pairs, strict=True))
    arm = "each arm" if control and treatment else "the control" if control else "the treatment"
    most = max(control, treatment)
    return f"{arm} may lack up to {max(most, 0.001):.1%} of its events" if most else ""
