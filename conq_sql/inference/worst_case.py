"""Lee's bounds: what the effect could be if the events that one arm lacks were its highest or its lowest."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np

from conq_sql.inference import woodruff
from conq_sql.inference.variance import ArmAtLevels, Pair, critical_t, satterthwaite
from conq_sql.tables import gaps
from conq_sql.tables.columns import Columns, Row
from conq_sql.tables.keys import EVERYONE


@dataclass(frozen=True)
class Missing:
    """The share of its events that each arm of a comparison lacks."""

    control: float = 0.0
    treatment: float = 0.0

    @classmethod
    def of(cls, control_ratio: float, treatment_ratio: float) -> "Missing":
        """From what each arm keeps against a common reference; NaN where nothing is amiss."""
        control, treatment = (1.0 if math.isnan(kept) else kept for kept in (control_ratio, treatment_ratio))
        return cls(max(1 - control / treatment, 0.0), max(1 - treatment / control, 0.0))

    @classmethod
    def found_by(cls, checks: Iterable[Row], arms: tuple[str, str], events: Mapping[str, float]) -> "Missing":
        """From the health rows that size a gap, for a control and a treatment. `events` has every arm's."""
        counted = np.array([events.get(arm, 1) for arm in arms])
        lacking, without_values, in_two_arms = np.zeros(2), np.zeros(2), 0.0
        for row in checks:
            size = gaps.size_of(row) or 0
            applies = np.array([row["variant"] in (arm, EVERYONE) for arm in arms])
            if row["measure"] == gaps.TWO_ARMS:
                in_two_arms = max(in_two_arms, min(size, 1 - 1e-6))
            elif row["measure"] in gaps.LOST_VALUES:
                without_values += size * applies
            else:
                lacking = np.maximum(lacking, astuple(cls.of(*np.where(applies, size, np.nan))))
        # These checks can all be seeing the same events, but none of them sees the units in two arms.
        lacking = np.maximum(lacking, without_values / (without_values + counted))
        dropped = cls(in_two_arms, in_two_arms).within(*counted / max(sum(events.values()), 1))
        return cls(*1 - (1 - lacking) * (1 - np.array(astuple(dropped))))

    def within(self, control_part: float, treatment_part: float) -> "Missing":
        """For a segment that holds these parts of the arms. All that an arm lacks may belong to it."""

        def share(missing: float, part: float) -> float:
            return missing and missing / (missing + part * (1 - missing))

        return Missing(share(self.control, control_part), share(self.treatment, treatment_part))


@dataclass(frozen=True)
class Extreme:
    """The values of the missing events that would make the effect highest (`sign` 1) or lowest (-1)."""

    missing: Missing
    sign: int

    def moved(self, pair: Pair) -> Pair:
        return _moved(pair[0], self.missing.control, -self.sign), _moved(
            pair[1], self.missing.treatment, self.sign
        )

    def share(self, row: Row, rises: int = 1) -> Row:
        """The row of a share, with the missing events all inside it or all outside.

        `rises` is -1 for a share that falls as the values rise.
        """
        lacks, sign = self.missing, self.sign * rises

        def of_control(share: float) -> float:
            return share * (1 - lacks.control) + lacks.control * (sign < 0)

        base = of_control(row["control_value"])
        value = row["treatment_value"] * (1 - lacks.treatment) + lacks.treatment * (sign > 0)
        moved = {f"control_{end}": of_control(row[f"control_{end}"]) for end in ("low", "high")}
        moved |= {"control_value": base, "treatment_value": value}
        # A share that moves towards a half varies more.
        seen = (np.clip(0.5, row[f"{arm}_low"], row[f"{arm}_high"]) for arm in ("control", "treatment"))
        growth = [new * (1 - new) / (old * (1 - old)) for new, old in zip((base, value), seen, strict=True)]
        widening = np.sqrt(np.max([1, *growth]))
        ratio = row["treatment_value"] / row["control_value"] if row["control_value"] > 0 else math.nan
        for end in ("", "_low", "_high"):
            moved[f"abs_diff{end}"] = value - base + widening * (row[f"abs_diff{end}"] - row["abs_diff"])
            error = widening * (1 + row[f"pct_diff{end}"] / 100 - ratio) * row["control_value"]
            moved[f"pct_diff{end}"] = 100 * ((value + error) / base - 1) if base > 0 else math.nan
        return row | moved


def worst_case(control: ArmAtLevels, treatment: ArmAtLevels, missing: Missing, band_alpha: float) -> Columns:
    """The band of the difference, widened for whatever values the missing events had. NaN is no bound."""
    t = critical_t(satterthwaite(control, treatment), band_alpha)
    columns = {}
    for side, sign in (("low", -1), ("high", 1)):
        below, above = Extreme(missing, sign).moved((control, treatment))
        is_open = below.runs_out(-sign * t) | above.runs_out(sign * t)
        columns[f"worst_case_{side}"] = np.where(
            is_open, np.nan, woodruff.bounds(below, above, t)["abs", side]
        )
    return columns


def _moved(at_levels: ArmAtLevels, missing: float, sign: int) -> ArmAtLevels:
    """The arm at the levels of its true quantiles, if it lacks its highest (1) or lowest (-1) events."""
    levels = (at_levels.levels - (missing if sign < 0 else 0)) / (1 - missing)
    return replace(at_levels, levels=levels, se=np.fmax(at_levels.arm.se_at(levels), at_levels.se))
