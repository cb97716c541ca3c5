"""Tests of whether the effect in a segment differs from the effect on the rest, from sums by bucket.

Both statistics compare ratios between the arms. A treatment that multiplies every value by one factor, or by
a random one, therefore gives no contrast, however much the segments' own levels differ. The share of events
above a fixed threshold lacks that property.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from conq_sql.inference.arm import Flags, Floats, Indices

FEWEST_UNITS = 100
# A relative difference this small is left over from rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class BucketSums:
    """Each array is by segment, arm and bucket. The control is the first arm."""

    weight: Floats
    # The mean is total / divisor.
    total: Floats
    divisor: Floats
    # The mean logarithm of the positive values is log_total / log_weight. In it, busy units weigh less.
    log_total: Floats
    log_weight: Floats

    @property
    def arrays(self) -> list[Floats]:
        return [getattr(self, field.name) for field in fields(self)]

    def __getitem__(self, segments: slice | Indices) -> "BucketSums":
        return BucketSums(*(sums[segments] for sums in self.arrays))

    def __sub__(self, part: "BucketSums") -> "BucketSums":
        pairs = zip(self.arrays, part.arrays, strict=True)
        return BucketSums(*(np.where(np.isclose(a, b, _ROUNDING, 0), 0, a - b) for a, b in pairs))


class Contrast(NamedTuple):
    """Each array is by segment. A segment that cannot be tested has NaN."""

    # Positive where the treatment raises the segment more than it raises the rest.
    t_value: Floats
    p_value: Floats
    # The change in the segment itself, on the statistic's scale.
    own_effect: Floats


class Ratio(NamedTuple):
    """A ratio of two sums by segment and arm, with each bucket's part in its error."""

    value: Floats
    errors: Floats
    effective_buckets: Floats

    @classmethod
    def of(cls, total: Floats, divisor: Floats) -> "Ratio":
        size = divisor.sum(axis=-1, keepdims=True)
        value = total.sum(axis=-1, keepdims=True) / size
        return cls(value[..., 0], (total - value * divisor) / size, 1 / ((divisor / size) ** 2).sum(axis=-1))


def fewest_buckets(buckets: int) -> int:
    """How many buckets the smallest segment's units are expected to fill."""
    return int(buckets * (1 - (1 - 1 / buckets) ** FEWEST_UNITS))


def has_enough_units(sizes: Floats) -> Flags:
    """By segment and arm."""
    enough: Flags = np.count_nonzero(sizes, axis=-1) >= fewest_buckets(sizes.shape[-1])
    return enough


def typical_contrast(own: BucketSums, rest: BucketSums) -> Contrast:
    """In the mean logarithm, which is sensitive to a shift of all the values."""
    inside, outside = (Ratio.of(sums.log_total, sums.log_weight) for sums in (own, rest))
    t_value, p_value = arms_differ(
        _difference(inside, outside), (own.log_weight + rest.log_weight).sum(axis=-1), _ROUNDING
    )
    return _where_testable(t_value, p_value, np.diff(inside.value)[:, 0], own.log_weight, rest.log_weight)


def mean_contrast(own: BucketSums, rest: BucketSums, *, is_signed: bool) -> Contrast:
    """In the mean, which is sensitive to the tail. Values of both signs have no ratio, but a difference."""
    inside, outside = (Ratio.of(sums.total, sums.divisor) for sums in (own, rest))
    sizes = (own.weight + rest.weight).sum(axis=-1)
    if is_signed:
        least = _ROUNDING * np.abs(outside.value).max(axis=-1)
        t_value, p_value = arms_differ(_difference(inside, outside), sizes, least)
        return _where_testable(t_value, p_value, np.diff(inside.value)[:, 0], own.divisor, rest.divisor)
    # The noisier mean is divided by the steadier one, so that a segment and its complement get one test.
    is_larger = own.weight.sum(axis=(1, 2)) > rest.weight.sum(axis=(1, 2))
    relative = _quotient(_either(is_larger, outside, inside), _either(is_larger, inside, outside))
    t_value, p_value = arms_differ(relative, sizes, _ROUNDING * relative.value.max(axis=-1))
    effect = np.diff(np.log(inside.value))[:, 0]
    return _where_testable(np.where(is_larger, -t_value, t_value), p_value, effect, own.divisor, rest.divisor)


def arms_differ(ratio: Ratio, arm_sizes: Floats, least: Floats | float) -> tuple[Floats, Floats]:
    """Student's t and its p-value for the treatment less the control. A difference under `least` is none."""
    freedom = ratio.effective_buckets - 1
    variances = (ratio.errors**2).sum(axis=-1) * ratio.effective_buckets / freedom
    separate = variances.sum(axis=-1)
    # In a small arm with skewed values, a low estimate comes with a low variance. Pooling guards against it.
    pooled = (variances * arm_sizes**2).sum(axis=-1) / arm_sizes.prod(axis=-1)
    difference = np.diff(ratio.value)[:, 0]
    t_value = np.where(np.abs(difference) <= least, 0, difference / np.sqrt(np.maximum(separate, pooled)))
    welch = separate**2 / (variances**2 / freedom).sum(axis=-1)
    return t_value, 2 * stdtr(np.where(separate > 0, welch, freedom.min(axis=-1)), -np.abs(t_value))


def _difference(first: Ratio, second: Ratio) -> Ratio:
    buckets = np.minimum(first.effective_buckets, second.effective_buckets)
    return Ratio(first.value - second.value, first.errors - second.errors, buckets)


def _quotient(first: Ratio, second: Ratio) -> Ratio:
    value = first.value / second.value
    errors = (first.errors - value[..., None] * second.errors) / second.value[..., None]
    return Ratio(value, errors, np.minimum(first.effective_buckets, second.effective_buckets))


def _either(takes_first: Flags, first: Ratio, second: Ratio) -> Ratio:
    return Ratio(*(np.where(takes_first, a.T, b.T).T for a, b in zip(first, second, strict=True)))


def _where_testable(t_value: Floats, p_value: Floats, effect: Floats, own: Floats, rest: Floats) -> Contrast:
    is_tested = (has_enough_units(own) & has_enough_units(rest)).all(axis=-1) & np.isfinite(p_value)
    return Contrast(*(np.where(is_tested, values, np.nan) for values in (t_value, p_value, effect)))
