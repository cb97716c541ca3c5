"""Builds the means table: the mean, the share that is not zero, and the share above each threshold."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from conq_sql.inference import cuped, effective_events, few_units, histograms, score_intervals, status
from conq_sql.inference.arm import Arm, Flags, Floats
from conq_sql.inference.variance import degrees_of_freedom, freedom_less
from conq_sql.tables.columns import Columns, Row, records
from conq_sql.tables.covariates import products_with
from conq_sql.tables.effects import MEAN_COLUMNS, table_of
from conq_sql.tables.statistics import KINDS, MEAN, NONZERO, Kind, mean_columns

# To measure their noise, both arms together need this many events on each side of a share; for a mean, that
# are not zero.
_MIN_RARE_EVENTS = 10
# The finding turns to the means once this part of its quantiles cannot move freely.
_MIN_STEPPED = 0.1
# Quantiles that move in steps still give a few false findings, so they free only this part of their alpha.
_FREED_ALPHA = 0.8
_ARMS = ("control", "treatment")
_IN_STEPS = ("tied", "approximate", "open_bucket")
# Values from here on are not added up; see `can_be_summed` in macros/sql/bins.sql.
_ENORMOUS = 1e290


class Statistic(NamedTuple):
    kind: Kind
    threshold: float | None = None


class Measured(NamedTuple):
    value: float = np.nan
    se: float = np.nan
    is_guessed: bool = False
    # With CUPED, the products of its errors by bucket with each anchor's.
    products: tuple[float, ...] = ()


@dataclass(frozen=True)
class ArmMeans:
    arm: Arm
    statistics: Mapping[Statistic, Measured]

    @classmethod
    def of(cls, arm: Arm, cdf: Columns, row: int) -> "ArmMeans":
        """`row` is any of the arm's rows."""
        columns = {name: float(cdf[name][row]) for name in mean_columns(cdf)}

        def measured(name: str) -> Measured:
            products = tuple(float(cdf[column][row]) for column in products_with(name) if column in cdf)
            is_guessed = columns.get(f"{name}_guessed", 0) > 0
            return Measured(columns[name], columns[f"{name}_se"], is_guessed, products)

        if not np.isfinite(columns.get("share_nonzero", np.nan)):
            return cls(arm, _from_the_bins(arm))
        statistics = {Statistic(kind): measured(name) for name, kind in KINDS.items() if not kind.parameter}
        statistics |= {
            Statistic(kind, number): measured(kind.name + name.removeprefix(kind.parameter))
            for kind in KINDS.values()
            for name, number in columns.items()
            if name.partition("_")[0] == kind.parameter and np.isfinite(number)
        }
        return cls(arm, statistics)

    def freedom(self, statistic: Statistic, lost: float = 0) -> float:
        """With strata, that at a share's edge, or for a mean where half of the values' total is reached."""
        arm, level = self.arm, np.array(1 - self.statistics[statistic].value)
        if arm.strata_freedom is not None and not statistic.kind.is_share:
            totals = np.cumsum(np.diff(arm.shares) * np.abs(arm.cells.low / 2 + arm.cells.high / 2))
            level = arm.shares[np.searchsorted(totals, totals[-1] / 2) + 1]
        return float(freedom_less(arm, level, lost) if lost else degrees_of_freedom(arm, level))


def _from_the_bins(arm: Arm) -> dict[Statistic, Measured]:
    """A CDF table of format 1 has the error of a share at its edge, and none for other means."""
    cells, parts = arm.cells, np.diff(arm.shares)
    nonzero = 1 - float(parts[(cells.low == 0) & (cells.high == 0)].sum())
    se = 0.0 if nonzero == 1 else float(arm.cdf_se[0]) if arm.bins[0] == 0 else np.nan
    mean = Measured(float(parts @ (cells.low / 2 + cells.high / 2)), np.nan, True)
    share = Measured(nonzero, se)
    return {Statistic(MEAN): share if is_rate(arm) else mean, Statistic(NONZERO): share}


def is_rate(arm: Arm) -> bool:
    is_plain = not arm.value_kind and len(arm.cells.low) <= 2
    return is_plain and bool(np.isin([arm.cells.low, arm.cells.high], (0, 1)).all())


