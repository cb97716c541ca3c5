"""Measures the noise of each percentile, mean and share in past events, as of some days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtr, ndtri

from conq_sql.inference import adjusted_levels, cuped, histograms, means, ties
from conq_sql.inference.arm import Arm, Floats
from conq_sql.inference.power_scales import (
    LogScale,
    PercentileScale,
    Scale,
    ShareScale,
    StraightScale,
    density_at,
)
from conq_sql.inference.slices import arm_rows, read_arms
from conq_sql.inference.status import MIN_EVENTS_BEYOND
from conq_sql.inference.variance import arms_at_levels
from conq_sql.tables.columns import Columns, Row, row_count
from conq_sql.tables.power import Target
from conq_sql.tables.statistics import CAPPED, MEAN, NONZERO

# A percentile's noise is averaged with that of its neighbours, at these distances in probits.
_NEIGHBOURS = np.array([-0.2, 0, 0.2])
# A repeated value is a tie if the next one is further from it than this part.
_COARSE_STEP = 0.025
_FEWEST_BUCKETS = 20
# A smaller relative variance than this comes from the last bits of sums.
_ROUNDING = 1e-20
_OBSTACLES = {"approximate": "in_a_bucket", "open_bucket": "in_a_bucket", "few_events": "too_few_events"}
_MEASURABLE = ("ok", "heavy_units")


@dataclass(frozen=True)
class Noise:
    """Of one statistic, if all the history's units were in one arm."""

    target: Target
    # On the history's last day.
    value: float
    # Unless it is "ok", this says why the noise is unknown, and the rest is empty.
    status: str = "ok"
    scale: Scale = field(default_factory=LogScale)
    # By day, the variance relative to the value's square: without CUPED, and with it where it applies.
    plain: Mapping[int, float] = field(default_factory=dict)
    adjusted: Mapping[int, float] = field(default_factory=dict)
    cuped_status: str = ""
    # The relative distance from a percentile to the end of its tail, which an arm's interval must not pass.
    tail: float = np.inf
    # How many of the events that were counted the measurement rests on, or how many units if they are fewer.
    evidence: float = np.inf


def wanted_bins(cdf: Columns, levels: Sequence[float]) -> list[int]:
    """The bins up to which one arm's CDF is needed, for the noise at these levels and for CUPED's anchors."""
    order = np.argsort(cdf["bin"])
    bins, shares = cdf["bin"][order], cdf["cdf"][order]
    wanted = np.concatenate([*map(_neighbours, levels), [0.21, 0.51, 0.81, 0.955, 0.991]])
    places = np.minimum(np.searchsorted(shares, wanted), len(bins) - 1)
    # Zero stays a bin of its own, for the share that is not zero.
    return sorted({-1, 0, *map(int, bins[places])})


def _neighbours(level: float) -> Floats:
    return np.asarray(ndtr(ndtri(level) + _NEIGHBOURS))


@dataclass(frozen=True)
class Tables:
    """One metric's CDF tables, each of one arm."""

    metric: str
    # As of the last day, with all its bins. Its standard errors are not used.
    fine: Columns
    # As of some days. Only a metric with one value for each unit needs all its bins in these.
    by_day: Mapping[int, Columns]
    is_per_unit: bool


def measured_noises(tables: Tables, levels: Sequence[float]) -> list[Noise]:
    """Those of the percentiles, unless the metric is a rate or a ratio, and then those of its statistics."""
    with np.errstate(all="ignore"):
        whole = _arm_of(tables.fine)
        if whole is None:
            return [Noise(Target(tables.metric, statistic=MEAN.name), np.nan, "too_few_events")]
        found = {day: _arm_of(cdf) for day, cdf in sorted(tables.by_day.items())}
        arms = {day: arm for day, arm in found.items() if arm and arm.occupied_buckets >= _FEWEST_BUCKETS}
        has_levels = whole.value_kind != "ratio" and not means.is_rate(whole)
        percentiles = [_of_a_percentile(tables, whole, arms, level) for level in levels if has_levels]
        return [*percentiles, *_of_the_statistics(tables, whole, arms)]


def _arm_of(cdf: Columns) -> Arm | None:
    arms = read_arms({"": arm_rows(cdf, np.arange(row_count(cdf)))}) if row_count(cdf) else None
    return arms[""] if arms else None


def _of_a_percentile(tables: Tables, whole: Arm, arms: Mapping[int, Arm], level: float) -> Noise:
    at = np.array([level])
    noise = Noise(Target(tables.metric, quantile=level), float(whole.quantile(at)[0]))
    if not arms:
        return replace(noise, status="too_few_units")
    last = arms[max(arms)]
    beyond = float(np.minimum(*whole.events_around(at))[0])
    if status := _obstacle(whole, level, float(last.se_at(at)[0]), beyond):
        return replace(noise, status=status)
    scale = _scale_of(whole, level)
    plain, adjusted = {}, {}
    for day, arm in arms.items():
        # The distribution of the units' own values changes as they add up more days.
        if not (tables.is_per_unit and arm.quantile(at)[0] <= 0):
            slope = _scale_of(arm, level).slope if tables.is_per_unit else scale.slope
            plain[day], adjusted[day] = (slope**2 * one for one in _probit_variances(arm, level))
    regression = cuped.regression(last, last)
    return _checked(
        replace(
            noise,
            scale=scale,
            plain=plain,
            adjusted=adjusted,
            cuped_status=regression if isinstance(regression, str) else cuped.ADJUSTED,
            tail=scale.slope * min(level, 1 - level) / float(density_at(at)[0]),
            evidence=min(beyond, last.variance_buckets),
        )
    )


