"""The stored form of a result's tables."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from conq_sql.result import Result
from conq_sql.tables.columns import Columns, row_count
from conq_sql.tables.effects import FIRST_EFFECT_COLUMNS, MIX_COLUMNS

EFFECTS, MEANS, TIMELINE, DECISIONS = "conq_effects", "conq_means", "conq_timeline", "conq_decisions"
RESULT_TABLES = (EFFECTS, MEANS, TIMELINE, DECISIONS)
_TYPES = {"O": "text", "i": "integer", "f": "float"}


def stored_tables(result: Result) -> dict[str, Columns]:
    """Each table by its name, with what a reader needs to make sense of it."""
    first = {name: result.effects[name] for name in FIRST_EFFECT_COLUMNS}
    means = result.mean_table | _settings(result, result.mean_table)
    del means["method"]
    effects = first | _settings(result, result.effects) | result.effects
    return {
        EFFECTS: _ending_in(MIX_COLUMNS, effects | _of_metrics(result, effects)),
        MEANS: _ending_in(("value_kind", *MIX_COLUMNS), means | _of_metrics(result, means)),
        TIMELINE: result.timeline_table,
        DECISIONS: result.decision_table,
    }


def column_types(table: Columns) -> dict[str, str]:
    """As the macro `type_name` takes them."""
    return {name: _TYPES[values.dtype.kind] for name, values in table.items()}


def _ending_in(names: Sequence[str], table: Columns) -> Columns:
    """Released columns keep their places."""
    return {name: table[name] for name in sorted(table, key=lambda name: name in names)}


def _of_metrics(result: Result, table: Columns) -> Columns:
    return {
        "per_unit": _by_metric(result.per_unit, table),
        "value_unit": _by_metric(result.value_units, table),
    }


def _by_metric(texts: Mapping[str, str], table: Columns) -> NDArray[np.object_]:
    return np.array([texts.get(name, "") for name in table["metric"]], dtype=object)


def _settings(result: Result, table: Columns) -> Columns:
    return {
        "alpha": np.full(row_count(table), float(result.alpha)),
        "method": np.full(row_count(table), result.method, dtype=object),
        "better": _by_metric(result.better, table),
        "as_of": _last_days(result, table),
    }


def _last_days(result: Result, table: Columns) -> NDArray[np.object_]:
    series = zip(table["experiment"], table["metric"], strict=True)
    return np.array([result.lagging.get(key, result.as_of) for key in series], dtype=object)
