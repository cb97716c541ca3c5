"""The columns of the effects and of the means, and their types."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conq_sql.tables.columns import Columns, Row, row_count, rows_where
from conq_sql.tables.groups import group_rows
from conq_sql.tables.keys import COMPARISON_KEY, OVERALL
from conq_sql.tables.statistics import KINDS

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
# Each sequential column, with the usual one that it is at the day's alpha.
SEQUENTIAL = {
    f"sequential_{scale}_{side}": f"{scale}_diff_{side}"
    for scale in ("pct", "abs")
    for side in ("low", "high")
}
SEQUENTIAL_BAND = {
    f"sequential_{name}": name
    for scale in ("pct", "abs")
    for name in (f"{scale}_band_low", f"{scale}_band_high")
}
_OF_THE_PLAN = ("day_number", "planned_days", "sequential_alpha", *SEQUENTIAL)
_LATER_COLUMNS = (
    *("warnings", "control_missing", "treatment_missing", "worst_case_low", "worst_case_high"),
    *("segments_p_value", "variance_reduction", "cuped_status", *_OF_THE_PLAN),
)
# Each column of the result without strata, with the usual one that it is.
UNSTRATIFIED_COLUMNS = {
    f"unstratified_{name}": name for name in ("abs_diff", "pct_diff", "pct_diff_low", "pct_diff_high")
}
MIX_COLUMNS = ("control_share", "treatment_share", *UNSTRATIFIED_COLUMNS)
EFFECT_COLUMNS = (*FIRST_EFFECT_COLUMNS, *_LATER_COLUMNS, *SEQUENTIAL_BAND, *MIX_COLUMNS)
MEAN_COLUMNS = (
    *COMPARISON_KEY,
    *("statistic", "threshold", "control_value", "treatment_value"),
    *("abs_diff", "abs_diff_low", "abs_diff_high"),
    *("pct_diff", "pct_diff_low", "pct_diff_high", "pct_diff_se"),
    *("p_value", "q_value", "control_events", "treatment_events", "status"),
    *("control_low", "control_high", "treatment_low", "treatment_high", "control_se", "treatment_se"),
    *_LATER_COLUMNS,
    *("finding_alpha", "value_kind", *MIX_COLUMNS),
)
TIMELINE_COLUMNS = (
    *(*COMPARISON_KEY, "day", "quantile", "statistic", "threshold", "control_value", "treatment_value"),
    *("abs_diff", "abs_diff_low", "abs_diff_high", "pct_diff", "pct_diff_low", "pct_diff_high", "p_value"),
    *("control_events", "treatment_events", "status", "warnings", "variance_reduction", "cuped_status"),
    *_OF_THE_PLAN,
)
DECISION_COLUMNS = (
    *("experiment", "control", "treatment", "verdict", "reason", "decided_on"),
    *("day_number", "planned_days", "decision_rules", "rule_states"),
)
_TEXTS = (
    *(*COMPARISON_KEY, "statistic", "status", "warnings", "cuped_status", "value_kind"),
    *("day", "verdict", "reason", "decided_on", "decision_rules", "rule_states"),
)
_COUNTS = ("control_events", "treatment_events")


def blank_effects(size: int, names: Sequence[str] = EFFECT_COLUMNS) -> Columns:
    blanks: dict[type[Any], Any] = {object: "", np.int64: 0, np.float64: np.nan}
    return {name: np.full(size, blanks[_type(name)], dtype=_type(name)) for name in names}


def table_of(rows: Sequence[Row], names: Sequence[str]) -> Columns:
    """What a row lacks is blank."""
    table = blank_effects(len(rows), names)
    for name, values in table.items():
        values[:] = [row.get(name, blank) for row, blank in zip(rows, values.tolist(), strict=True)]
    return table


def typed_effects(table: Columns, names: Sequence[str] = EFFECT_COLUMNS) -> Columns:
    """The effects among the columns that a warehouse gave. A table of an earlier release lacks some."""
    given = {name: table[name].astype(_type(name)) for name in names if name in table}
    # A column that dbt has just added to an earlier release's rows is NULL.
    for values in (one for one in given.values() if one.dtype == object):
        values[np.equal(values, np.array(None))] = ""
    return blank_effects(row_count(table), names) | given


def in_order(table: Columns) -> Columns:
    """The effects, the means, a timeline or the decisions, in the order in which inference gives them."""
    keys = {name: table[name] for name in (*COMPARISON_KEY, "day", "quantile") if name in table}
    ranks = [_ranks(values) if values.dtype == object else values for values in keys.values()]
    if "dimension" in table:
        ranks.insert(COMPARISON_KEY.index("dimension"), table["dimension"] != OVERALL)
    if "statistic" in table:
        ranks += [*(table["statistic"] != name for name in list(KINDS)[:-1]), table["threshold"]]
    return rows_where(table, np.lexsort(ranks[::-1]))


def _ranks(texts: NDArray[Any]) -> NDArray[np.intp]:
    ranks = np.zeros(len(texts), dtype=np.intp)
    for rank, (_, rows) in enumerate(sorted(group_rows([texts]).items(), key=lambda group: str(group[0][0]))):
        ranks[rows] = rank
    return ranks


def row_kinds(table: Columns) -> NDArray[np.intp]:
    """A number for each row's quantile, or for its statistic and threshold."""
    if "quantile" in table:
        return np.unique(table["quantile"], return_inverse=True)[1]
    names = [f"{name} {at}" for name, at in zip(table["statistic"], table["threshold"], strict=True)]
    return np.unique(names, return_inverse=True)[1]


def _type(name: str) -> type[Any]:
    return object if name in _TEXTS else np.int64 if name in _COUNTS else np.float64
