"""From a distance in standard errors to a change in percent.

A distance is relative to the statistic's value, as if the scale were straight. Each scale then bends it.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from conq_sql.inference.arm import Arm, Floats

# Half the width of the window in which a percentile's slope is measured, in probits.
_NARROWEST, _WIDEST = 0.1, 0.5
# A window with this many events gives the slope to within about 2%.
_WINDOW_EVENTS = 2500


class Scale(Protocol):
    def percent(self, distance: Floats, sign: int) -> Floats:
        """The size of a rise (`sign` 1) or a fall (-1). NaN where the statistic cannot move so far."""
        ...


class LogScale:
    """A mean or a ratio, whose noise grows in proportion to it."""

    def percent(self, distance: Floats, sign: int) -> Floats:
        return 100 * np.abs(np.expm1(sign * distance))


class StraightScale:
    """A mean of values of both signs, whose noise does not follow its size."""

    def percent(self, distance: Floats, sign: int) -> Floats:
        return 100 * np.abs(sign * distance)


@dataclass(frozen=True)
class ShareScale:
    """On the arcsine scale a share's noise is the same wherever the share moves."""

    share: float

    def percent(self, distance: Floats, sign: int) -> Floats:
        angle = np.arcsin(self.share**0.5) + sign * distance * (self.share / (1 - self.share)) ** 0.5 / 2
        is_possible = (angle >= 0) & (angle <= np.pi / 2)
        return np.where(is_possible, 100 * np.abs(np.sin(angle) ** 2 / self.share - 1), np.nan)


@dataclass(frozen=True)
class PercentileScale:
    """The distribution around a percentile. A large effect spans more of it, and has a slope of its own."""

    arm: Arm
    level: float

    @property
    def slope(self) -> float:
        """The relative change in the value for one probit, close to the percentile."""
        return float(self._slopes(np.zeros(1))[0])

    def percent(self, distance: Floats, sign: int) -> Floats:
        probits = distance / self.slope
        return LogScale().percent(probits * self._slopes(probits / 2), sign)

    def _slopes(self, half_widths: Floats) -> Floats:
        probit = ndtri(self.level)
        # With weights, a tail may hold more of the sampled events than its share.
        below, _ = self.arm.events_around(ndtr(probit + np.array([-_WIDEST, _WIDEST])))
        enough = _WIDEST * _WINDOW_EVENTS / max(below[1] - below[0], 1)
        half = np.clip(np.maximum(np.nan_to_num(half_widths), enough), _NARROWEST, _WIDEST)
        low, high = (self.arm.quantile(ndtr(probit + side * half)) for side in (-1, 1))
        value = self.arm.quantile(np.array([self.level]))
        return np.asarray(np.where(low > 0, np.log(high / low), (high - low) / value) / (2 * half))


def density_at(levels: Floats) -> Floats:
    """The share of the events in one probit, at each level."""
    return np.asarray(np.exp(-(ndtri(levels) ** 2) / 2) / np.sqrt(2 * np.pi))
