"""Whether a dimension's segments differ in their effect. Different findings do not show that they do."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.fading import trend_over_days
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.values import label, level_name, p_words, percent
from conq_sql.inference.fdr import benjamini_hochberg
from conq_sql.tables.keys import DAYS_SINCE_EXPOSURE, KEY_LEVELS

# The test looks at these few, so that allowing for their number leaves it some power.
_LEVELS = KEY_LEVELS
_OF_A_CHANGE = ("segments_p_value", "pct_diff_low", "pct_diff", "pct_diff_high")


class _Change(NamedTuple):
    """A segment's change in percent, and the p-value of the test between all of the segments."""

    segment: str
    p_value: float
    low: float
    estimate: float
    high: float


@dataclass(frozen=True)
class Contrast:
    dimension: str
    # Where the evidence is strongest, and its p-value after Bonferroni's correction, if there is one.
    place: str
    p_value: float
    differs: bool
    # For the days since exposure, how the effect changes over them, if it clearly does.
    trend: str = ""
    # The segments whose changes there are most clearly the lowest and the highest, in words.
    extremes: str = ""

    @property
    def text(self) -> str:
        if self.trend:
            return self.trend
        segments = f"the {label(self.dimension)} segments"
        if math.isnan(self.p_value):
            return f"cannot tell whether the effect differs between {segments}"
        p_value = p_words(self.p_value)
        if self.differs:
            return f"the effect differs between {segments} {self.place}{self.extremes} ({p_value})"
        return f"no clear difference in the effect between {segments} ({p_value})"


def contrasts(family: list[Finding]) -> dict[str, Contrast]:
    """By dimension, from a whole population's finding and those of its segments."""
    tests: dict[str, dict[str, list[_Change]]] = {}
    for each in (finding.comparison for finding in family if not finding.comparison.is_overall):
        own = tests.setdefault(each.dimension, {})
        for place, change in _changes(each).items():
            own.setdefault(place, []).append(change)
    found = {}
    for dimension, own in tests.items():
        tested = {
            place: changes[-1].p_value for place, changes in own.items() if np.isfinite(changes[-1].p_value)
        }
        place = min(tested, key=tested.__getitem__, default="")
        p_value = min(tested[place] * len(tested), 1) if tested else math.nan
        extremes = _extremes(own.get(place, []))
        found[dimension] = Contrast(dimension, place, p_value, p_value < family[0].alpha, extremes=extremes)
    if trend := trend_over_days(family):
        found[DAYS_SINCE_EXPOSURE] = Contrast(
            DAYS_SINCE_EXPOSURE, trend.place, trend.p_value, True, trend.text
        )
    return found


def _changes(each: Comparison) -> dict[str, _Change]:
    """By place, such as "at P50"."""
    found = {
        f"at {level_name(each['quantile'][row])}": [each[name][row] for name in _OF_A_CHANGE]
        for row in (() if each.is_rate else each.key_rows(_LEVELS))
    }
    found |= {f"in the {one.noun}": [one.row[name] for name in _OF_A_CHANGE] for one in each.statistics}
    return {place: _Change(each.segment, *numbers) for place, numbers in found.items()}


def _extremes(changes: list[_Change]) -> str:
    known = [one for one in changes if math.isfinite(one.low + one.estimate + one.high)]
    if len(known) < 2:
        return ""
    lowest = min(known, key=lambda one: one.high)
    highest = max((one for one in known if one is not lowest), key=lambda one: one.low)
    ends = (f"{percent(one.estimate)} in '{label(one.segment)}'" for one in (lowest, highest))
    return ": it is {} and {}".format(*ends)


def discoveries(found: list[Finding]) -> set[Finding]:
    """The segments' findings that stand when the false discovery rate is held among all of them."""
    tested = [one for one in found if not one.comparison.is_overall and math.isfinite(one.p_value)]
    q_values = benjamini_hochberg(np.array([one.p_value for one in tested]))
    return {one for one, q_value in zip(tested, q_values, strict=True) if q_value < one.alpha}


def with_chance_muted(family: list[Finding], standing: set[Finding]) -> list[Finding]:
    """A segment keeps its colours if the whole has its finding too, or if that stands and segments differ."""
    head, by_dimension = family[0], contrasts(family)
    return [
        finding
        if not head.comparison.is_overall
        or finding.all_signs <= head.all_signs
        or (finding in standing and by_dimension[finding.comparison.dimension].differs)
        else finding.muted()
        for finding in family
    ]
