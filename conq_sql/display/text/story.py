"""One experiment as every display opens it: the verdict, the warnings, the facts, and a scorecard."""

import datetime
from dataclasses import dataclass
from functools import cached_property

from conq_sql.display.text.cells import cap_words
from conq_sql.display.text.finding import Finding, Phrase
from conq_sql.display.text.mix import mix_notes, unstratified_words
from conq_sql.display.text.overview import by_evidence
from conq_sql.display.text.remarks import remarks
from conq_sql.display.text.scores import Score, scores
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.summary import families, findings
from conq_sql.display.text.values import counted, label, printable, sentence
from conq_sql.display.text.verdicts import VERDICTS, verdict_words
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import DEFAULT_EXPERIMENT, EVERYONE
from conq_sql.tables.plans import Rule, rules_of
from conq_sql.tables.results import ResultTables

_MOST_NAMED = 4
_FEW_METRICS = 6


@dataclass(frozen=True)
class Headline:
    treatment: str
    phrase: Phrase
    # Empty without a verdict.
    reason: str
    # The figure that best sizes it.
    score: Score | None


@dataclass(frozen=True)
class ScoreRow:
    metric: str
    # By treatment; None where it has no such figure.
    scores: list[Score | None]

    @property
    def first(self) -> Score:
        return next(filter(None, self.scores))


@dataclass(frozen=True, eq=False)
class Story:
    name: str
    # By metric and treatment: the whole population, and then its segments.
    families: list[list[Finding]]
    decisions: dict[str, Row]
    rules: tuple[Rule, ...]
    # Its own rows of the health table, and those of all experiments.
    health: list[Row]

    @property
    def title(self) -> str:
        return "" if self.name == DEFAULT_EXPERIMENT else label(self.name)

    @property
    def heads(self) -> list[Finding]:
        return [family[0] for family in self.families]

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
    def warnings(self) -> list[str]:
        return remarks(self.health, "warn")

    @cached_property
    def scorecard(self) -> list[ScoreRow]:
        """A metric that the verdict names has only those rows."""
        rows: dict[tuple[str, str], ScoreRow] = {}
        for head in self.heads:
            each, own = head.comparison, scores(head, self.rules)
            for score in [score for score in own if score.rules] or own:
                blank = ScoreRow(each.metric, [None] * len(self.treatments))
                row = rows.setdefault((each.metric, score.level), blank)
                row.scores[self.treatments.index(each.treatment)] = score
        return sorted(rows.values(), key=lambda row: not any(rule.is_primary for rule in row.first.rules))

    @cached_property
    def headlines(self) -> list[Headline]:
        found = []
        for index, treatment in enumerate(self.treatments):
            own = [score for row in self.scorecard if (score := row.scores[index])]
            if decision := self.decisions.get(treatment):
                phrase, reason = [verdict_words(decision)], printable(decision["reason"])
                own = [score for score in own if score.rules]
                harms = [score for score in own if score.reading[1] == "worse"]
                own = harms + own if decision["verdict"] == "worse" else own
            else:
                heads = [head for head in self.heads if head.comparison.treatment == treatment]
                phrase, reason = _in_brief(heads) + _strongest_dissent(heads), ""
                own.sort(key=lambda score: not score.sign)
            found.append(Headline(treatment, phrase, reason, next(iter(own), None)))
        return found

    @property
    def facts(self) -> str:
        """The dates, the units and the split, as far as they are known."""
        return " ".join(f"{sentence(text)}." for text in (self.day, self._dates(), self._units()) if text)

    @property
    def mix(self) -> list[str]:
        return list(map(printable, mix_notes(self.health)))

    @property
    def unstratified(self) -> list[str]:
        return [
            f"{label(head.comparison.metric)}, {label(head.comparison.treatment)}: {words}."
            for head in self.heads
            if (words := unstratified_words(head.comparison))
        ]

    @property
    def caps(self) -> list[str]:
        """The scorecard's figures are of the capped values."""
        return [f"{words}." for head in self.heads if (words := cap_words(head.comparison))]

    @property
    def for_whom(self) -> list[str]:
        """Where the effect differs between segments, allowing for all the places where it might."""
        tests = [(family[0], contrast) for family in self.families for contrast in contrasts(family).values()]
        return [
            f"{label(head.comparison.metric)}, {label(head.comparison.treatment)}: {contrast.text}."
            for head, contrast in tests
            if contrast.p_value * len(tests) < head.alpha
        ]

    def _dates(self) -> str:
        for row in self.health:
            if row["measure"] == "entry_days":
                first = datetime.date.fromisoformat(row["changed_on"][:10])
                last = first + datetime.timedelta(days=row["amount"] - 1)
                return (
                    f"units entered from {first} to {last}" if last > first else f"units entered on {first}"
                )
        return ""

    def _units(self) -> str:
        by_metric: dict[str, dict[str, float]] = {}
        for row in self.health:
            if row["measure"] == "units" and row["amount"]:
                by_metric.setdefault(row["metric"], {})[row["variant"]] = row["amount"]
        if not by_metric:
            return ""
        sizes = max(by_metric.values(), key=lambda sizes: sum(sizes.values()))
        total, arms = sum(sizes.values()), sorted(sizes, key=lambda arm: arm != self.control)
        split = [f"{sizes[arm] / total:.1%} {label(arm)}" for arm in arms[:_MOST_NAMED]]
        rest = [f"and {counted(len(arms) - _MOST_NAMED, 'more arm')}"] if arms[_MOST_NAMED:] else []
        return f"{counted(int(total), 'unit')}: {', '.join(split + rest)}"


