"""Finds the segments whose effect differs from everyone else's, strongest first."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from conq_sql.inference.arm import Floats
from conq_sql.inference.segment_contrasts import BucketSums, Contrast, mean_contrast, typical_contrast
from conq_sql.tables.explanation import Segment

MOST_FINDINGS = 5
# In squared t, how much better a pair must fit than one of its labels alone: about a test at 5%.
_NARROWING_COST = 4.0
_SEGMENTS_AT_ONCE = 1000

Test = Callable[[BucketSums, BucketSums], Contrast]
# Takes a segment and those found before it. Gives every candidate's sums over the events that it adds.
SumsWithin = Callable[[Segment, Sequence[Segment]], BucketSums]


class Found(NamedTuple):
    segment: Segment
    p_value: float
    # 1 if the treatment raises it more than it raises the rest, and -1 if less.
    sign: int
    # Whether the mean shows that more clearly than the typical value does.
    is_by_mean: bool
    # The alpha at which its intervals allow for the search.
    interval_alpha: float


class Searched(NamedTuple):
    found: list[Found]
    # How many segments were large enough to test.
    candidates: int
    # Whether more than `MOST_FINDINGS` stand out.
    has_more: bool


def contrast_tests(*, has_logarithms: bool, is_signed: bool) -> list[Test]:
    of_means: Test = partial(mean_contrast, is_signed=is_signed)
    return [typical_contrast, of_means] if has_logarithms and not is_signed else [of_means]


def search_segments(
    segments: Sequence[Segment],
    sums: BucketSums,
    sums_within: SumsWithin,
    tests: Sequence[Test],
    alpha: float,
    searches: int = 1,
) -> Searched:
    """The first of the `segments` is everyone. A finding's events are removed before the next is sought.

    `searches` is how many such searches share alpha.
    """
    found: list[Found] = []
    is_distinct, candidates = _is_distinct(segments, sums), 0
    while True:
        t_values, p_values, effects = np.where(is_distinct, _contrasts(sums, tests), np.nan)
        candidates = candidates or int(np.isfinite(p_values).any(axis=0).sum())
        count = int(np.isfinite(p_values).sum()) * searches
        strengths = np.where(p_values * count < alpha, t_values**2, 0)
        if not strengths.any() or len(found) == MOST_FINDINGS:
            return Searched(found, candidates, has_more=bool(strengths.any()))
        best = _widened(_strongest(segments, strengths, effects), segments, sums, strengths, tests)
        test, alone = int(strengths[:, best].argmax()), float(np.nanmin(p_values[:, best]))
        # A finding is sought only because of those before it, so its p-value is no smaller than theirs.
        p_value = max([alone * count, *(one.p_value for one in found)])
        sums -= sums_within(segments[best], [one.segment for one in found])
        sign, is_by_mean = int(np.sign(t_values[test, best])), tests[test] is not typical_contrast
        found.append(
            Found(segments[best], p_value, sign, is_by_mean, alpha_after_search(alone, count, alpha))
        )


def alpha_after_search(p_value: float, tests: int, alpha: float) -> float:
    """The alpha for the intervals of a finding that had this p-value of its own, as one of some tests.

    A finding is seen only if it passes the search's bar, so one just above the bar was probably lucky. The
    interval reaches down to the true contrast that, given that it passed, gives one this strong with chance
    alpha / 2. Far above the bar that is the usual interval. It is never wider than Bonferroni's.
    """
    usual, bar = -ndtri(alpha / 2), -ndtri(alpha / tests / 2)
    lead = -ndtri(max(p_value, np.finfo(float).tiny) / 2) - bar
    reaches = np.linspace(usual, bar, 200)
    is_enough = log_ndtr(-reaches) - log_ndtr(lead - reaches) <= np.log(alpha / 2) + 1e-9
    return float(2 * ndtr(-reaches[is_enough].min(initial=bar)))


def _contrasts(sums: BucketSums, tests: Sequence[Test]) -> Floats:
    """By the field of a `Contrast`, the test and the segment."""
    parts = []
    with np.errstate(all="ignore"):
        for first in range(0, len(sums.weight), _SEGMENTS_AT_ONCE):
            own = sums[first : first + _SEGMENTS_AT_ONCE]
            rest = sums[:1] - own
            parts.append(np.stack([test(own, rest) for test in tests], axis=1))
    return np.concatenate(parts, axis=-1)


def _is_distinct(segments: Sequence[Segment], sums: BucketSums) -> list[bool]:
    """A pair adds nothing where one label implies the other, as a device model implies its OS."""
    sizes = dict(zip(segments, sums.weight.sum(axis=(1, 2)).tolist(), strict=True))
    return [
        len(segment) < 2 or all(sizes.get((label,), np.inf) > size * (1 + 1e-12) for label in segment)
        for segment, size in sizes.items()
    ]


def _strongest(segments: Sequence[Segment], strengths: Floats, effects: Floats) -> int:
    strength = strengths.max(axis=0)
    best = int(strength.argmax())
    test = strengths[:, best].argmax()
    # A segment differs from its complement just as the complement does. The one that changed more is named.
    equals = np.flatnonzero(strength >= strength[best] * (1 - 1e-6)).tolist()
    return min(
        equals, key=lambda one: (-round(abs(effects[test, one]), 9), len(segments[one]), segments[one])
    )


def _widened(
    best: int, segments: Sequence[Segment], sums: BucketSums, strengths: Floats, tests: Sequence[Test]
) -> int:
    """One of a pair's labels in its place, if the rest of that label is more like the pair than like others.

    A pair can have the larger t merely because its values vary less.
    """
    strength, test = strengths.max(axis=0), tests[int(strengths[:, best].argmax())]
    labels = [segments.index((label,)) for label in segments[best] if (label,) in segments]
    misfits = {best: _NARROWING_COST}
    for wider in (one for one in labels if one != best and strength[one]):
        pair, label = sums[best : best + 1], sums[wider : wider + 1]
        with np.errstate(all="ignore"):
            to_pair, to_others = (test(label - pair, other).t_value[0] for other in (pair, sums[:1] - label))
        misfit = to_pair**2 - to_others**2
        # The rest of the label may be too small to test.
        misfits[wider] = strength[best] - strength[wider] if np.isnan(misfit) else misfit
    return min(misfits, key=misfits.__getitem__)
