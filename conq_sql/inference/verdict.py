"""A treatment's verdict, from the intervals of its primary and its guardrails at each look."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from conq_sql.tables.columns import Row
from conq_sql.tables.plans import Rule


@dataclass(frozen=True)
class Evidence:
    """One rule at one look. A row is empty where the arms give none."""

    rule: Rule
    # Its row at the alpha for showing that it is met, and at the one for showing that it is broken.
    row: Row
    strict_row: Row

    @property
    def is_met(self) -> bool:
        """Whether a primary is shown to be better, or a guardrail to be within its margin."""
        return self._past_the_margin(self.row)[1] < 0

    @property
    def is_broken(self) -> bool:
        return self._past_the_margin(self.strict_row)[0] > 0

    def _past_the_margin(self, row: Row) -> tuple[float, float]:
        """Numbers with the signs of the least and of the most by which the harm may exceed the margin."""
        margin = self.rule.margin or 0
        if not row:
            return math.nan, math.nan
        if margin and math.isfinite(row["pct_diff_low"]):
            least, most = self._harm(row, "pct")
            return least - margin, most - margin
        # Without a percentage, as when the control has no errors, the margin is of the control's own bounds.
        (least, most), low, high = self._harm(row, "abs"), row["control_low"], row["control_high"]
        return least - margin / 100 * max(-low, high), most - margin / 100 * max(low, -high, 0)

    def _harm(self, row: Row, scale: str) -> tuple[float, float]:
        low, high = row[f"{scale}_diff_low"], row[f"{scale}_diff_high"]
        return (low, high) if self.rule.better == "lower" else (-high, -low)


@dataclass(frozen=True)
class Look:
    # From 1; None without a plan.
    day: int | None
    evidence: tuple[Evidence, ...]

    @property
    def outcome(self) -> str | None:
        if any(one.is_broken for one in self.evidence):
            return "worse"
        if all(one.is_met for one in self.evidence):
            return "better" if self.evidence[0].rule.margin is None else "no_harm"
        return None


def alphas(alpha: float, treatments: int, rules: int) -> tuple[float, float]:
    """For showing that a rule is met, and that one is broken. All must be met, but any one can be broken."""
    return alpha / treatments, alpha / treatments / rules


def verdict(looks: Sequence[Look], *, is_in_doubt: bool, is_running: bool) -> tuple[str, Look | None]:
    """The verdict, and the look that gave it. What one planned day has shown stands."""
    if is_in_doubt:
        return "check_health", None
    for name in ("worse", "better", "no_harm"):
        if first := next((look for look in looks if look.outcome == name), None):
            return name, first
    return ("keep_running", None) if is_running else ("inconclusive", looks[-1])
