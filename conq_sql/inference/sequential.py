"""Looking every day: alpha is spent by the union bound, which holds however the days depend on each other."""

from collections.abc import Callable

import numpy as np

from conq_sql.inference.arm import Floats
from conq_sql.inference.table import Inferred
from conq_sql.tables.columns import Columns, rows_where
from conq_sql.tables.effects import SEQUENTIAL, SEQUENTIAL_BAND

# Gives the effects and the means of some whole slices of a CDF table, at an alpha.
Infer = Callable[[Columns, float], Inferred]
# Gives a number for each row of a CDF table, of the effects or of the means.
ByRow = Callable[[Columns], Floats]


def day_alpha(alpha: float, day: Floats, planned_days: Floats) -> Floats:
    """Half on the last planned day, and half evenly on those before. NaN without a plan."""
    shares = np.where(day < planned_days, 2 * (planned_days - 1), np.minimum(planned_days, 2))
    spent: Floats = alpha / shares
    return spent


def with_sequential(inferred: Inferred, cdf: Columns, infer: Infer, alphas: ByRow) -> Inferred:
    """Fills the sequential columns of the rows that have an alpha. The worst case goes with them."""
    of_cdf = alphas(cdf)
    for table in inferred:
        table["sequential_alpha"] = alphas(table)
    for alpha in np.unique(of_cdf[np.isfinite(of_cdf)]):
        for table, stricter in zip(inferred, infer(rows_where(cdf, of_cdf == alpha), alpha), strict=True):
            rows = table["sequential_alpha"] == alpha
            kept = {name: name for name in ("worst_case_low", "worst_case_high")}
            for name, usual in (SEQUENTIAL | SEQUENTIAL_BAND | kept).items():
                if name in table:
                    table[name][rows] = stricter[usual]
    return inferred
