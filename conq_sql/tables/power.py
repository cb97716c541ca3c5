"""What a power analysis is asked, and what it answers."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from conq_sql.tables.columns import Columns, Row, to_pandas
from conq_sql.tables.statistics import KINDS, RATE, RATIO, Kind


@dataclass(frozen=True)
class Design:
    """The experiment that is being planned."""

    # In percent, and negative for a fall. None asks only what can be detected.
    effect: float | None
    power: float
    alpha: float
    # Each arm's share of the enrolled units. The control comes first.
    split: Mapping[str, float]
    traffic: float
    sequential: bool
    max_days: int
    # Those of the analysis that will read the experiment.
    buckets: int

    @property
    def size(self) -> float:
        return math.nan if self.effect is None else abs(self.effect)

    @property
    def treatments(self) -> int:
        return len(self.split) - 1

    @property
    def compared_shares(self) -> tuple[float, float]:
        """Those of the control and of the smallest treatment, which is the last to get its answer."""
        control, *treatments = self.split.values()
        return control, min(treatments)

    @property
    def is_even(self) -> bool:
        return len(set(self.split.values())) == 1

    def evenly_split(self) -> "Design":
        return replace(self, split=dict.fromkeys(self.split, 1 / len(self.split)))


@dataclass(frozen=True)
class Target:
    """A metric's percentile, or one of its statistics."""

    metric: str
    quantile: float | None = None
    statistic: str | None = None
    threshold: float | None = None
    # "rate" or "ratio" where the mean is one of those. It only changes the words.
    value_kind: str = field(default="", compare=False)

    @property
    def kind(self) -> Kind | None:
        """None for a percentile."""
        return {"rate": RATE, "ratio": RATIO}.get(self.value_kind) or KINDS.get(self.statistic or "")

    @property
    def is_share(self) -> bool:
        return bool(self.kind and self.kind.is_share)

    @property
    def key(self) -> Row:
        return {name: getattr(self, name) for name in ("metric", "quantile", "statistic", "threshold")}


@dataclass(frozen=True)
class Need:
    """What it takes to detect the effect in one target. docs/reference/power.md describes the fields."""

    target: Target
    value: float
    status: str
    days: int | None = None
    units: float = math.nan
    mde_pct: float = math.nan
    extrapolated: bool = False
    # Where it is out of reach: the share of today's traffic that would do, and in how many days.
    traffic_needed: float = math.nan
    traffic_days: int | None = None
    days_if_even: int | None = None
    # The part of the last day's variance that lies between units, which is the most that CUPED can remove.
    between_units: float = math.nan

    @property
    def row(self) -> Row:
        names = (
            "days",
            "units",
            "mde_pct",
            "extrapolated",
            "status",
            "value",
            "traffic_needed",
            "traffic_days",
        )
        row = {name: _plain(getattr(self, name)) for name in names}
        return self.target.key | row | {"units": row["units"] and math.ceil(row["units"])}


@dataclass(frozen=True)
class Curve:
    """One target's minimum detectable effect after each day, from day 1 on."""

    target: Target
    status: str
    value: float
    units: Sequence[float]
    mde_pct: Sequence[float]
    known_days: int

    @property
    def rows(self) -> list[Row]:
        return [
            self.target.key
            | {
                "days": day,
                "units": round(units),
                "mde_pct": _plain(mde),
                "extrapolated": day > self.known_days,
            }
            for day, (units, mde) in enumerate(zip(self.units, self.mde_pct, strict=True), start=1)
        ]


@dataclass(frozen=True)
class DailyPlan:
    """The plan for the primary. `planned_days` makes an experiment sequential, whatever was asked for."""

    # The shortest plan that keeps the power; None if there is none.
    days: int | None
    # The power of a plan that is only as long as one look at the end needs.
    power_if_unchanged: float


@dataclass(frozen=True, repr=False, eq=False)
class PowerTables:
    design: Design
    curves: Sequence[Curve]
    # The target that the answer leads with, and that the plan is for.
    primary: Target
    # These are empty without an effect. The alternatives are usual percentiles that were not asked for.
    target_needs: Sequence[Need]
    alternatives: Sequence[Need]
    plan: DailyPlan | None
    # What to call a unit, such as "user".
    noun: str
    # The metrics that CUPED adjusts, and what each metric's values are in.
    adjusted: Collection[str]
    value_units: Mapping[str, str]
    # The health rows that count what was left out, and remarks on the history.
    health: list[Row]
    notes: list[str]

    @property
    def rows(self) -> list[Row]:
        """One dict per metric, quantile or statistic, and number of days: the minimum detectable effect."""
        return [row for curve in self.curves for row in curve.rows]

    @property
    def needs(self) -> list[Row]:
        """One dict per metric and quantile or statistic: the days and the units that the effect needs."""
        return [need.row for need in self.target_needs]

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(curve.target.metric for curve in self.curves))

    @property
    def planned_days(self) -> int | None:
        """The length to configure for the primary, which allows for reading the experiment every day."""
        return self.plan.days if self.plan else None

    def to_dicts(self) -> list[Row]:
        return self.rows

    def to_pandas(self) -> Any:
        """The rows as a pandas DataFrame. A missing number is `pandas.NA`."""
        return to_pandas(as_columns(self.rows))


def as_columns(rows: Sequence[Row]) -> Columns:
    """Whole numbers stay whole, unless one of them is missing."""
    columns: Columns = {}
    for name in rows[0] if rows else ():
        values = [row[name] for row in rows]
        is_text = name in ("metric", "statistic", "status")
        columns[name] = np.array(values, dtype=object if is_text else float if None in values else None)
    return columns


def _plain(value: Any) -> Any:
    """Python's own number, or None for a missing one."""
    return (float(value) if math.isfinite(value) else None) if isinstance(value, float) else value