def _obstacle(arm: Arm, level: float, se: float, beyond: float) -> str:
    """Why no effect at a percentile can be planned for; empty if one can."""
    at, cells = np.array([level]), arm.cells
    [cell], [value] = arm.cell_at(at), arm.quantile(at)
    if histograms.coarse(cells)[cell]:
        return "in_a_bucket"
    if beyond < MIN_EVENTS_BEYOND:
        return "too_few_events"
    part = np.diff(arm.shares)
    gaps = np.concatenate([[np.inf], cells.low[1:] - cells.high[:-1], [np.inf]])[cell : cell + 2]
    # Values in steps of about one bin leave some bins empty, which makes the others look like point masses.
    stands_out = part[cell] > 3 * np.delete(part, cell)[max(cell - 2, 0) : cell + 2].max(initial=0)
    is_stuck = stands_out or gaps.min() > _COARSE_STEP * abs(value)
    if ties.piles(arm)[cell] and is_stuck and part[cell] > se:
        return "tied"
    return "" if value > 0 else "nonpositive"


def _scale_of(arm: Arm, level: float) -> PercentileScale:
    """Rounded values are interpolated, so that the slope does not depend on where the steps fall."""
    return PercentileScale(ties.interpolated(arms_at_levels(arm, arm, np.array([level]))[0]).arm, level)


def _probit_variances(arm: Arm, level: float) -> tuple[float, float]:
    """Without CUPED and with it. An arm compared with itself gives the variance that each arm adds."""
    levels, regression = _neighbours(level), cuped.regression(arm, arm)
    errors = [arm.se_at(levels)] * 2
    if not isinstance(regression, str):
        errors[1] = adjusted_levels.adjusted_pair(arm, arm, levels, regression)[0].se
    plain, adjusted = (float(np.mean((se / density_at(levels)) ** 2)) for se in errors)
    return plain, adjusted


def _of_the_statistics(tables: Tables, whole: Arm, arms: Mapping[int, Arm]) -> Iterator[Noise]:
    plain, adjusted = (
        {day: _drafts(arm, tables.by_day[day], with_cuped=with_cuped) for day, arm in arms.items()}
        for with_cuped in (False, True)
    )
    is_rate, of_a_mean = means.is_rate(whole), LogScale() if whole.cells.low[0] >= 0 else StraightScale()
    for key, row in (plain[max(plain)] if plain else _drafts(whole, tables.fine, with_cuped=False)).items():
        name, threshold = key
        if name == CAPPED.name or (is_rate and name != MEAN.name):
            continue
        target = Target(tables.metric, statistic=name, threshold=threshold, value_kind=whole.value_kind)
        value = float(row["control_value"])
        noise = Noise(replace(target, value_kind="rate") if is_rate else target, value)
        if not plain or row["status"] not in _MEASURABLE:
            status = _OBSTACLES.get(row["status"], str(row["status"])) if plain else "too_few_units"
            is_constant = (
                plain and len(whole.cells.low) == 1 and whole.cells.low[0] == whole.cells.high[0] != 0
            )
            yield replace(noise, status="constant" if is_constant and name == MEAN.name else status)
        elif value <= 0:
            yield replace(noise, status="nonpositive")
        else:
            counted = row if row["is_share"] else plain[max(plain)].get((NONZERO.name, None))
            part = counted["control_value"] if counted else 1
            beside = whole.events_around(np.array(1 - part))
            yield _checked(
                replace(
                    noise,
                    scale=ShareScale(value) if row["is_share"] else of_a_mean,
                    plain=_relative_variances(plain, key),
                    adjusted=_relative_variances(adjusted, key),
                    cuped_status=adjusted[max(adjusted)][key]["cuped_status"],
                    evidence=min(
                        float(min(beside) if row["is_share"] else beside[1]), arms[max(arms)].variance_buckets
                    ),
                )
            )


_Key = tuple[str, float | None]


def _drafts(arm: Arm, cdf: Columns, *, with_cuped: bool) -> dict[_Key, Row]:
    """The rows of the means table, for an arm that is compared with itself."""
    own, no_levels = means.ArmMeans.of(arm, cdf, 0), {"quantile": np.array([0.5]), "status": np.array(["ok"])}
    regression = cuped.regression(arm, arm) if with_cuped else ""
    rows = means.drafts(own, own, no_levels, 0.05, regression, needs_nonzero=False)
    return {(row["statistic"], None if np.isnan(row["threshold"]) else row["threshold"]): row for row in rows}


def _relative_variances(by_day: Mapping[int, Mapping[_Key, Row]], key: _Key) -> dict[int, float]:
    rows = {day: own[key] for day, own in by_day.items() if key in own and own[key]["status"] in _MEASURABLE}
    return {day: float(np.divide(row["control_se"], row["control_value"]) ** 2) for day, row in rows.items()}


def _checked(noise: Noise) -> Noise:
    """Keeps the days on which the noise could be measured."""
    days = [
        day
        for day in noise.plain
        if noise.adjusted[day] > _ROUNDING and _ROUNDING < noise.plain[day] < np.inf
    ]
    if not days:
        return Noise(noise.target, noise.value, "constant")
    return replace(
        noise,
        plain={day: noise.plain[day] for day in days},
        adjusted={day: noise.adjusted[day] for day in days},
    )
