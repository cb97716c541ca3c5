"""Reads one slice of the CDF table (an experiment, metric and segment) into its arms."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from conq_sql.inference.arm import MOST_DECIMALS, Arm, Cells, Covariates, Flags, Floats, Indices
from conq_sql.inference.histograms import merged_cells
from conq_sql.inference.piles import mean_around, pile_values
from conq_sql.tables.columns import Columns
from conq_sql.tables.covariates import COVARIATE_COLUMNS, PRODUCTS, SHARES, products_with
from conq_sql.tables.statistics import TRAITS, VALUE_KINDS

_PER_BIN = ("bin", "events", "low", "high", "cdf", "cdf_se")
_PER_ARM = (
    *("arm_events", "occupied_buckets", "effective_buckets", "variance_buckets"),
    *("replicates", "digits", "buckets"),
)
_MAY_BE_BLANK = ("cdf_se", "strata_freedom")
# A point mass is a bin with this many events, and this many times the mean of the four bins around it.
_POINT_MASS_EVENTS = 30
_POINT_MASS_HEIGHT = 3

ArmRows = dict[str, Floats]


def arm_rows(cdf: Columns, rows: Indices) -> ArmRows:
    """One arm's numbers in bin order."""
    rows = rows[np.argsort(cdf["bin"][rows])]
    has_covariates = "pre_events" in cdf and np.isfinite(cdf["pre_events"][rows]).any()
    names = _PER_BIN + _PER_ARM + (COVARIATE_COLUMNS if has_covariates else ())
    found = {name: cdf[name][rows].astype(np.float64) for name in names}
    # These are blank in the rows of a metric that lacks them.
    optional = {
        name: cdf[name][rows].astype(np.float64)
        for name in ("weight", "strata_freedom", *TRAITS)
        if name in cdf
    }
    return found | {name: values for name, values in optional.items() if np.isfinite(values).any()}


def weight_of(rows: ArmRows) -> Floats:
    """The events that each row stands for."""
    return rows.get("weight", rows["events"])


def value_kind(rows: Mapping[str, ArmRows]) -> str:
    return next((kind for trait, kind in VALUE_KINDS.items() for arm in rows.values() if trait in arm), "")


def read_arms(rows: Mapping[str, ArmRows]) -> dict[str, Arm] | None:
    """The slice's arms on shared cells, or None if its rows cannot be a whole CDF table."""
    if not all(map(_is_whole, rows.values())):
        return None
    if np.ptp(np.concatenate([arm["digits"] for arm in rows.values()])):
        return None
    pooled = {name: np.concatenate([arm[name] for arm in rows.values()]) for name in _PER_BIN[:4]}
    cells, cell_of_row = _shared_cells(pooled)
    if is_histogram := value_kind(rows) == "histogram":
        cells, places = merged_cells(cells, next(iter(rows.values()))["digits"][0])
        cell_of_row = places[cell_of_row]
    if (cells.high[:-1] > cells.low[1:]).any():
        return None
    piles = {
        variant: np.zeros(0) if is_histogram else pile_values(arm, pooled, cells.step)
        for variant, arm in rows.items()
    }
    # One arm's pile can be too small to stand out among the events of all arms.
    has_a_pile = np.zeros(len(cells.low), dtype=bool)
    has_a_pile[np.searchsorted(cells.high, np.concatenate(list(piles.values())))] = True
    cells = replace(cells, has_point_mass=cells.has_point_mass | has_a_pile)
    ends = np.cumsum([len(arm["bin"]) for arm in rows.values()])
    return {
        variant: _arm(arm, cells, cell_of_row[end - len(arm["bin"]) : end], piles[variant])
        for (variant, arm), end in zip(rows.items(), ends, strict=True)
    }


def _is_whole(arm: ArmRows) -> bool:
    if not all(np.isfinite(values).all() for name, values in arm.items() if name not in _MAY_BE_BLANK):
        return False
    running = np.cumsum(weight_of(arm))
    return bool(
        (arm["events"] > 0).all()
        and (weight_of(arm) > 0).all()
        and (arm["bin"][1:] > arm["bin"][:-1]).all()
        and (arm["low"] <= arm["high"]).all()
        and (arm["arm_events"] == arm["events"].sum()).all()
        and np.abs(arm["cdf"] - running / running[-1]).max() < 1e-5
        and min(arm["effective_buckets"][0], arm["variance_buckets"][0]) > 0
        and (arm["occupied_buckets"][0] < 2 or ((arm["cdf_se"] >= 0) & (arm["cdf_se"] <= 1)).all())
    )


