"""CUPED for quantiles: each arm is read at a moved level, with the variance that is left."""

from dataclasses import replace

import numpy as np

from conq_sql.inference.arm import Arm, Floats
from conq_sql.inference.cuped import Regression
from conq_sql.inference.variance import Pair, arms_at_levels, freedom_less


def adjusted_pair(control: Arm, treatment: Arm, levels: Floats, regression: Regression) -> Pair:
    arms = control, treatment
    plain = np.array([arm.se_at(levels) ** 2 for arm in arms])
    squares, products = map(np.array, zip(*(_sums_at(arm, levels) for arm in arms), strict=True))
    fit = regression.fit(plain, squares, products)
    moved = levels + fit.shift

    reach = 2 * np.sqrt(plain.mean(axis=0))
    low, high = (
        np.array([arm.quantile(at + move) for arm, at in zip(arms, moved, strict=True)])
        for move in (-reach, reach)
    )
    # The absolute effect and the percent effect share one p-value, so both take the greater widening.
    widening = np.maximum(fit.widening(high - low), fit.widening(np.where(low > 0, np.log(high / low), 0)))
    pair = arms_at_levels(control, treatment, levels, fit.variance * widening)
    alone = arms_at_levels(control, treatment, levels, fit.own_variance)
    control_at, treatment_at = (
        replace(one, levels=at, own_se=own.se, degrees_of_freedom=freedom_less(one.arm, levels, lost))
        for one, own, at, lost in zip(pair, alone, moved, regression.lost_freedom, strict=True)
    )
    return control_at, treatment_at


def _sums_at(arm: Arm, levels: Floats) -> tuple[Floats, Floats]:
    assert arm.covariates is not None
    products = [arm.interpolated(column, levels) for column in arm.covariates.cdf_products.T]
    return arm.interpolated(np.sqrt(arm.covariates.cdf_squares), levels) ** 2, np.column_stack(products)


def variance_left(adjusted: Pair, plain: Pair) -> Floats:
    return (adjusted[0].se ** 2 + adjusted[1].se ** 2) / (plain[0].se ** 2 + plain[1].se ** 2)


def roughness(adjusted: Pair, plain: Pair) -> float:
    """How much less alike neighbouring levels are than those of independent events, which the band assumes.

    CUPED removes the errors that levels share, and leaves the noise from one level to the next.
    """
    levels = plain[0].levels
    independent = levels * (1 - levels) * sum(1 / one.arm.events for one in plain)
    part = np.minimum(independent / (plain[0].se ** 2 + plain[1].se ** 2), 1)
    return float(np.maximum(part / variance_left(adjusted, plain), 1).mean())