def drafts(
    control: ArmMeans | None,
    treatment: ArmMeans | None,
    effects: Columns,
    alpha: float,
    regression: cuped.Regression | str,
    needs_nonzero: bool,
) -> Iterator[Row]:
    """The rows of one comparison, as far as they go before `means_table`. `effects` are its quantiles.

    The share that is not zero is left out where it is all the events, unless a rule `needs_nonzero`.
    """
    if control is None or treatment is None:
        yield {"statistic": "mean", "status": effects["status"][0]}
        return
    pair, is_a_rate = {"control": control, "treatment": treatment}, is_rate(control.arm)
    nonzero = min(one.statistics[Statistic(NONZERO)].value for one in pair.values())
    needs_nonzero = needs_nonzero or is_a_rate or nonzero < 1
    chosen = [
        statistic
        for statistic in control.statistics
        if statistic in treatment.statistics and (needs_nonzero or statistic.kind != NONZERO)
    ]
    is_ratio = control.arm.value_kind == "ratio"
    chosen = [Statistic(MEAN)] if is_ratio else chosen
    stepped = 0 if is_ratio else _stepped_part(control.arm, treatment.arm, effects)
    freed = _FREED_ALPHA * alpha * stepped / len(chosen)
    for statistic in chosen:
        row = _draft(pair, statistic, is_share=is_a_rate or statistic.kind.is_share)
        row["finding_alpha"] = alpha * (statistic.kind == MEAN) if is_a_rate or is_ratio else freed
        if isinstance(regression, str):
            yield row | {"cuped_status": regression}
        else:
            yield row | _adjusted(row, pair, statistic, regression)


def share_row(control: Arm, treatment: Arm, shares: tuple[Measured, Measured], alpha: float) -> Row:
    """A row of the means table, without its keys, for any share that was measured in both arms."""
    statistic = Statistic(NONZERO)
    pair = {
        name: ArmMeans(arm, {statistic: share})
        for name, arm, share in zip(_ARMS, (control, treatment), shares, strict=True)
    }
    with np.errstate(all="ignore"):
        [row] = records(means_table([_draft(pair, statistic, is_share=True)], alpha))
    return row


def _draft(pair: Mapping[str, ArmMeans], statistic: Statistic, is_share: bool) -> Row:
    arms = [one.arm for one in pair.values()]
    is_rare = _is_rare(pair, statistic, is_share)
    row: Row = {
        "statistic": statistic.kind.name,
        "threshold": np.nan if statistic.threshold is None else statistic.threshold,
        "status": _status(pair, statistic, is_share, is_rare),
        "is_share": is_share,
        "is_rare": is_rare,
        "is_sparse": min(one.statistics[Statistic(NONZERO)].value for one in pair.values()) < 0.5,
        "is_nonnegative": is_share or arms[0].cells.low[0] >= 0,
    }
    # A few occurrences cannot show whether a unit's events go together, so each unit counts as one trial.
    is_unmeasured = is_share and (
        is_rare or all(one.statistics[statistic].value in (0, 1) for one in pair.values())
    )
    for name, one in pair.items():
        value, se, *_ = one.statistics[statistic]
        row |= {f"{name}_value": value, f"{name}_se": se, f"{name}_own_se": se}
        row |= {f"{name}_events": one.arm.events, f"{name}_freedom": one.freedom(statistic)}
        if known := _range(one.arm, statistic):
            row |= {f"{name}_below": max(value - known[0], 0), f"{name}_above": max(known[1] - value, 0)}
        row[f"{name}_most_trials"] = one.arm.effective_units if is_unmeasured else np.inf
    row |= _sizes(pair, statistic, is_share)
    return row | _pooled(row, pair) if few_units.is_pooled(*arms) else row


def _sizes(pair: Mapping[str, ArmMeans], statistic: Statistic, is_share: bool) -> Row:
    """The columns of a draft that say how much each arm's events tell."""
    arms, own = [one.arm for one in pair.values()], [one.statistics[statistic] for one in pair.values()]
    found = [
        effective_events.at_levels(arm, np.array(1 - one.value))
        if is_share
        else effective_events.of_the_mean(arm)
        for arm, one in zip(arms, own, strict=True)
    ]
    sizes: Row = {}
    for index, name in enumerate(pair):
        other = 1 - index
        lent = effective_events.of_a_lender(
            arms[index], arms[other], found[index], found[other], own[index].se
        )
        sizes |= {f"{name}_efficiency": float(found[index].efficiency), f"{name}_lent_events": float(lent)}
    return sizes


def _range(arm: Arm, statistic: Statistic) -> tuple[float, float] | None:
    """The least and the most that it could be, where a histogram's buckets leave that open."""
    if not histograms.has_coarse_cells(arm):
        return None
    if statistic.kind.is_share:
        return histograms.range_of_a_share(arm, statistic.threshold)
    return histograms.range_of_the_mean(arm)


