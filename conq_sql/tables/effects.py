"""The columns of the effects table, and their types."""

from typing import Any

import numpy as np

from conq_sql.tables.columns import Columns, row_count
from conq_sql.tables.keys import COMPARISON_KEY

# The stored table has some columns of its own after these, and before the later ones.
FIRST_EFFECT_COLUMNS = (
    *COMPARISON_KEY,
    "quantile",
    *("control_value", "treatment_value"),
    *("abs_diff", "abs_diff_low", "abs_diff_high"),
    *("pct_diff", "pct_diff_low", "pct_diff_high", "pct_diff_se"),
    *("p_value", "q_value"),
    *("pct_band_low", "pct_band_high", "curve_p_value"),
    *("control_events", "treatment_events", "status"),
    *("control_low", "control_high", "treatment_low", "treatment_high"),
    *("control_density", "treatment_density", "control_cdf_se", "treatment_cdf_se"),
    *("abs_band_low", "abs_band_high"),
)
EFFECT_COLUMNS = (
    *FIRST_EFFECT_COLUMNS,
    *("warnings", "control_missing", "treatment_missing", "worst_case_low", "worst_case_high"),
)
_TEXTS = (*COMPARISON_KEY, "status", "warnings")
_COUNTS = ("control_events", "treatment_events")


def blank_effects(size: int) -> Columns:
    blanks: dict[type[Any], Any] = {object: "", np.int64: 0, np.float64: np.nan}
    return {name: np.full(size, blanks[_type(name)], dtype=_type(name)) for name in EFFECT_COLUMNS}


def typed_effects(table: Columns) -> Columns:
    """The effects among the columns that a warehouse gave. A table of an earlier release lacks some."""
    given = {name: table[name].astype(_type(name)) for name in EFFECT_COLUMNS if name in table}
    return blank_effects(row_count(table)) | given


def _type(name: str) -> type[Any]:
    return object if name in _TEXTS else np.int64 if name in _COUNTS else np.float64