def _shared_cells(pooled: ArmRows) -> tuple[Cells, Indices]:
    """One cell per bin, with edges pooled over the arms so that chance edges cannot look like an effect.

    Where every arm has a single value in a bin nothing needs interpolating, and each value is a cell.
    """
    order = np.lexsort((pooled["low"], pooled["bin"]))
    bins, events, low, high = (pooled[name][order] for name in _PER_BIN[:4])
    opens_bin = np.append(True, bins[1:] != bins[:-1])
    bin_starts, bin_of_row = np.flatnonzero(opens_bin), np.cumsum(opens_bin) - 1
    exact = np.logical_and.reduceat(low == high, bin_starts)[bin_of_row]
    opens_cell = opens_bin | (exact & np.append(True, low[1:] != low[:-1]))
    starts = np.flatnonzero(opens_cell)
    has_point_mass = _point_masses(bins[bin_starts], np.add.reduceat(events, bin_starts))[bin_of_row[starts]]
    cell_of_row = np.empty(len(order), dtype=np.intp)
    cell_of_row[order] = np.cumsum(opens_cell) - 1
    return Cells(
        low[starts], np.maximum.reduceat(high, starts), has_point_mass, _step(low, high)
    ), cell_of_row


def _step(low: Floats, high: Floats) -> float:
    """The greatest step that all the edges lie on, such as 1 for whole numbers, or else 0."""
    edges = np.append(low, high)
    if (low == high).all() or np.abs(edges).max() >= 1e9:
        return 0.0
    scaled = edges * 10**MOST_DECIMALS
    whole = np.round(scaled)
    if np.abs(scaled - whole).max() > 1e-3 + 1e-15 * np.abs(whole).max():
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**MOST_DECIMALS


def _point_masses(bins: Floats, events: Floats) -> Flags:
    around = mean_around(bins, events)
    has_point_mass: Flags = (events >= _POINT_MASS_EVENTS) & (events > _POINT_MASS_HEIGHT * around)
    return has_point_mass


def _arm(rows: ArmRows, cells: Cells, cell_of_row: Indices, piles: Floats) -> Arm:
    # Shares come from the counts, which are exact on every engine and in every export.
    def shares_of(amounts: Floats) -> Floats:
        running = np.cumsum(np.bincount(cell_of_row + 1, amounts, len(cells.low) + 1))
        return np.asarray(running / running[-1])

    shares, running = shares_of(weight_of(rows)), np.cumsum(weight_of(rows))
    if is_stratified := "is_stratified" in rows:
        # Weights have 12 digits. All arms must agree on a level that lies exactly between two strata.
        shares = np.round(shares, 10)
    return Arm(
        cells=cells,
        shares=shares,
        bins=rows["bin"],
        cdf=running / running[-1],
        cdf_se=rows["cdf_se"],
        events=float(rows["arm_events"][0]),
        occupied_buckets=float(rows["occupied_buckets"][0]),
        effective_buckets=float(rows["effective_buckets"][0]),
        variance_buckets=float(rows["variance_buckets"][0]),
        replicates=float(rows["replicates"][0]),
        digits=float(rows["digits"][0]),
        buckets=float(rows["buckets"][0]),
        piles=piles,
        covariates=_covariates(rows) if "pre_events" in rows else None,
        sampled_shares=shares_of(rows["events"]) if "weight" in rows else None,
        weight=float(running[-1]),
        value_kind=value_kind({"": rows}),
        is_stratified=is_stratified,
        strata_freedom=rows.get("strata_freedom"),
    )


def _covariates(rows: ArmRows) -> Covariates:
    return Covariates(
        events=float(rows["pre_events"][0]),
        buckets=float(rows["pre_buckets"][0]),
        shares=np.array([rows[name][0] for name in SHARES]),
        products=np.array([[rows[name][0] for name in names] for names in PRODUCTS]),
        cdf_squares=rows["cdf_squares"],
        cdf_products=np.column_stack([rows[name] for name in products_with("cdf")]),
    )
