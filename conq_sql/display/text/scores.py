"""A comparison's key figures: those that a verdict rests on, and the usual few."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from conq_sql.display.text.cells import TIED, brief_cells, change_or_bound, scale_of
from conq_sql.display.text.evidence_words import margin_words
from conq_sql.display.text.finding import Finding, Phrase
from conq_sql.display.text.statistics import Statistic
from conq_sql.display.text.values import WITHHELD, confidence, estimate_or_bounds, interval, label
from conq_sql.display.text.vocabulary import Direction, Tone, percentile_gloss, status_words
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import KEY_LEVELS
from conq_sql.tables.plans import Rule

_GUARDRAILS: dict[str, tuple[str, Tone]] = {
    "met": ("within its margin of {margin}{each}", "better"),
    "broken": ("fails its margin of {margin}{some}", "worse"),
    "open": ("could still be past its margin of {margin}{some}", "unknown"),
    "in_doubt": ("cannot be judged against its margin of {margin}{some}", "doubt"),
    "": ("may get worse by up to {margin}{each}", "none"),
}
# A verdict allows for several treatments and for ties, so it can differ from the figures.
_PRIMARIES: dict[str, tuple[str, Tone]] = {
    "met": ("significantly better by the verdict's test", "better"),
    "broken": ("significantly worse by the verdict's test", "worse"),
    "open": ("not significant by the verdict's stricter test", "unknown"),
}


@dataclass(frozen=True, eq=False)
class Score:
    """One quantile or statistic of a comparison."""

    finding: Finding
    # Its row of the effects or the means, and its `brief_cells`.
    row: Row
    cells: dict[str, str]
    # What the finding says of it: 1, -1 or 0.
    found_sign: int
    # The rules that are about it, each with its word in `rule_states`. A table of release 0.2.0 has none.
    rules: Mapping[Rule, str]

    @property
    def level(self) -> str:
        return self.cells["Statistic"]

    @property
    def statistic(self) -> Statistic | None:
        return next((one for one in self.finding.comparison.statistics if one.row is self.row), None)

    @property
    def name(self) -> str:
        """As in "load_ms at P90" or "load_ms, mean"."""
        metric = label(self.finding.comparison.metric)
        return f"{metric}, {self.statistic.noun}" if self.statistic else f"{metric} at {self.level}"

    @property
    def gloss(self) -> str:
        """What a percentile stands for."""
        return "" if self.statistic else percentile_gloss(self.row["quantile"], is_time=self.finding.is_speed)

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.row["warnings"])

    @property
    def is_tested(self) -> bool:
        return math.isfinite(self.row["p_value"])

    @property
    def change(self) -> str:
        """An estimate without an interval would pass for a result."""
        return self.cells["Change"] if self.is_tested else WITHHELD

    @property
    def interval(self) -> str:
        return self.cells[f"{confidence(self.finding.alpha)} interval"] if self.is_tested else ""

    @property
    def movement(self) -> str:
        return f"{self.cells['Control']} \N{RIGHTWARDS ARROW} {self.cells['Treatment']}"

    @property
    def difference(self) -> str:
        """In the metric's own units. Empty where `change` is that already."""
        return estimate_or_bounds(*self._differences) if self.is_tested and self.scale == "pct" else ""

    @property
    def difference_interval(self) -> str:
        return interval(*self._differences[1:]) if self.difference and self.interval != TIED else ""

    def write_difference(self, value: float) -> str:
        return (self.statistic or self.finding.comparison).write_difference(value)

    @property
    def _differences(self) -> list[str]:
        return [self.write_difference(self.row[f"abs_diff{end}"]) for end in ("", "_low", "_high")]

    @property
    def sign(self) -> int:
        """What was chosen beforehand needs only its own interval, and not the band."""
        if self.rules and self.row["p_value"] < self.finding.alpha:
            # Inside a histogram's open bucket there is only a bound.
            known = (self.row[f"abs_diff{end}"] for end in ("", "_low", "_high"))
            return int(math.copysign(1, next(filter(math.isfinite, known), 0)))
        return self.found_sign

    @property
    def reading(self) -> tuple[str, Tone]:
        if not self.is_tested:
            return "cannot tell", "unknown"
        unclear = "could be chance" if self.row["p_value"] < self.finding.alpha else "no clear change"
        word, tone = self.finding.directions.get(self.sign, Direction(unclear, "none"))
        return (f"{word}, in doubt", "doubt") if self.is_in_doubt else (word, tone)

    @property
    def status(self) -> str:
        return (
            ""
            if self.row["status"] == "ok"
            else status_words(self.row["status"], self.finding.comparison.noun)
        )

    @property
    def role(self) -> str:
        roles = ("primary metric" if rule.is_primary else "guardrail" for rule in self.rules)
        return " and ".join(dict.fromkeys(roles))

    @property
    def standings(self) -> Phrase:
        """How the verdict judges it, where its own reading does not say."""
        found: Phrase = []
        for rule, state in self.rules.items():
            if not rule.is_primary:
                words, tone = _GUARDRAILS[state]
                each, some = (
                    f" in {which} {label(rule.by)}" if rule.by else "" for which in ("each", "at least one")
                )
                found.append((words.format(margin=margin_words(rule), each=each, some=some), tone))
            elif state in _PRIMARIES and self._state_alone(rule) != state:
                found.append(_PRIMARIES[state])
        return [(words, "doubt" if self.is_in_doubt else tone) for words, tone in found]

    def _state_alone(self, rule: Rule) -> str:
        return {0: "open", 1: "met", -1: "broken"}[self.sign * (1 if rule.better == "higher" else -1)]

    @property
    def scale(self) -> str:
        return scale_of(self.row)

    @property
    def bounds(self) -> list[float]:
        """The low end, the estimate and the high end, on its scale."""
        return [self.row[f"{self.scale}_diff{end}"] for end in ("_low", "", "_high")]

    @property
    def margins(self) -> list[float]:
        """Where its guardrails lie on that scale."""
        found = []
        for rule in self.rules:
            margin = rule.margin if self.scale == "pct" else rule.margin_abs
            if rule.margin_abs and self.scale == "pct":
                margin = 100 * rule.margin_abs / self.row["control_value"]
            found += (
                [margin if rule.better == "lower" else -margin] if margin and math.isfinite(margin) else []
            )
        return found


