"""The reason for a verdict, in words. Its first sentence stands alone, in a list or from a failed gate."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from conq_sql.display.text.daily_view import day_words
from conq_sql.display.text.evidence_words import EvidenceWords, harm
from conq_sql.display.text.outlook_words import outlook_sentences
from conq_sql.display.text.values import counted, label, listed, sentence
from conq_sql.inference.evidence import State
from conq_sql.inference.outlook import Outlook
from conq_sql.inference.verdict import APPEARED, DOMINANT, VANISHED, Check, Doubt, Look
from conq_sql.tables.plans import Schedule
from conq_sql.tables.warnings import title_of

_MOST_SEGMENTS = 3
_ONE_ARM_SEGMENTS = {
    VANISHED: "The treatment has no {}, though the control has many. "
    "If that is intended, leave those events out with the metric's where.",
    APPEARED: "Only the treatment has {}, and with those events the guardrail does not pass. "
    "If the treatment is meant to add those events, leave them out with the metric's where.",
}


@dataclass(frozen=True)
class Reasons:
    """Words for the verdicts of one experiment."""

    plan: Schedule | None
    treatments: int

    def reason(self, verdict: str, decided: Look, latest: Look, outlooks: Sequence[Outlook] = ()) -> str:
        if verdict == "check_health":
            return " ".join(self._why_withheld(decided))
        if verdict in ("keep_running", "inconclusive"):
            unmet = [one for one in latest.checks if one.evidence.state != State.MET]
            ahead = outlook_sentences(outlooks, self.plan)
            return " ".join([*self._each_rule(unmet), *self._time_left(), *ahead])
        shown = latest if latest.outcome == verdict and latest.is_sound else decided
        first = shown.checks[0].evidence.rule
        of_first = [one for one in shown.checks if one.evidence.rule is first]
        if verdict == "worse":
            deciding = [one for one in shown.checks if one.states == {State.BROKEN}]
            sentences = self._each_rule(deciding)
            if first.is_primary and of_first[0].states == {State.MET}:
                sentences += [self._words.met(of_first), "That does not make up for a failed guardrail."]
        else:
            deciding = list(shown.checks)
            others = {id(one.evidence.rule) for one in deciding} - {id(first)}
            sentences = [self._words.met(of_first), *_other_guardrails(first.is_primary, len(others))]
        sentences += self._survived(deciding)
        if decided.day and self.plan:
            day = day_words(decided.day, self.plan.planned_days or 0)
            if shown is not latest:
                sentences.append(f"That was the result on {day}, and day {latest.day} no longer shows it.")
            else:
                sentences.append(
                    f"This was first {'clear' if verdict == 'no_harm' else 'significant'} on {day}."
                )
        return " ".join(sentences)

    @property
    def _words(self) -> EvidenceWords:
        return EvidenceWords(self.treatments)

    def _each_rule(self, checks: Sequence[Check]) -> list[str]:
        """A sentence for each rule, and for the first few segments of a guardrail that has them."""
        sentences = []
        for rule in dict.fromkeys(one.evidence.rule for one in checks):
            own = sorted((one for one in checks if one.evidence.rule == rule), key=harm, reverse=True)
            sentences += [self._words.unmet(one) for one in own[:_MOST_SEGMENTS]]
            if rest := len(own[_MOST_SEGMENTS:]):
                sentences.append(f"The same is true in {counted(rest, 'more segment')}.")
        return sentences

    def _time_left(self) -> list[str]:
        plan = self.plan
        if not (plan and plan.planned_days and plan.day < plan.planned_days):
            return []
        day = day_words(plan.day, plan.planned_days)
        return [f"It is {day}." if plan.is_running else f"The experiment ended on {day}."]

    def _why_withheld(self, look: Look) -> list[str]:
        found = [
            (one, doubt)
            for one in look.checks
            for doubt in one.doubts
            if doubt.states != {one.evidence.state}
        ]
        doubts = [doubt for _, doubt in found if doubt.measure not in _ONE_ARM_SEGMENTS]
        sentences = [
            words.format(_events_of_segments(own))
            for measure, words in _ONE_ARM_SEGMENTS.items()
            if (own := [(one, doubt) for one, doubt in found if doubt.measure == measure])
        ]
        if not doubts:
            return sentences
        metrics = dict.fromkeys(label(one.evidence.rule.metric) for one, doubt in found if doubt in doubts)
        measures = sorted({doubt.measure for doubt in doubts})
        sentences.append(
            f"The results for {listed(metrics)} cannot be trusted yet, because a health check found a "
            f"problem in the data: {_titles(measures)}."
        )
        if lacking := _lacking(doubts):
            sentences.append(sentence(f"{lacking}, and their values could change the verdict."))
        if any(doubt.measure == DOMINANT and len(doubt.states) == 1 for doubt in doubts):
            sentences.append("The verdict changes without the unit that dominates.")
        remedy = f"If the problem is harmless, add {listed(measures)} to the experiment's accept setting."
        return [*sentences, remedy]

    def _survived(self, checks: Sequence[Check]) -> list[str]:
        doubts, sentences = [doubt for one in checks for doubt in one.doubts], []
        if lacking := _lacking(doubts):
            titles = _titles(sorted({doubt.measure for doubt in doubts if doubt.missing}))
            sentences.append(
                sentence(f"{lacking} ({titles}), but the verdict holds whatever their values were.")
            )
        if any(one.is_of_the_others for one in checks):
            sentences.append(
                "This leaves out one unit that dominates an arm. That unit widens the "
                "interval, but does not move the estimate enough to matter."
            )
        elif any(doubt.measure == DOMINANT for doubt in doubts):
            sentences.append("One unit dominates an arm, and the verdict holds without it.")
        return sentences


def first_sentence(reason: str) -> str:
    # A segment's label is quoted, and may hold a full stop.
    first = re.match(r"(?:[^']|(?<=\w)'|(?<!\w)'[^']*')*?\.(?= [A-Z]|$)", reason)
    return first[0] if first else reason


def _titles(measures: Iterable[str]) -> str:
    return ", ".join(map(title_of, measures))


def _other_guardrails(follows_a_primary: bool, count: int) -> list[str]:
    other = "" if follows_a_primary else "other "
    return [f"{'Every' if count > 1 else 'The'} {other}guardrail is within its margin."] if count else []


def _events_of_segments(found: Sequence[tuple[Check, Doubt]]) -> str:
    """Those of the first rule that has any."""
    rule = found[0][0].evidence.rule
    segments = sorted({name for one, doubt in found if one.evidence.rule is rule for name in doubt.segments})
    names = ", ".join(f"'{label(segment)}'" for segment in segments[:_MOST_SEGMENTS])
    rest = f" and {len(segments) - _MOST_SEGMENTS:,} more" if segments[_MOST_SEGMENTS:] else ""
    return f"events of {label(rule.metric)} where {label(str(rule.by))} is {names}{rest}"


def _lacking(doubts: Iterable[Doubt]) -> str:
    """The warning has the figure."""
    pairs = [doubt.missing for doubt in doubts if doubt.missing]
    control, treatment = (max(shares) for shares in zip((0.0, 0.0), *pairs, strict=True))
    arm = "each arm" if control and treatment else "the control" if control else "the treatment"
    return f"{arm} may be missing some events" if control or treatment else ""
