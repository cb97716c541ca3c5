"""One experiment as every display opens it: the verdict, the warnings, the facts, and a scorecard."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from conq_sql.display.text.cells import cap_words
from conq_sql.display.text.finding import Finding, Phrase
from conq_sql.display.text.measurement import detectable_words, kind_words
from conq_sql.display.text.mix import mix_remarks, unstratified_words
from conq_sql.display.text.reasons import first_sentence
from conq_sql.display.text.remarks import Remark, remark_list
from conq_sql.display.text.scores import Score, scores
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.values import counted, label, printable, sentence
from conq_sql.display.text.verdicts import Advice
from conq_sql.display.text.vocabulary import with_noun
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import DEFAULT_EXPERIMENT
from conq_sql.tables.plans import Rule

_MOST_NAMED = 4


@dataclass(frozen=True)
class Headline:
    treatment: str
    # What to do; or without a verdict, the findings in brief.
    phrase: Phrase
    # None and empty without a verdict.
    advice: Advice | None
    reason: str
    # The figure that best sizes it.
    score: Score | None

    @property
    def sentences(self) -> tuple[str, ...]:
        return tuple(filter(None, [self.reason, self.advice.timing])) if self.advice else ()

    @property
    def gist(self) -> str:
        """For a list of experiments."""
        return f"{first_sentence(self.reason)} {self.advice.timing}".rstrip() if self.advice else ""


@dataclass(frozen=True)
class ScoreRow:
    metric: str
    # By treatment; None where it has no such figure.
    scores: list[Score | None]

    @property
    def first(self) -> Score:
        return next(filter(None, self.scores))


class ForWhom(NamedTuple):
    head: Finding
    dimension: str
    text: str


@dataclass(frozen=True, eq=False)
class Story:
    name: str
    # By metric and treatment: the whole population, and then its segments.
    families: list[list[Finding]]
    decisions: dict[str, Row]
    rules: tuple[Rule, ...]
    # Its own rows of the health table, and those of all experiments.
    health: list[Row]
    # From `advice_by_arm`, and the last day that was counted.
    advice: dict[tuple[str, str], Advice]
    as_of: str
    # Why it has no verdict although it should; usually empty.
    without_verdict: str
    # Whether the result has no other experiment.
    is_alone: bool

    @property
    def title(self) -> str:
        return "" if self.name == DEFAULT_EXPERIMENT else label(self.name)

    @property
    def heading(self) -> str:
        """An experiment without a name goes by its metric."""
        metrics = {head.comparison.metric for head in self.heads}
        return self.title or (label(*metrics) if len(metrics) == 1 else "Results")

    @property
    def tab_title(self) -> str:
        actions = dict.fromkeys(one.advice.action for one in self.headlines if one.advice)
        if actions:
            return f"{self.heading}: {', '.join(actions)}"
        return self.heads[0].comparison.title if self.is_one_finding else self.heading

    @property
    def heads(self) -> list[Finding]:
        return [family[0] for family in self.families]

    @property
    def findings(self) -> list[Finding]:
        return [finding for family in self.families for finding in family]

    @property
    def control(self) -> str:
        return self.heads[0].comparison.control

    @cached_property
    def treatments(self) -> list[str]:
        return sorted({head.comparison.treatment for head in self.heads})

    @property
    def is_one_finding(self) -> bool:
        """Whether a single sentence says it all."""
        return len(self.families) == 1 and not self.decisions

    @property
    def day(self) -> str:
        return self.heads[0].comparison.day

    @cached_property
    def warnings(self) -> list[Remark]:
        return remark_list(self.health, "warn")

    @property
    def own_warnings(self) -> list[Remark]:
        """Those that it shows. Beside other stories, the warnings of all experiments stand above them."""
        return [one for one in self.warnings if self.is_alone or one.experiment == self.name]

    def rule_states(self, treatment: str) -> dict[Rule, str]:
        states = (self.decisions.get(treatment, {}).get("rule_states") or "").split()
        return dict(zip(self.rules, states or [""] * len(self.rules), strict=False))

    @cached_property
    def scorecard(self) -> list[ScoreRow]:
        """The primary comes first, and then the guardrails. A metric that they name has only those rows."""
        rows: dict[tuple[str, str], ScoreRow] = {}
        for head in self.heads:
            each = head.comparison
            own = scores(head, self.rule_states(each.treatment))
            for score in [score for score in own if score.rules] or own:
                blank = ScoreRow(each.metric, [None] * len(self.treatments))
                row = rows.setdefault((each.metric, score.level), blank)
                row.scores[self.treatments.index(each.treatment)] = score
        last = len(self.rules)
        return sorted(
            rows.values(), key=lambda row: min(map(self.rules.index, row.first.rules), default=last)
        )

    def reason(self, treatment: str) -> str:
        """The stored one with "users" or "hosts" for "units", unless a name in it has that word itself."""
        names = " ".join(f"{rule.metric} {rule.by}" for rule in self.rules)
        stored = str(self.decisions[treatment]["reason"])
        return with_noun(stored, self.noun) if with_noun(names, self.noun) == names else stored

    def scores_of(self, treatment: str) -> list[Score]:
        index = self.treatments.index(treatment)
        return [score for row in self.scorecard if (score := row.scores[index])]

    @cached_property
    def headlines(self) -> list[Headline]:
        found = []
        for treatment in self.treatments:
            own = self.scores_of(treatment)
            if decision := self.decisions.get(treatment):
                told = self.advice[self.name, treatment]
                own = [score for score in own if score.rules]
                harms = [score for score in own if "broken" in score.rules.values()]
                harms += [score for score in own if score.reading[1] == "worse"]
                own = harms + own if decision["verdict"] == "worse" else own
                phrase: Phrase = [(told.action, told.verdict.tone)]
                reason = printable(self.reason(treatment))
                found.append(Headline(treatment, phrase, told, reason, next(iter(own), None)))
            else:
                heads = [head for head in self.heads if head.comparison.treatment == treatment]
                own.sort(key=lambda score: not score.sign)
                phrase = _in_brief(heads) + _strongest_dissent(heads)
                found.append(Headline(treatment, phrase, None, "", next(iter(own), None)))
        return found

    @property
    def noun(self) -> str:
        return self.heads[0].comparison.noun

    @property
    def facts(self) -> str:
        """The dates, the units and the split, as far as they are known."""
        as_of = self.as_of and f"results as of {self.as_of}"
        when = ", ".join(filter(None, [self.day, as_of]))
        return " ".join(f"{sentence(text)}." for text in (when, self._dates(), self._units()) if text)

    @cached_property
    def arm_sizes(self) -> dict[str, int]:
        """The units of each arm, for the metric that has the most."""
        by_metric: dict[str, dict[str, int]] = {}
        for row in self.health:
            if row["measure"] == "units" and row["amount"]:
                by_metric.setdefault(row["metric"], {})[row["variant"]] = int(row["amount"])
        return max(by_metric.values(), key=lambda sizes: sum(sizes.values()), default={})

    @property
    def measurement(self) -> list[str]:
        """What a reader of the scorecard should know about how its figures were made."""
        kinds = (
            f"{label(head.comparison.metric)}: {words}."
            for head in self.heads
            for words in kind_words(head.comparison)
            if not head.comparison.moves_in_steps
        )
        return [*dict.fromkeys(kinds), *self.caps, *self.unstratified]

    @property
    def detectable(self) -> list[str]:
        """For the metrics with no clear difference. A verdict's reason has this for its own."""
        return [
            f"{self._place(head)}: {words}."
            for head in self.heads
            if not self.has_rule_on(head) and (words := detectable_words(head))
        ]

    def has_rule_on(self, head: Finding) -> bool:
        return any(rule.metric == head.comparison.metric for rule in self.rules)

    @property
    def mix(self) -> list[str]:
        return [printable(one.text_in_its_experiment) for one in mix_remarks(self.health)]

    @property
    def unstratified(self) -> list[str]:
        return [
            f"{self._place(head)}: {words}."
            for head in self.heads
            if (words := unstratified_words(head.comparison))
        ]

    @property
    def caps(self) -> list[str]:
        """The scorecard's figures are of the capped values."""
        return [f"{words}." for head in self.heads if (words := cap_words(head.comparison))]

    @cached_property
    def for_whom(self) -> list[ForWhom]:
        """Where the effect differs between segments, allowing for all the places where it might."""
        tests = [(family[0], contrast) for family in self.families for contrast in contrasts(family).values()]
        return [
            ForWhom(head, contrast.dimension, f"{self._place(head)}: {contrast.text}.")
            for head, contrast in tests
            if contrast.p_value * len(tests) < head.alpha and not head.comparison.is_in_doubt
        ]

    def _place(self, head: Finding) -> str:
        each = head.comparison
        return f"{label(each.metric)}, {label(each.treatment)}" if self.treatments[1:] else label(each.metric)

    def _dates(self) -> str:
        for row in self.health:
            if row["measure"] == "entry_days":
                first = datetime.date.fromisoformat(row["changed_on"][:10])
                last = first + datetime.timedelta(days=row["amount"] - 1)
                return f"{self.noun}s entered " + (
                    f"from {first} to {last}" if last > first else f"on {first}"
                )
        return ""

    def _units(self) -> str:
        if not (sizes := self.arm_sizes):
            return ""
        total, arms = sum(sizes.values()), sorted(sizes, key=lambda arm: arm != self.control)
        split = [f"{sizes[arm] / total:.1%} {label(arm)}" for arm in arms[:_MOST_NAMED]]
        rest = [f"and {counted(len(arms) - _MOST_NAMED, 'more arm')}"] if arms[_MOST_NAMED:] else []
        return f"{counted(total, self.noun)}: {', '.join(split + rest)}"


