"""From a number of standard errors to a change in percent.

`distances` has a row for the control and one for the treatment. Each is that number of the arm's standard
errors, relative to the statistic's value, as if the scale were straight. Each scale then bends them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from conq_sql.inference.arm import Arm, Floats

# Half the width of the window in which a percentile's slope is measured, in probits.
_NARROWEST, _WIDEST = 0.1, 0.5
# A window with this many events gives the slope to within about 2%.
_WINDOW_EVENTS = 2500
# The ways to share a distance between the arms, as in Woodruff's interval.
_SINES = np.sin(np.linspace(0, np.pi / 2, 13))[:, None]
# A bump in a distribution is taken for chance up to this many of its standard errors.
_CHANCE = 2


class Scale(Protocol):
    def percent(self, distances: Floats, sign: int) -> Floats:
        """The size of a rise (`sign` 1) or a fall (-1). NaN where the statistic cannot move so far."""
        ...


def percent_of_log(distance: Floats | float, sign: int) -> Floats:
    return np.asarray(100 * np.abs(np.expm1(sign * distance)))


class LogScale:
    """A mean or a ratio, whose noise grows in proportion to it."""

    def percent(self, distances: Floats, sign: int) -> Floats:
        return percent_of_log(np.hypot(*distances), sign)


class StraightScale:
    """A mean of values of both signs, whose noise does not follow its size."""

    def percent(self, distances: Floats, sign: int) -> Floats:
        return np.asarray(100 * np.abs(sign * np.hypot(*distances)))


@dataclass(frozen=True)
class ShareScale:
    """On the arcsine scale a share's noise is the same wherever the share moves."""

    share: float

    def percent(self, distances: Floats, sign: int) -> Floats:
        move = np.hypot(*distances) * (self.share / (1 - self.share)) ** 0.5 / 2
        angle = np.arcsin(self.share**0.5) + sign * move
        is_possible = (angle >= 0) & (angle <= np.pi / 2)
        return np.where(is_possible, 100 * np.abs(np.sin(angle) ** 2 / self.share - 1), np.nan)


@dataclass(frozen=True)
class PercentileScale:
    """The distribution around a percentile."""

    arm: Arm
    level: float

    @cached_property
    def slope(self) -> float:
        """The relative change in the value for one probit, in a window that has enough events."""
        probit, sides = ndtri(self.level), np.array([-1, 1])
        enough = _WIDEST * _WINDOW_EVENTS / self._events_between(*ndtr(probit + _WIDEST * sides))
        half = np.clip(enough, _NARROWEST, _WIDEST)
        low, value, high = self.arm.quantile(ndtr(probit + half * np.array([-1, 0, 1])))
        return float((np.log(high / low) if low > 0 else (high - low) / value) / (2 * half))

    def percent(self, distances: Floats, sign: int) -> Floats:
        """Woodruff's bound, on a smooth curve of that slope or else on the events themselves.

        The events have their say where they differ from the curve by more than chance, as beside a peak.
        """
        moves = np.nan_to_num(distances) / self.slope * density_at(np.array(self.level))
        # For a rise the control's percentile may be too high, and the treatment's too low.
        up, down = moves if sign > 0 else moves[::-1]
        high, low = self.level + up * _SINES, self.level - down * _SINES[::-1]
        smooth = self.slope * (ndtri(high) - ndtri(low)).max(axis=0)
        seen = np.log(self.arm.quantile(high) / self.arm.quantile(low)).max(axis=0)
        # A few events in the window make its width uncertain. Its two ends share the distance.
        both = np.hypot(up, down)
        events = self._events_between(self.level - down**2 / both, self.level + up**2 / both)
        trust = np.maximum(1 - _CHANCE**2 / events / np.log(seen / smooth) ** 2, 0)
        blended = np.where(np.isfinite(trust * seen), smooth + trust * (seen - smooth), smooth)
        return np.where(np.isfinite(blended * distances.sum(axis=0)), percent_of_log(blended, sign), np.nan)

    def _events_between(self, low: Floats, high: Floats) -> Floats:
        """With weights, a tail may hold more of the sampled events than its share."""
        return np.maximum(self.arm.events_around(high)[0] - self.arm.events_around(low)[0], 1)


def density_at(levels: Floats) -> Floats:
    """The share of the events in one probit, at each level."""
    return np.asarray(np.exp(-(ndtri(levels) ** 2) / 2) / np.sqrt(2 * np.pi))
