"""The health table as rows."""

import numpy as np

from conq_sql.job.macros import macros_for
from conq_sql.tables.columns import Columns, Row, to_rows
from conq_sql.tables.keys import EVERYONE

# An arm's rows of one measure stand together.
_ORDER = ("experiment", "metric", "measure", "variant")


def health_rows(table: Columns) -> list[Row]:
    numbers = {name: table[name].astype(np.float64) for name in ("amount", "fraction")}
    rows = [{**row, "detail": row["detail"] or ""} for row in to_rows({**table, **numbers})]
    return sorted(rows, key=lambda row: [row[name] for name in _ORDER])


def warning(experiment: str, measure: str, detail: str) -> Row:
    """A health row for a problem that shows only at inference."""
    key = {"experiment": experiment, "metric": EVERYONE, "variant": EVERYONE, "measure": measure}
    return {**key, "amount": None, "fraction": None, "status": "warn", "detail": detail}


def left_out_rows(health: list[Row]) -> list[Row]:
    """Those that count events, units or exposures which do not reach the results."""
    measures = {name for name, measure in macros_for().health_measures().items() if measure.left_out}
    return [row for row in health if row["amount"] and row["measure"] in measures]
