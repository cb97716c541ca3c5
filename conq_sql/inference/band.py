"""Turns a p-value at one level into a p-value for the whole curve, and back.

Across levels, the standardised error of a CDF is a standardised Brownian bridge. The chance that it
leaves (-z, z) somewhere on a grid follows from its rate of crossings, with Siegmund's correction for
looking only at the grid's points.
"""

import numpy as np
from scipy.special import ndtr, owens_t

from conq_sql.inference.arm import Floats


class Band:
    def __init__(self, levels: Floats, roughness: float = 1) -> None:
        """With a `roughness`, levels are as unlike as if they were that many times further apart."""
        self._levels = levels
        self._rougher = {1.0: self}
        z = np.append(np.linspace(36, 8, 56, endpoint=False), np.linspace(8, 0, 321))
        self._log_pointwise = np.log(2 * ndtr(-z))
        self._log_whole = np.log(np.maximum.accumulate(_chance_of_leaving(z, levels, roughness)))

    def rougher(self, roughness: float) -> "Band":
        """The band for about that roughness. A run's comparisons share a few."""
        rounded = float(2 ** (np.round(2 * np.log2(min(roughness, 1024))) / 2))
        if rounded not in self._rougher:
            self._rougher[rounded] = Band(self._levels, rounded)
        return self._rougher[rounded]

    def curve_p_value(self, pointwise: Floats) -> Floats:
        log_pointwise = np.log(np.maximum(pointwise, np.finfo(float).tiny))
        whole: Floats = np.exp(np.interp(log_pointwise, self._log_pointwise, self._log_whole))
        return np.maximum(whole, pointwise)

    def level_alpha(self, alpha: float) -> float:
        """The pointwise alpha at which all the levels hold at once with chance 1 - alpha."""
        return min(alpha, float(np.exp(np.interp(np.log(alpha), self._log_whole, self._log_pointwise))))


def _chance_of_leaving(z: Floats, levels: Floats, roughness: float) -> Floats:
    # Neighbouring levels correlate by exp(-step).
    step = roughness * np.diff(np.unique(np.log(levels / (1 - levels)))) / 2
    edge = np.maximum(z, 1e-4)[:, None]
    half = edge * np.sqrt(step / 2)
    overshoot = (ndtr(half) - 0.5) / half / (half * ndtr(half) + _normal_density(half))
    by_rate = 2 * edge * _normal_density(edge) * step * overshoot
    # Between distant levels the rate overstates the chance of being inside at one and outside at the next.
    by_pair = 4 * owens_t(edge, np.sqrt(np.tanh(step / 2)))
    outside = 2 * ndtr(-edge)
    crossing = np.minimum(np.minimum(by_rate, by_pair) / (1 - outside), 1 - 1e-9)
    staying = np.log1p(-crossing).sum(axis=1, keepdims=True)
    chance: Floats = (outside - (1 - outside) * np.expm1(staying)).ravel()
    return chance


def _normal_density(z: Floats) -> Floats:
    density: Floats = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return density
