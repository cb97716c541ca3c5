"""False-discovery control across a run's comparisons."""

import numpy as np

from conq_sql.inference.arm import Floats
from conq_sql.tables.columns import Columns
from conq_sql.tables.effects import row_kinds
from conq_sql.tables.groups import group_rows


def add_q_values(effects: Columns) -> Columns:
    """Fills `q_value`: Benjamini-Hochberg among the tests of one quantile or statistic, and one dimension."""
    p_values = effects["p_value"]
    q_values = np.full(len(p_values), np.nan)
    for rows in group_rows([effects["dimension"], row_kinds(effects)]).values():
        tested = rows[~np.isnan(p_values[rows])]
        q_values[tested] = benjamini_hochberg(p_values[tested])
    return {**effects, "q_value": q_values}


def benjamini_hochberg(p_values: Floats) -> Floats:
    falling = np.argsort(-p_values)
    ranks = np.arange(len(p_values), 0, -1)
    q_values = np.empty_like(p_values)
    q_values[falling] = np.minimum.accumulate(p_values[falling] * (len(p_values) / ranks))
    return q_values
