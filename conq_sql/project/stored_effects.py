"""The stored form of the effects and the means."""

import numpy as np

from conq_sql.result import Result
from conq_sql.tables.columns import Columns, row_count
from conq_sql.tables.effects import FIRST_EFFECT_COLUMNS

EFFECTS, MEANS = "conq_effects", "conq_means"


def stored_tables(result: Result) -> dict[str, Columns]:
    """Each table by its name, with what a reader needs to make sense of it."""
    first = {name: result.effects[name] for name in FIRST_EFFECT_COLUMNS}
    means = result.mean_table | _settings(result, result.mean_table)
    del means["method"]
    return {EFFECTS: first | _settings(result, result.effects) | result.effects, MEANS: means}


def _settings(result: Result, table: Columns) -> Columns:
    return {
        "alpha": np.full(row_count(table), float(result.alpha)),
        "method": np.full(row_count(table), result.method, dtype=object),
        "better": np.array([result.better.get(name, "") for name in table["metric"]], dtype=object),
        "as_of": np.full(row_count(table), result.as_of, dtype=object),
    }