def _pooled(row: Row, pair: Mapping[str, ArmMeans]) -> Row:
    """The columns of a draft that change when the arms share one variance."""
    arms = [one.arm for one in pair.values()]
    values, errors = (np.array([row[f"{name}_{part}"] for name in pair]) for part in ("value", "se"))
    # An effect changes an arm's error in proportion to these, so the arms share what is left.
    if row["is_share"]:
        scales = np.sqrt(values * (1 - values))
    elif row["is_nonnegative"]:
        scales = np.sqrt(values) if row["is_sparse"] else values
    else:
        scales = np.full(2, np.fmax(*errors))
    if np.isnan(errors).all():
        return {}
    relative = (errors / scales) ** 2
    if row["is_share"] and not scales.all():
        # An arm in which nothing varies has no say, and the other's few units may agree by chance.
        relative = np.maximum(relative, [1 / arm.events for arm in arms])
    changed: Row = {"is_pooled": True}
    for index, name in enumerate(pair):
        other = 1 - index
        variance = few_units.pooled_variance(arms[index], arms[other], relative[index], relative[other])
        changed[f"{name}_se"] = changed[f"{name}_own_se"] = scales[index] * np.sqrt(np.nan_to_num(variance))
        changed[f"{name}_freedom"] = few_units.pooled_freedom(*arms)
    return changed


def _adjusted(
    row: Row, pair: Mapping[str, ArmMeans], statistic: Statistic, regression: cuped.Regression
) -> Row:
    """The columns of a draft that CUPED changes."""
    own = [one.statistics[statistic] for one in pair.values()]
    numbers = np.array([[one.value, one.se, *one.products] for one in own])
    if row["is_rare"]:
        return {"cuped_status": "too_rare"}
    if numbers.shape[1] != 2 + len(regression.inverse) or not np.isfinite(numbers).all():
        return {"cuped_status": "approximate"}
    # Means are brought near 1, so that no square overflows.
    scale = np.abs(numbers[:, :2]).max() or 1.0
    values, variance, products = (
        numbers[:, :1] / scale,
        (numbers[:, 1:2] / scale) ** 2,
        numbers[:, 2:] / scale,
    )
    buckets = np.array([[one.arm.occupied_buckets] for one in pair.values()])
    fit = regression.fit(variance, variance * (buckets - 1) / buckets, products[:, None])
    values = values - fit.shift
    if (row["is_nonnegative"] and values.min() <= 0) or (row["is_share"] and values.max() * scale >= 1):
        return {"cuped_status": "too_rare"}
    left = fit.variance * (fit.widening(1 / values) if values.min() > 0 else 1)
    changed: Row = {"cuped_status": cuped.ADJUSTED, "variance_reduction": 1 - left.sum() / variance.sum()}
    for index, (name, one) in enumerate(pair.items()):
        parts = {"value": values, "se": np.sqrt(left), "own_se": np.sqrt(fit.own_variance)}
        changed |= {f"{name}_{part}": scale * by_arm[index, 0] for part, by_arm in parts.items()}
        changed[f"{name}_freedom"] = one.freedom(statistic, regression.lost_freedom[index])
    return changed


def _stepped_part(control: Arm, treatment: Arm, effects: Columns) -> float:
    """The part of the levels at which one value holds more events than a standard error of the CDF."""
    levels, is_stepped = effects["quantile"], np.isin(effects["status"], _IN_STEPS)
    for arm in (control, treatment):
        cell = arm.cell_at(levels)
        part = arm.shares[cell + 1] - arm.shares[cell]
        is_repeated = (arm.cells.low == arm.cells.high)[cell] & (arm.cell_events[cell] >= _MIN_RARE_EVENTS)
        is_stepped = is_stepped | (is_repeated & (part > arm.se_at(levels)))
    return float(is_stepped.mean()) if is_stepped.mean() >= _MIN_STEPPED else 0.0


def _is_rare(pair: Mapping[str, ArmMeans], statistic: Statistic, is_share: bool) -> bool:
    counted = statistic if is_share else Statistic(NONZERO)
    inside = sum(
        float(one.arm.events_around(np.array(1 - one.statistics[counted].value))[1]) for one in pair.values()
    )
    outside = sum(one.arm.events for one in pair.values()) - inside
    return round(min(inside, outside) if is_share else inside) < _MIN_RARE_EVENTS


def _status(pair: Mapping[str, ArmMeans], statistic: Statistic, is_share: bool, is_rare: bool) -> str:
    """All but `nonpositive`, which takes the interval to tell."""
    arms, own = [one.arm for one in pair.values()], [one.statistics[statistic] for one in pair.values()]
    of_units = status.of_units(*arms)
    reasons = {
        "no_denominator": any(
            np.isnan(one.value) and arm.value_kind == "ratio" and np.abs(arm.cells.high).max() < _ENORMOUS
            for one, arm in zip(own, arms, strict=True)
        ),
        "open_bucket": any(np.isnan(one.value) for one in own) and histograms.unbounded(arms[0].cells).any(),
        "too_large": any(np.isnan(one.value) for one in own),
        "too_few_units": of_units == "too_few_units",
        "too_few_events": is_rare and not is_share,
        "heavy_units": of_units == "heavy_units" and not is_rare,
        "approximate": any(
            one.is_guessed or _range(arm, statistic) or (np.isnan(one.se) and arm.occupied_buckets > 1)
            for one, arm in zip(own, arms, strict=True)
        ),
        "few_events": is_rare,
    }
    return next((name for name, applies in reasons.items() if applies), of_units)


