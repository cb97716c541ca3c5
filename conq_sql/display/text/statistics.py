"""A mean, a ratio or a share of one comparison, in words and as the cells of a table."""

import math
from dataclasses import dataclass
from functools import cached_property

from conq_sql.display.text.values import (
    Decimals,
    amount,
    cap_amount,
    confidence,
    interval,
    percent,
    probability,
    with_unit,
)
from conq_sql.display.text.vocabulary import status_words
from conq_sql.tables.columns import Row
from conq_sql.tables.statistics import CAPPED, KINDS, RATE, RATIO, Kind

VALUES = ("control_value", "treatment_value")
DIFFERENCES = ("abs_diff", "abs_diff_low", "abs_diff_high")


@dataclass(frozen=True, eq=False)
class Statistic:
    # Its row of the means table, with NaN for a missing number.
    row: Row
    # Whether it is the mean of values that are all 0 or 1.
    is_rate: bool = False
    value_unit: str = ""

    @property
    def kind(self) -> Kind:
        return RATE if self.is_rate else RATIO if self.is_ratio else KINDS[self.row["statistic"]]

    @property
    def is_ratio(self) -> bool:
        return is_ratio(self.row)

    @property
    def is_share(self) -> bool:
        return self.kind.is_share

    @property
    def name(self) -> str:
        """To head a row of a table."""
        return self.kind.heading.format(self.threshold)

    @property
    def noun(self) -> str:
        """To follow "the" in a sentence."""
        return self.kind.noun.format(self.threshold)

    @property
    def threshold(self) -> str:
        if (threshold := self.row["threshold"]) is None:
            return ""
        text = cap_amount(threshold) if self.kind == CAPPED else amount(threshold, digits=10)
        return with_unit(text, self.value_unit)

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.row["control_value"] + self.row["treatment_value"])

    @property
    def is_tested(self) -> bool:
        return math.isfinite(self.row["p_value"])

    @property
    def direction(self) -> int:
        return int(math.copysign(1, self.row["abs_diff"]))

    @property
    def sign(self) -> int:
        """1 or -1 where the finding names it as higher or lower, else 0."""
        return self.direction if self.row["p_value"] < self.row["finding_alpha"] else 0

    @property
    def evidence(self) -> float:
        """As a multiple of the one that the finding asks of it; NaN if it has no part in the finding."""
        return (
            float(self.row["p_value"] / self.row["finding_alpha"])
            if self.row["finding_alpha"] > 0
            else math.nan
        )

    def written(self, value: float) -> str:
        if not self.is_share or not math.isfinite(value):
            return with_unit(self._decimals.value(value), self.value_unit)
        return amount(100 * value, digits=2 if value < 0.01 else 3 if value < 0.999 else 5) + "%"

    @property
    def movement(self) -> str:
        """From the control to the treatment, as in "0.31% to 0.89%"."""
        return f"{self.written(self.row['control_value'])} to {self.written(self.row['treatment_value'])}"

    def change(self, end: str = "") -> str:
        """In percent where that is defined, else in points or in the metric's own units."""
        if math.isfinite(self.row["pct_diff"]):
            return percent(self.row[f"pct_diff{end}"])
        return self.write_difference(self.row[f"abs_diff{end}"])

    def write_difference(self, difference: float) -> str:
        """A share's is in percentage points."""
        text = self._decimals.difference(self._scale * difference)
        return with_unit(text, "points" if self.is_share else self.value_unit)

    @property
    def _scale(self) -> int:
        return 100 if self.is_share else 1

    @cached_property
    def _decimals(self) -> Decimals:
        return Decimals.suiting(
            *([self._scale * self.row[name] for name in names] for names in (VALUES, DIFFERENCES))
        )

    def cells(self, alpha: float) -> dict[str, str]:
        """Under the headings of `brief_cells`."""
        return {
            "Statistic": self.name,
            "Control": self.written(self.row["control_value"]),
            "Treatment": self.written(self.row["treatment_value"]),
            "Change": self.change(),
            f"{confidence(alpha)} interval": interval(self.change("_low"), self.change("_high")),
            "p-value": probability(self.row["p_value"]),
        }

    def line(self, alpha: float) -> str:
        if not self.is_known:
            return f"{self.noun}: cannot tell ({status_words(self.row['status'])})"
        bounds = f"{confidence(alpha)} interval {interval(self.change('_low'), self.change('_high'))}"
        about = "about " if self.row["status"] == "approximate" else ""
        bounds = bounds if self.is_tested else "no interval"
        return f"{self.noun}: {about}{self.movement}, {self.change()} ({bounds})"


def is_ratio(row: Row) -> bool:
    return row.get("value_kind") == "ratio"


def statistics_of(rows: list[Row], value_unit: str) -> list[Statistic]:
    """A comparison's statistics. Of values that are all 0 or 1, the rate says everything."""
    mean, *others = rows
    is_rate = any(
        other["statistic"] == "share_nonzero" and mean["finding_alpha"] > other["finding_alpha"]
        for other in others
    )
    if is_rate:
        return [Statistic(mean, is_rate=True)]
    statistics = (Statistic(row, False, value_unit) for row in rows)
    return [one for one in statistics if one.is_known or one.is_ratio or one.row["status"] == "open_bucket"]
