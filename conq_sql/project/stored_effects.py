"""The stored form of the effects."""

import numpy as np

from conq_sql.result import Result
from conq_sql.tables.columns import Columns
from conq_sql.tables.effects import FIRST_EFFECT_COLUMNS

EFFECTS = "conq_effects"


def stored_columns(result: Result) -> Columns:
    """The effects, with what a reader of the table needs to make sense of them."""
    return {
        **{name: result.effects[name] for name in FIRST_EFFECT_COLUMNS},
        "alpha": np.full(len(result), float(result.alpha)),
        "method": np.full(len(result), result.method, dtype=object),
        "better": np.array([result.better.get(name, "") for name in result.effects["metric"]], dtype=object),
        "as_of": np.full(len(result), result.as_of, dtype=object),
        **result.effects,
    }