def _in_brief(heads: list[Finding]) -> Phrase:
    """One treatment's findings, a word for each metric."""
    differing = [head for head in heads if head.differs]
    if not differing:
        is_unknown = all(head.tone == "unknown" for head in heads)
        return [("cannot tell", "unknown") if is_unknown else ("no clear difference", "none")]
    phrase: Phrase = []
    for head in differing[:_MOST_NAMED]:
        word, tone = head.directions[max(head.all_signs)] if len(head.all_signs) == 1 else ("mixed", "mixed")
        phrase += [(f"{word} in {label(head.comparison.metric)}", tone), (", ", "none")]
    rest = len(differing) - _MOST_NAMED
    return [*phrase, (f"and different in {rest:,} more", "none")] if rest > 0 else phrase[:-1]


def _strongest_dissent(heads: list[Finding]) -> Phrase:
    """Of the means and shares that the brief would hide. The scorecard has the others."""
    dissenting = [head for head in heads if head.dissenting]
    if not dissenting:
        return []
    head = min(dissenting, key=lambda head: head.dissenting[0].row["p_value"])
    return [("; ", "none"), (head.dissent(label(head.comparison.metric)), "unknown")]


def stories(result: ResultTables) -> list[Story]:
    """Those whose verdicts call for action come first; then those with a warning, harm or any finding."""
    groups: dict[str, list[list[Finding]]] = {}
    for family in families(findings(result)):
        groups.setdefault(family[0].comparison.experiment, []).append(family)
    health: dict[str, list[Row]] = {}
    for row in result.health:
        health.setdefault(row["experiment"], []).append(row)
    all_rules, decisions, found = rules_of(result.decision_table), result.decisions, []
    for name, group in groups.items():
        rules = all_rules[name].rules if name in all_rules else ()
        own = _named_first(group, [rule.metric for rule in rules])
        by_treatment = {row["treatment"]: row for row in decisions if row["experiment"] == name}
        found.append(Story(name, own, by_treatment, rules, health.get(name, []) + health.get(EVERYONE, [])))
    return sorted(found, key=_urgency)


def _named_first(group: list[list[Finding]], metrics: list[str]) -> list[list[Finding]]:
    """Among many metrics, the others follow by their evidence."""
    if len({family[0].comparison.metric for family in group}) > _FEW_METRICS:
        metrics = metrics + [head.comparison.metric for head in by_evidence([family[0] for family in group])]
    places = {metric: place for place, metric in enumerate(dict.fromkeys(metrics))}
    return sorted(group, key=lambda family: places.get(family[0].comparison.metric, len(places)))


def _urgency(story: Story) -> tuple[int, bool, bool, bool]:
    places = [list(VERDICTS).index(row["verdict"]) for row in story.decisions.values()]
    is_harmful = any(tone == "worse" for head in story.heads for _, tone in head.clauses)
    differs = any(head.differs for head in story.heads)
    return min(places, default=len(VERDICTS)), not story.warnings, not is_harmful, not differs


def stray_warnings(result: ResultTables, found: list[Story]) -> list[str]:
    """Those of experiments that have no comparison to stand beside."""
    told = {story.name for story in found} | ({EVERYONE} if found else set())
    return remarks([row for row in result.health if row["experiment"] not in told], "warn")


def tally(found: list[Story]) -> str:
    """Several experiments in a line. Their treatments are counted by verdict, or else by their findings."""
    verdicts = [row["verdict"] for story in found for row in story.decisions.values()]
    parts = [f"{verdicts.count(name):,} {words}" for name, (words, _) in VERDICTS.items() if name in verdicts]
    if others := [story for story in found if not story.decisions]:
        differing = sum(any(head.differs for head in story.heads) for story in others)
        among = f" of the {len(others):,} without a verdict" if verdicts else ""
        parts.append(f"a clear difference in {differing or 'none'}{among}")
        if warned := sum(bool(story.warnings) for story in others):
            parts.append(f"a warning in {warned:,}")
    return f"{counted(len(found), 'experiment')}: {', '.join(parts)}"
