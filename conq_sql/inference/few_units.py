"""Arms of a few large units, such as the hosts of a canary.

Two or three units cannot show their own variance. But units that were assigned at random vary alike in both
arms, so the arms pool it, as in Student's two-sample test.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from conq_sql.inference.arm import Arm, Floats

_MIN_EVENTS_A_UNIT = 25
# One arm's units may be this many times the size of the other's, as when a slow build serves fewer requests.
_MAX_SIZE_RATIO = 8
# Uneven sizes must leave an arm this part of the degrees of freedom that equal buckets would give it.
_MIN_EVENNESS = 0.5
# A lone bucket this many times the size of the other arm's units is taken for units that share it.
_SHARED_BUCKET = 1.5


def is_pooled(control: Arm, treatment: Arm) -> bool:
    """Whether an arm has few units, and all units are large and alike enough to share one variance."""
    if not (control.has_few_units or treatment.has_few_units):
        return False
    sizes = [arm.events / arm.effective_units for arm in (control, treatment)]
    if min(sizes) < _MIN_EVENTS_A_UNIT or max(sizes) > _MAX_SIZE_RATIO * min(sizes):
        return False
    return all(
        arm.effective_buckets - 1 >= _MIN_EVENNESS * (arm.occupied_buckets - 1)
        and (arm.occupied_buckets > 1 or arm.events >= _SHARED_BUCKET * others_size)
        for arm, others_size in zip((control, treatment), sizes[::-1], strict=True)
    )


def pooled_variance(arm: Arm, other: Arm, own: Floats, others: Floats) -> Floats:
    """The variance of an arm's estimate, from the variances that it and the other arm measured.

    An arm whose variance is NaN, as when it has one bucket, has no say.
    """
    # Noise between units falls with their number, and noise within them with the events. Either may dominate.
    to_own_size = max(other.effective_units / arm.effective_units, other.events / arm.events)
    variances = np.array([own * _bias_factor(arm), others * _bias_factor(other) * to_own_size])
    weights = np.isfinite(variances).T * [_freedom(arm), _freedom(other)]
    return np.asarray(np.nansum(weights * variances.T, axis=-1) / weights.sum(axis=-1))


def pooled_freedom(control: Arm, treatment: Arm) -> float:
    """For equal units in buckets of their own, the units of both arms less two."""
    return float(control.with_bootstrap_noise(_freedom(control) + _freedom(treatment)))


def probit_se(levels: Floats, se: Floats) -> Floats:
    """An error of the CDF on the scale where a normal distribution's CDF is a straight line."""
    stretched: Floats = se * np.sqrt(2 * np.pi) * np.exp(ndtri(levels) ** 2 / 2)
    return stretched


def spread_seen(arm: Arm, levels: Floats, se_at: Callable[[Floats], Floats]) -> Floats:
    """The part of the values' variance that an arm's own CDF can be trusted to show around each level.

    Where only one unit's worth of events lies beyond a level, the CDF there has the spread within that unit,
    and lacks the spread between units. At zero the units lie so far apart that nothing bounds the quantile.
    """
    units, median = arm.effective_units, np.array([0.5])
    # A unit's variance in probits is about the part of all variance that lies between units.
    between = units * np.maximum(probit_se(levels, se_at(levels)), probit_se(median, se_at(median))) ** 2
    seen: Floats = np.maximum(1 - between / np.maximum(units * np.minimum(levels, 1 - levels), 1), 0)
    return seen


def _freedom(arm: Arm) -> float:
    return min(arm.effective_buckets - 1, arm.variance_buckets)


def _bias_factor(arm: Arm) -> float:
    """A large bucket pulls the estimate towards itself, so it hides more error than the SQL allows for."""
    seen = 1 - 2 / math.sqrt(arm.effective_buckets * arm.variance_buckets) + 1 / arm.effective_buckets
    return (1 - 1 / arm.occupied_buckets) / seen if seen > 0 else math.nan
