"""How the events, the units and the noise of a metric grow with the days, within a history and past its end.

An estimate's variance has a part within units, which falls with the events, and a part between them, which
falls only as new units arrive. The sum of the squares of the units' events gives the second part's shape.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from conq_sql.inference.arm import Floats, Indices

# The days over which a unit may keep coming back. Any mix of these is fitted.
_MEMORIES = 2.0 ** np.arange(-2, 8)
# A history says nothing about a memory that is many times as long.
_LONGEST_MEMORY = 4
_MOST_PARTS = 3
_WEEK = 7
# Traffic has a cycle if some day differs from the average by this part.
_CYCLE = 0.1
# What the model leaves unexplained is averaged over days within about this distance on the log scale.
_SMOOTHING = 1.0


@dataclass(frozen=True)
class Growth:
    """Running totals, from day 1 on."""

    events: Floats
    units: Floats
    squares: Floats

    def __len__(self) -> int:
        return len(self.events)

    @property
    def effective_units(self) -> Floats:
        """How many equally active units would give as much noise between them."""
        return self.events**2 / self.squares

    @property
    def returning(self) -> Floats:
        """The part of the squares that comes from units which have events on several days."""
        return np.asarray(np.maximum(1 - self.squares[0] / self.events[0] * self.events / self.squares, 0))

    def until(self, last_day: int) -> "Growth":
        """Cut or continued to that day. Later days have the traffic of the last whole weeks."""
        if last_day <= len(self):
            return Growth(self.events[:last_day], self.units[:last_day], self.squares[:last_day])
        added = np.diff(self.events, prepend=0)
        usual = added[len(self) % _WEEK if len(self) >= _WEEK else 0 :].mean()
        events = np.append(self.events, self.events[-1] + usual * np.arange(1, last_day - len(self) + 1))
        # Time is counted in days of usual traffic, so that quiet weekends do not look like units leaving.
        clock = np.append(0, events / usual)
        memories = _MEMORIES[: np.searchsorted(_MEMORIES, _LONGEST_MEMORY * len(self), side="right")]
        used_up = [memory * -np.expm1(-clock / memory) for memory in memories]
        units = _continued(self.units, [clock, *used_up], added)
        squares = _continued(self.squares, [clock, clock**2, *(clock - one for one in used_up)], added)
        return Growth(events, units, squares)

    def shapes(self, *, is_per_unit: bool) -> Floats:
        """A row for each part of the variance. The first is that between units."""
        between, within = 1 / self.effective_units, 1 / self.events
        if not is_per_unit:
            return np.array([between, within])
        # Each unit counts once, and a total also varies with how unevenly active the units are.
        return np.array([1 / self.units, within, np.maximum(between - 1 / self.units, 0)])


def _continued(totals: Floats, shapes: list[Floats], events: Floats) -> Floats:
    """Goes on with the mix of `shapes`, none negative, that best fits what each day has added."""
    steps, known = np.diff(shapes).T, len(totals)
    weights = np.where(events > 0, np.maximum(events, 1) ** -0.5, 0)
    rows = np.column_stack([steps[:known], np.diff(totals, prepend=0)]) * weights[:, None]
    # Quiet days may bring a different mix of new and returning units, which must not pass for a trend.
    cycle = (events - events.mean()) * weights
    if known >= _WEEK and np.abs(cycle / events.mean() ** 0.5).max() > _CYCLE:
        rows -= np.outer(cycle, cycle @ rows) / (cycle @ cycle)
    mix = _best_mix(rows[:, :-1], rows[:, -1])
    return np.append(totals, totals[-1] + np.cumsum(steps[known:] @ mix))


def _best_mix(columns: Floats, wanted: Floats) -> Floats:
    """Least squares without negative weights. Of two mixes that fit alike, the one with fewer parts wins."""
    sizes = np.linalg.norm(columns, axis=0)
    best, least_error = np.zeros(len(sizes)), np.inf
    for count in range(1, _MOST_PARTS + 1):
        for chosen in map(list, combinations(np.flatnonzero(sizes), count)):
            weights = (
                np.linalg.lstsq(columns[:, chosen] / sizes[chosen], wanted, rcond=None)[0] / sizes[chosen]
            )
            error = np.linalg.norm(columns[:, chosen] @ weights - wanted)
            if weights.min() >= 0 and error < least_error - 1e-9 * np.linalg.norm(wanted):
                best[:], least_error = 0, float(error)
                best[chosen] = weights
    return best


def fitted_variances(measured: Mapping[int, float], shapes: Floats) -> tuple[Floats, Floats]:
    """The variance on every day of the `shapes`, from those of some days; and its part between units.

    Days are numbered from 1.
    """
    days, variances = np.array(list(measured)), np.array(list(measured.values()))
    mix = _best_mix((shapes[:, days - 1] / variances).T, np.ones(len(days)))
    fitted = np.where(mix @ shapes > 0, mix @ shapes, np.nan)
    misfit = _smoothed(days, np.log(variances / fitted[days - 1]))
    every_day = np.minimum(np.arange(1, len(fitted) + 1), days[-1])
    return fitted * np.exp(misfit(every_day)), mix[0] * shapes[0] / fitted


def _smoothed(days: Indices, values: Floats) -> Callable[[Indices], Floats]:
    def at(wanted: Indices) -> Floats:
        weights = np.exp(-0.5 * (np.log(wanted[:, None] / days) / _SMOOTHING) ** 2)
        return np.asarray(weights @ values / weights.sum(axis=1))

    return at