def _in_brief(heads: list[Finding]) -> Phrase:
    """One treatment's findings, a word for each metric."""
    differing = [head for head in heads if head.differs]
    if not differing:
        is_unknown = all(head.tone == "unknown" for head in heads)
        if not is_unknown and any(head.comparison.is_in_doubt for head in heads):
            return [("no clear difference (in doubt)", "doubt")]
        return [("cannot tell", "unknown") if is_unknown else ("no clear difference", "none")]
    phrase: Phrase = []
    for head in differing[:_MOST_NAMED]:
        word, tone = head.directions[max(head.all_signs)] if len(head.all_signs) == 1 else ("mixed", "mixed")
        words = f"{word} in {label(head.comparison.metric)}"
        phrase += [
            (f"{words} (in doubt)", "doubt") if head.comparison.is_in_doubt else (words, tone),
            (", ", "none"),
        ]
    rest = len(differing) - _MOST_NAMED
    return [*phrase, (f"and different in {rest:,} more", "none")] if rest > 0 else phrase[:-1]


def _strongest_dissent(heads: list[Finding]) -> Phrase:
    """Of the means and shares that the brief would hide. The scorecard has the others."""
    dissenting = [head for head in heads if head.dissenting]
    if not dissenting:
        return []
    head = min(dissenting, key=lambda head: head.dissenting[0].row["p_value"])
    return [("; ", "none"), (head.dissent(label(head.comparison.metric)), "unknown")]