def means_table(rows: list[Row], alpha: float) -> Columns:
    """The means table from drafts that have their keys, with `q_value` and `segments_p_value` left empty."""
    table = table_of(rows, MEAN_COLUMNS)

    def column(name: str) -> Floats:
        return np.array([row.get(name, np.nan) for row in rows], dtype=np.float64)

    def estimates(arm: str, shift: Floats | float = 0) -> score_intervals.Estimates:
        parts = ("value", "se", "events", "efficiency", "lent_events", "freedom", "most_trials")
        value, se, events, efficiency, lent, freedom, most_trials = (
            column(f"{arm}_{part}") for part in parts
        )
        value = np.where(shift == 0, value, np.clip(value + shift, floor, np.where(is_share, 1, np.inf)))
        is_pooled = column("is_pooled") == 1
        return score_intervals.Estimates(value, se, events, efficiency, lent, freedom, is_pooled, most_trials)

    def compared(control: score_intervals.Estimates, treatment: score_intervals.Estimates) -> Columns:
        numbers = score_intervals.compare(control, treatment, is_share, floor == 0, alpha)
        # A few large amounts raise a mean's variance far faster than a score interval allows for.
        students = score_intervals.compare(control, treatment, is_share, is_share, alpha)
        numbers = score_intervals.no_narrower_than(numbers, students, ~is_share & (column("is_sparse") == 1))
        alone = (
            replace(control, se=column("control_own_se")),
            replace(treatment, se=column("treatment_own_se")),
        )
        return numbers | score_intervals.own_intervals(*alone, is_share, floor == 0, alpha)

    is_share, statuses = column("is_share") == 1, table["status"]
    floor = np.where(column("is_nonnegative") == 1, 0, -np.inf)
    control, treatment = estimates("control"), estimates("treatment")
    numbers = compared(control, treatment)
    if (has_a_range := np.isfinite(column("control_below")) | np.isfinite(column("treatment_below"))).any():
        least = {arm: estimates(arm, -np.nan_to_num(column(f"{arm}_below"))) for arm in _ARMS}
        most = {arm: estimates(arm, np.nan_to_num(column(f"{arm}_above"))) for arm in _ARMS}
        lowest, highest = (most["control"], least["treatment"]), (least["control"], most["treatment"])
        is_apart = (lowest[1].value > lowest[0].value) | (highest[1].value < highest[0].value)
        wider = histograms.over_the_range(compared(*lowest), numbers, compared(*highest), is_apart)
        numbers = {name: np.where(has_a_range, wider[name], values) for name, values in numbers.items()}
    numbers |= _worst_case(table, numbers, is_share)
    is_tested = np.isin(
        statuses, ("ok", "few_units", "few_events", "heavy_units", "approximate")
    ) & np.isfinite(control.se + treatment.se)
    table |= {name: np.where(is_tested, values, np.nan) for name, values in numbers.items()}

    table["abs_diff"] = treatment.value - control.value
    nonpositive = is_tested & np.isnan(table["pct_diff_se"])
    table["pct_diff"] = np.where(
        (control.value > 0) & ~nonpositive, 100 * table["abs_diff"] / control.value, np.nan
    )
    statuses[nonpositive & np.isin(statuses, ("ok", "few_units"))] = "nonpositive"
    return table


def _worst_case(table: Columns, numbers: Columns, is_share: Flags) -> Columns:
    """The missing events could all be inside a share or all outside. They could move a mean anywhere."""
    bounds = {side: numbers[f"abs_diff_{side}"] for side in ("low", "high")}
    for arm, rises, falls in (("treatment", "high", "low"), ("control", "low", "high")):
        missing, value = np.nan_to_num(table[f"{arm}_missing"]), table[f"{arm}_value"]
        sign = 1 if arm == "treatment" else -1
        bounds[rises] = bounds[rises] + sign * missing * (1 - value)
        bounds[falls] = bounds[falls] - sign * missing * value
    applies = is_share & (np.isfinite(table["control_missing"]) | np.isfinite(table["treatment_missing"]))
    return {f"worst_case_{side}": np.where(applies, bound, np.nan) for side, bound in bounds.items()}
