"""CUPED: a regression, between buckets, of an estimate's errors on those of the pre-exposure events.

An array's first axis is the control and the treatment, unless a comment says otherwise.
"""

from dataclasses import dataclass

import numpy as np

from conq_sql.inference.arm import Arm, Floats

ADJUSTED = "adjusted"
# Why a comparison that has covariates is not adjusted.
UNADJUSTED = {
    "too_few_buckets": "too few units, or groups of units (buckets), have events",
    "too_little_history": "too few units have earlier events that vary",
    "paper_method": "the method 'paper' does not support it",
    "too_rare": "too few events occurred",
    "approximate": "the CDF table lacks the sums that CUPED needs",
}
_MIN_BUCKETS = 25
# An anchor with fewer events than this on one side would only fit the few buckets that hold them.
_MIN_EVENTS_BEYOND = 10
# A combination of anchors with less of their variance than this repeats the others.
_COLLINEAR = 1e-8


@dataclass(frozen=True)
class Fit:
    """The adjustment of some estimates."""

    # What the imbalance of the pre-exposure events added to each arm's estimate.
    shift: Floats
    # The variance that each arm adds to their difference, and that of each arm taken alone.
    variance: Floats
    own_variance: Floats
    # For both arms: the variance of the error that they now share.
    shared_variance: Floats

    def widening(self, slopes: Floats) -> Floats:
        """The factor on the variances for an effect that moves by `slopes` with each arm's estimate.

        The shared error cancels only where those are equal, which a large effect need not leave them.
        """
        unshared = (self.variance * slopes**2).sum(axis=0)
        shared = self.shared_variance * (slopes[1] - slopes[0]) ** 2
        factor: Floats = 1 + np.nan_to_num(shared / unshared, posinf=0)
        return factor


@dataclass(frozen=True)
class Regression:
    """What all the estimates of one comparison share."""

    # Each arm's shares less the pooled ones, and its part of the pre-exposure events.
    imbalance: Floats
    weights: Floats
    products: Floats
    # Of the products of both arms together. It is zero for the anchors that are not used.
    inverse: Floats
    # The degrees of freedom that the slopes take from each arm, and the factor that makes up for that.
    lost_freedom: Floats
    inflation: Floats

    def fit(self, variance: Floats, squares: Floats, products: Floats) -> Fit:
        """From the squares of some estimates' errors by bucket, and their products with the anchors'."""
        slopes = products.sum(axis=0) @ self.inverse
        explained = np.einsum("lj,ajk,lk->al", slopes, self.products, slopes)
        crossed = (products * slopes).sum(axis=2)
        # The variance may be a bootstrap's, so it is scaled by the part of the squares that is left.
        scale = np.where(squares > 0, variance / squares, 1) * self.inflation[:, None]
        other = self.weights[::-1, None]
        alone = squares - 2 * other * crossed + other**2 * explained.sum(axis=0)
        return Fit(
            shift=self.imbalance @ slopes.T,
            variance=scale * np.maximum(squares - 2 * crossed + explained, 0),
            own_variance=scale * np.maximum(alone, 0),
            shared_variance=self.weights**2 @ explained,
        )


def regression(control: Arm, treatment: Arm) -> Regression | str:
    """A comparison's regression, or the reason that it has none. The reason is empty without CUPED."""
    if control.covariates is None or treatment.covariates is None:
        return ""
    pair = control.covariates, treatment.covariates
    buckets = np.array([control.occupied_buckets, treatment.occupied_buckets])
    if buckets.min() < _MIN_BUCKETS:
        return "too_few_buckets"
    if min(one.buckets for one in pair) < _MIN_BUCKETS:
        return "too_little_history"
    events, shares = np.array([one.events for one in pair]), np.array([one.shares for one in pair])
    weights, products = events / events.sum(), np.array([one.products for one in pair])
    pooled, both = weights @ shares, products.sum(axis=0)
    is_used = (np.round(np.minimum(pooled, 1 - pooled) * events.sum()) >= _MIN_EVENTS_BEYOND) & (
        both.diagonal() > 0
    )
    if not is_used.any():
        return "too_little_history"
    unit = np.where(is_used, 1 / np.sqrt(both.diagonal()), 0)
    to_correlations = np.outer(unit, unit)
    inverse = np.linalg.pinv(both * to_correlations, _COLLINEAR, hermitian=True) * to_correlations

    # Each arm's leverage. A small arm has the larger errors, so the slopes are fitted mostly to it.
    lost = np.einsum("jk,akj->a", inverse, products)
    gap, freedom = shares[1] - shares[0], buckets - 1
    slope_noise = gap @ inverse @ gap * ((lost / lost.sum()) ** 2 / freedom).sum()
    inflation = freedom / (freedom - lost) * (1 + slope_noise)
    return Regression(shares - pooled, weights, products, inverse, lost, inflation)
