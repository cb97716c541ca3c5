"""What a search for segments holds. conq_sql/explanation.py adds the ways to show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from conq_sql.tables.columns import Columns, Row, concatenate, rows_where, to_pandas, to_rows
from conq_sql.tables.keys import OVERALL
from conq_sql.tables.results import ResultTables

# Pairs of a column's place and a label: none for everyone, one for a label, and two for a pair.
Segment = tuple[tuple[int, str], ...]

# In a search's curves, this dimension has each finding under its rank, and everyone else under `REST`.
FINDING, REST = "finding", "0"
_EVERYONE_ELSE = "(everyone else)"
_COMPARISON = {"experiment": object, "metric": object, "control": object, "treatment": object}
_SEGMENT_COLUMNS = _COMPARISON | {"rank": int, "dimension": object, "segment": object}
_SEGMENT_COLUMNS |= {"share": float, "p_value": float, "direction": object, "candidates": int}
_MIX_COLUMNS = _COMPARISON | {"dimension": object, "label": object}
_MIX_COLUMNS |= dict.fromkeys(("control_share", "treatment_share", "p_value"), float)
_AT_A_FIXED_MIX = ("quantile", "pct_diff", "pct_diff_low", "pct_diff_high")


@dataclass(frozen=True)
class FoundSegment:
    rank: int
    # By column.
    labels: Mapping[str, str]
    share: float
    p_value: float
    # 1 if the treatment raises it more than it raises the rest, and -1 if less.
    sign: int
    # Whether the mean shows that more clearly than the typical value does.
    is_by_mean: bool

    @property
    def names(self) -> dict[str, str]:
        """As the dimension and the segment of a table."""
        return {"dimension": "+".join(self.labels), "segment": "+".join(self.labels.values())}


@dataclass(frozen=True)
class ShiftedColumn:
    dimension: str
    # The label whose share of the events moved most.
    label: str
    control_share: float
    treatment_share: float
    p_value: float
    # Whether the segments were compared at a fixed mix of it.
    is_balanced: bool
    # The whole population's effects at a fixed mix of it, or else why there are none.
    fixed: ResultTables | str


@dataclass(frozen=True)
class Search:
    """The search of one treatment against its control."""

    experiment: str
    metric: str
    control: str
    treatment: str
    # The effects on everyone, on each finding and on everyone else.
    curves: ResultTables
    found: Sequence[FoundSegment]
    shifted: Sequence[ShiftedColumn]
    candidates: int
    # On what the search could not cover.
    notes: Sequence[str]

    @property
    def key(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in _COMPARISON}

    def share_of(self, segment: str) -> float:
        """Of a segment of the curves."""
        shares = {str(one.rank): one.share for one in self.found}
        return {OVERALL: 1, REST: 1 - sum(shares.values()), **shares}[segment]


@dataclass(frozen=True, repr=False, eq=False)
class ExplanationTables:
    # What `analyze` gives without segments, with the health checks.
    overall: ResultTables
    columns: Sequence[str]
    searches: Sequence[Search]

    @property
    def health(self) -> list[Row]:
        return self.overall.health

    @property
    def segments(self) -> list[Row]:
        """One dict per segment whose effect differs from everyone else's, strongest first."""
        rows = [
            {"segment": dict(one.labels), "share": one.share, "p_value": one.p_value, "rank": one.rank}
            | {"direction": "higher" if one.sign > 0 else "lower", "candidates": search.candidates}
            | search.key
            | _curve(search.curves, str(one.rank), one.names)
            for search in self.searches
            for one in search.found
        ]
        return sorted(rows, key=lambda row: row["p_value"])

    @property
    def rest(self) -> list[Row]:
        """One dict per treatment that has findings: the share of everyone else, and the effect on them."""
        names = dict.fromkeys(("dimension", "segment"), _EVERYONE_ELSE)
        return [
            {"share": search.share_of(REST)} | search.key | _curve(search.curves, REST, names)
            for search in self.searches
            if search.found
        ]

    @property
    def mix(self) -> list[Row]:
        """One dict per column whose mix differs between the arms, with the effect at a fixed mix."""
        return [
            {name: getattr(one, name) for name in _MIX_COLUMNS if name not in _COMPARISON}
            | search.key
            | _at_a_fixed_mix(one.fixed)
            for search in self.searches
            for one in search.shifted
        ]

    @property
    def effects(self) -> Columns:
        """The effects table of everyone, each finding and everyone else, with their `rank` and `share`."""
        return concatenate([_named(search, search.curves.effects) for search in self.searches])

    @property
    def mean_table(self) -> Columns:
        return concatenate([_named(search, search.curves.mean_table) for search in self.searches])

    @property
    def segment_table(self) -> Columns:
        """`segments` without the curves, and with each segment as text."""
        rows = [
            row | {"dimension": "+".join(row["segment"]), "segment": "+".join(row["segment"].values())}
            for row in self.segments
        ]
        return _table(rows, _SEGMENT_COLUMNS)

    @property
    def mix_table(self) -> Columns:
        return _table(self.mix, _MIX_COLUMNS | dict.fromkeys(_AT_A_FIXED_MIX, float))

    @property
    def means(self) -> list[Row]:
        return to_rows(self.mean_table)

    def to_dicts(self) -> list[Row]:
        """The effects as dicts. A missing number is None."""
        return to_rows(self.effects)

    def to_pandas(self) -> Any:
        """The effects as a pandas DataFrame. A missing number is `pandas.NA`."""
        return to_pandas(self.effects)


def _curve(result: ResultTables, segment: str, names: Mapping[str, str]) -> Row:
    tables = {"effects": result.effects, "means": result.mean_table}
    return {
        key: [row | dict(names) for row in to_rows(rows_where(table, table["segment"] == segment))]
        for key, table in tables.items()
    }


def _at_a_fixed_mix(fixed: ResultTables | str) -> Row:
    """The curve, and beside it the row nearest the median, or the only row of a ratio."""
    curve = {"effects": [], "means": []} if isinstance(fixed, str) else _curve(fixed, OVERALL, {})
    nearest = sorted(curve["effects"], key=lambda row: abs(row["quantile"] - 0.5))
    row: Row = next(iter(nearest or curve["means"]), {})
    return {name: row.get(name) for name in _AT_A_FIXED_MIX} | curve


def _named(search: Search, table: Columns) -> Columns:
    names = {str(one.rank): one.names for one in search.found}
    names |= {REST: dict.fromkeys(("dimension", "segment"), _EVERYONE_ELSE)}
    names |= {OVERALL: dict.fromkeys(("dimension", "segment"), OVERALL)}
    segments = table["segment"].tolist()
    named = {key: np.array([names[one][key] for one in segments], dtype=object) for key in names[REST]}
    ranks = np.array([np.nan if one in (OVERALL, REST) else int(one) for one in segments], dtype=float)
    shares = np.array([search.share_of(one) for one in segments], dtype=float)
    return table | named | {"rank": ranks, "share": shares}


def _table(rows: Sequence[Row], types: Mapping[str, type]) -> Columns:
    return {name: np.array([row[name] for row in rows], dtype=kind) for name, kind in types.items()}