def scores(finding: Finding, rules: Mapping[Rule, str] | None = None) -> list[Score]:
    """At the key percentiles, or in the means where those say little; and wherever one of `rules` is."""
    each, alpha = finding.comparison, finding.alpha
    own = {rule: state for rule, state in (rules or {}).items() if rule.metric == each.metric}
    usual = [] if each.shows_means else each.key_rows(KEY_LEVELS)
    # A count that steps from 4 to 3 by chance would read as -25%.
    usual = [number for number in usual if finding.signs[number] or not each.moves_in_steps]
    named = [rule.quantile for rule in own]
    percentiles, others = [], []
    for number in (n for n, level in enumerate(each["quantile"].tolist()) if n in usual or level in named):
        row = {name: values[number] for name, values in each.levels.items()}
        about = {rule: state for rule, state in own.items() if rule.is_about(row)}
        cells = brief_cells(each, number, alpha) | {"Change": change_or_bound(each, number)}
        percentiles.append(Score(finding, row, cells, int(finding.signs[number]), about))
    for one in each.statistics:
        # A rate stands for its share that is not zero too.
        about = {
            rule: state
            for rule, state in own.items()
            if rule.is_about(one.row) or (one.is_rate and rule.statistic == "share_nonzero")
        }
        leads = each.shows_means or (each.moves_in_steps and one is each.statistics[0])
        if about or leads or one.sign or one in finding.dissenting:
            others.append(Score(finding, one.row, one.cells(alpha), one.sign, about))
    return others + percentiles if each.moves_in_steps else percentiles + others
