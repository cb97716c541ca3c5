"""The columns of a CDF table that CUPED needs. docs/background/stored-formats.md says what each holds."""

import re
from collections.abc import Iterable

from conq_sql.tables.statistics import COLUMN

# One for each of `anchor_percents` in macros/config/cuped.sql.
ANCHORS = range(1, 6)
SHARES = [f"pre_share_{j}" for j in ANCHORS]
PRODUCTS = [[f"pre_{min(j, k)}_product_{max(j, k)}" for k in ANCHORS] for j in ANCHORS]
_OF_MEANS = re.compile(rf"({COLUMN})_product_\d")


def products_with(statistic: str) -> list[str]:
    """The columns that hold the products of the CDF, the mean or a share with each covariate."""
    return [f"{statistic}_product_{j}" for j in ANCHORS]


COVARIATE_COLUMNS = (
    *("pre_events", "pre_buckets", "cdf_squares", *SHARES),
    *dict.fromkeys(name for row in PRODUCTS for name in row),
    *products_with("cdf"),
)


def covariate_columns(names: Iterable[str]) -> list[str]:
    """Those among a table's columns. A table made without CUPED has none."""
    return [name for name in names if name in COVARIATE_COLUMNS or _OF_MEANS.fullmatch(name)]
