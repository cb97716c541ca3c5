"""The minimum detectable effect of a planned experiment after each day, and the days that an effect needs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from conq_sql.inference import cuped, verdict
from conq_sql.inference.arm import Floats
from conq_sql.inference.power_growth import Growth, fitted_variances
from conq_sql.inference.power_noise import Noise
from conq_sql.inference.power_scales import LogScale
from conq_sql.inference.sequential import day_alpha
from conq_sql.inference.variance import critical_t
from conq_sql.tables.covariates import ANCHORS
from conq_sql.tables.power import Design, Need

# It takes this many days to tell the noise between units from that within them.
FEWEST_DAYS = 3
# The length of the experiment for which a shortfall is turned into traffic.
_USUAL_LIMIT = 28
_FEWEST_ARM_UNITS = 10
_FEWEST_CUPED_UNITS = 30
_MOST_TRAFFIC = 1e9


def standard_errors_needed(alpha: Floats | float, power: float, freedom: Floats | float) -> Floats:
    """How far from zero an effect must be, for a two-sided test to find it with that power."""
    return np.asarray(-stdtrit(freedom, np.asarray(alpha) / 2) + stdtrit(freedom, power))


def reading_alpha(alpha: float, treatments: int, days: Floats, *, is_sequential: bool) -> Floats:
    """What a verdict has for one treatment, on the last day of a plan of each length."""
    own, _ = verdict.alphas(alpha, treatments, 1)
    return day_alpha(own, days, days) if is_sequential else np.full(len(days), own)


@dataclass(frozen=True)
class Forecast:
    """One statistic over the days, for the whole of the traffic in one arm."""

    noise: Noise
    units: Floats
    effective_units: Floats
    # Relative variances without CUPED and with it, and the latter's part between returning units.
    plain: Floats
    adjusted: Floats
    between: Floats
    # The days that the history covers. The others are extrapolated.
    known_days: int
    # The direction of the effect: 1, -1, or 0 for whichever is harder to detect.
    sign: int

    def with_zeros(self) -> "Forecast":
        """For a mean that will also count units without events, as zeros.

        However many those are, they add at most one over the other units to its relative variance.
        """
        if self.noise.status not in ("ok", "constant"):
            return self
        plain, adjusted = (np.nan_to_num(one) + 1 / self.units for one in (self.plain, self.adjusted))
        # The mean of totals that are all 1 is no share, once the zeros are unknown.
        noise = replace(
            self.noise, status="ok", scale=LogScale(), target=replace(self.noise.target, value_kind="")
        )
        return replace(self, noise=noise, plain=plain, adjusted=adjusted, between=np.zeros(len(plain)))

    @property
    def is_adjusted(self) -> bool:
        return self.noise.cuped_status == cuped.ADJUSTED

    @property
    def days(self) -> Floats:
        return np.arange(1.0, len(self.units) + 1)

    def detectable(self, design: Design) -> Floats:
        """The minimum detectable effect in percent, for a plan of each length. NaN where there is none."""
        with np.errstate(all="ignore"):
            shares = design.traffic * np.array(design.compared_shares)[:, None]
            # Uneven buckets give an analysis fewer degrees of freedom than it has buckets.
            buckets = design.buckets / (1 + (design.buckets - 1) / (shares * self.effective_units))
            parts = shares[::-1] / shares.sum()
            freedom = 1 / (parts**2 / np.maximum(buckets - 1, 2)).sum(axis=0)
            alphas = reading_alpha(
                design.alpha, design.treatments, self.days, is_sequential=design.sequential
            )
            needed = standard_errors_needed(alphas, design.power, freedom)
            smallest_arm = shares.min() * self.units
            distances = needed * np.sqrt(self._variances(smallest_arm, freedom) / shares)
            sizes = [
                self.noise.scale.percent(distances, sign) for sign in ([self.sign] if self.sign else [1, -1])
            ]
            # A small arm has no interval if that runs past its last event.
            reach = (critical_t(freedom, design.alpha) + 1) * np.sqrt(self.plain / shares.min())
            has_an_interval = (smallest_arm >= _FEWEST_ARM_UNITS) & (reach <= self.noise.tail)
            return np.where(has_an_interval, np.fmax.reduce(sizes), np.nan)

    def _variances(self, smallest_arm: Floats, freedom: Floats) -> Floats:
        if not self.is_adjusted:
            return self.plain
        # The experiment fits CUPED's slopes to its own buckets, and their errors add to its variance.
        fitting = 1 + len(ANCHORS) / np.maximum(freedom - len(ANCHORS) - 1, 1)
        return np.where(smallest_arm >= _FEWEST_CUPED_UNITS, self.adjusted * fitting, self.plain)

    def days_needed(self, design: Design) -> int | None:
        is_enough = self.detectable(design) <= design.size
        return int(is_enough.argmax()) + 1 if is_enough.any() else None

    def power_after(self, days: int, design: Design) -> float:
        """The chance of finding the design's effect with a plan of that length."""
        return _least(lambda power: not self._finds(days, replace(design, power=power)), 0.01, 0.999)

    def _finds(self, days: int, design: Design) -> bool:
        return bool(self.detectable(design)[days - 1] <= design.size)

    def need(self, design: Design) -> Need:
        need = Need(self.noise.target, self.noise.value, self.noise.status)
        if need.status != "ok":
            return need
        if design.size > self._largest_possible():
            return replace(need, status="impossible")
        if days := self.days_needed(design):
            return replace(
                need,
                days=days,
                units=design.traffic * self.units[days - 1],
                mde_pct=self.detectable(design)[days - 1],
                extrapolated=days > self.known_days,
            )
        need = replace(need, mde_pct=self.detectable(design)[-1])
        if self.known_days < min(FEWEST_DAYS, design.max_days):
            return replace(need, status="too_little_history")
        limit = min(_USUAL_LIMIT, len(self.units))
        traffic = _least(lambda more: self._finds(limit, replace(design, traffic=more)), 1e-6, _MOST_TRAFFIC)
        return replace(
            need,
            status="out_of_reach",
            units=traffic * self.units[limit - 1],
            traffic_needed=traffic,
            traffic_days=limit,
            days_if_even=None if design.is_even else self.days_needed(design.evenly_split()),
            between_units=float(self.between[-1]),
        )

    def _largest_possible(self) -> float:
        """A share can rise only to 100%."""
        if not self.noise.target.is_share:
            return np.inf
        room = 100 * (1 / self.noise.value - 1)
        return {1: room, 0: max(room, 100.0), -1: 100.0}[self.sign]


def forecasts(
    noises: Iterable[Noise], growth: Growth, last_day: int, *, sample: float, is_per_unit: bool, sign: int
) -> Iterator[Forecast]:
    """For one metric. `sample` is the share of the units that its noise and its growth were measured on."""
    whole = growth.until(max(last_day, len(growth)) if len(growth) >= FEWEST_DAYS else len(growth))
    shapes, effective = (
        whole.shapes(is_per_unit=is_per_unit),
        whole.units if is_per_unit else whole.effective_units,
    )
    for noise in noises:
        plain = adjusted = between = np.full(len(whole), np.nan)
        if noise.status == "ok":
            plain, _ = fitted_variances(noise.plain, shapes)
            adjusted, between = fitted_variances(noise.adjusted, shapes)
        series = (
            whole.units / sample,
            effective / sample,
            plain * sample,
            adjusted * sample,
            between * whole.returning,
        )
        units, effective_units, plain, adjusted, between = (values[:last_day] for values in series)
        yield Forecast(noise, units, effective_units, plain, adjusted, between, len(growth), sign)


def _least(is_enough: Callable[[float], bool], low: float, high: float) -> float:
    """By bisection on the log scale."""
    for _ in range(24):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high
