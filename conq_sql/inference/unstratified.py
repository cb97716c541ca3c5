"""Puts a stratified metric's effect without its strata beside the stratified one."""

import numpy as np

from conq_sql.tables.columns import Columns, rows_where
from conq_sql.tables.effects import UNSTRATIFIED_COLUMNS, row_kinds
from conq_sql.tables.keys import OVERALL, UNSTRATIFIED


def beside_stratified(table: Columns) -> Columns:
    """The effects or the means, whose unstratified rows have become columns of the whole population's."""
    is_copy = table["dimension"] == UNSTRATIFIED
    if not is_copy.any():
        return table
    keys = list(zip(table["experiment"], table["metric"], table["treatment"], row_kinds(table), strict=True))
    copies = {keys[row]: row for row in np.flatnonzero(is_copy)}
    rows = [row for row in np.flatnonzero(table["dimension"] == OVERALL) if keys[row] in copies]
    for name, source in UNSTRATIFIED_COLUMNS.items():
        table[name][rows] = table[source][[copies[keys[row]] for row in rows]]
    return rows_where(table, ~is_copy)
