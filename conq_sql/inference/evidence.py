"""What the intervals of one look say of one rule: the primary, or a guardrail."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Literal

import numpy as np

from conq_sql.tables.columns import Row
from conq_sql.tables.plans import Rule

# The alpha for showing that a rule is met, and the one for showing that it is broken.
Alphas = tuple[float, float]
# What is measured: the rule's own statistic, or what stands in for a percentile that is tied.
Basis = Literal["itself", "interpolated", "share_at_limit", "share_nonzero"]


class State(IntEnum):
    """From the worst to the best."""

    BROKEN = 0
    OPEN = 1
    MET = 2


@dataclass(frozen=True)
class Evidence:
    rule: Rule
    # Its intervals at the two alphas, as in a row of the effects. They are empty where the arms give none.
    row: Row
    strict_row: Row
    basis: Basis = "itself"
    # For `share_at_limit`: the value that the events pile up at, and whether it is their largest.
    limit: float = math.nan
    is_upper_limit: bool = True

    @property
    def state(self) -> State:
        """A primary is met when it is significantly better, and a guardrail when it is within its margin."""
        if self._past_the_margin(self.strict_row)[0] > 0:
            return State.BROKEN
        return State.MET if self._past_the_margin(self.row)[1] < 0 else State.OPEN

    @property
    def is_broken_if_alone(self) -> bool:
        """Whether it would be broken if it were the only rule, with only one segment."""
        return self._past_the_margin(self.row)[0] > 0

    @property
    def has_a_bound(self) -> bool:
        return bool(self.row) and not np.isnan([self.row["abs_diff_low"], self.row["abs_diff_high"]]).all()

    @property
    def is_better(self) -> bool:
        return bool(self.row) and self._harm(self.row, "abs")[1] < 0

    @property
    def rise_is_harm(self) -> bool:
        """The share at the smallest value rises as the values fall."""
        return (self.rule.better == "lower") == self.is_upper_limit

    @property
    def percent_margin(self) -> float | None:
        """A margin in the metric's units is applied to a share as the percentage of the limit that it is."""
        if self.rule.margin_abs is not None and self.basis == "share_at_limit":
            return 100 * self.rule.margin_abs / abs(self.limit)
        return self.rule.margin

    def holds_around(self, other: "Evidence") -> bool:
        """Whether its state would be the same if its intervals were moved to another estimate."""
        if not (self.row and other.row and self.basis == other.basis):
            return False

        def moved(row: Row) -> Row:
            shifts = {scale: other.row[f"{scale}_diff"] - row[f"{scale}_diff"] for scale in ("abs", "pct")}
            names = ((scale, f"{scale}_diff_{side}") for scale in shifts for side in ("low", "high"))
            return row | {name: row[name] + shifts[scale] for scale, name in names}

        return replace(self, row=moved(self.row), strict_row=moved(self.strict_row)).state == self.state

    def _past_the_margin(self, row: Row) -> tuple[float, float]:
        """Numbers with the signs of the least and of the most by which the harm may exceed the margin."""
        if not row:
            return math.nan, math.nan
        margin = self.percent_margin
        if margin and has_percent(row):
            least, most = self._harm(row, "pct")
            return least - margin, most - margin
        least, most = self._harm(row, "abs")
        if not margin:
            return least - (self.rule.margin_abs or 0), most - (self.rule.margin_abs or 0)
        # Without a percentage, as when the control has no errors, the margin is of the control's own bounds.
        low, high = row["control_low"], row["control_high"]
        return least - margin / 100 * np.max([-low, high]), most - margin / 100 * np.max([low, -high, 0])

    def _harm(self, row: Row, scale: str) -> tuple[float, float]:
        low, high = row[f"{scale}_diff_low"], row[f"{scale}_diff_high"]
        return (low, high) if self.rise_is_harm else (-high, -low)


def has_percent(row: Row) -> bool:
    """A tail with few events can leave an interval with only one bound."""
    return math.isfinite(row["pct_diff_low"]) or math.isfinite(row["pct_diff_high"])
