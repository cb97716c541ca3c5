"""Whether an effect changes steadily along some ordered segments."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from conq_sql.inference.arm import Floats


class Trend(NamedTuple):
    p_value: float
    # The fitted effect in the first and in the last segment.
    first: float
    last: float


def linear_trend(places: Floats, effects: Floats, errors: Floats) -> Trend:
    """Weighted least squares. Segments that share users err together, which only makes this cautious."""
    weights = errors**-2.0
    centred = places - np.average(places, weights=weights)
    information = weights @ centred**2
    slope = weights @ (centred * effects) / information
    fitted = np.average(effects, weights=weights) + slope * centred
    return Trend(float(2 * ndtr(-abs(slope) * np.sqrt(information))), float(fitted[0]), float(fitted[-1]))
