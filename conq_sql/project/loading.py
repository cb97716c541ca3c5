"""Puts columns in memory into an empty table, by the quickest way that the driver has."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from conq_sql.engines.failures import translated
from conq_sql.project.connection import Warehouse
from conq_sql.project.duckdb_rows import duckdb_select
from conq_sql.project.postgres_rows import copier
from conq_sql.tables.columns import Columns, row_count

# BigQuery and Trino take statements of up to a million characters.
_STATEMENT_SIZE = 800_000
_ROWS_IN_A_COPY = 10_000


def load(warehouse: Warehouse, relation: Any, columns: Columns) -> Iterator[int]:
    """Gives the number of rows that are in, after each part of them."""
    dialect, total = warehouse.macros.dialect, row_count(columns)
    if not total:
        return
    if dialect == "duckdb":
        warehouse.run(f"insert into {relation} {duckdb_select(warehouse.cursor(), columns)}")
        yield total
    elif dialect == "postgres" and (copy := copier(warehouse.cursor())):
        for first in range(0, total, _ROWS_IN_A_COPY):
            end = min(first + _ROWS_IN_A_COPY, total)
            with translated(dialect):
                copy(relation, {name: values[first:end] for name, values in columns.items()})
            yield end
    else:
        yield from _inserted(warehouse, relation, columns)


def _inserted(warehouse: Warehouse, relation: Any, columns: Columns) -> Iterator[int]:
    text_literal = cache(warehouse.macros.text_literal)
    # Rendered once, as a call of a macro for each number would take minutes.
    float_form = warehouse.macros.float_literal("{:.16e}")

    def literal(value: object) -> str:
        if isinstance(value, float):
            return float_form.format(value) if np.isfinite(value) else "null"
        return str(text_literal(value) if isinstance(value, str) else value)

    rows: list[str] = []
    size = 0
    for number in range(total := row_count(columns)):
        rows.append(f"({', '.join(literal(values[number]) for values in columns.values())})")
        size += len(rows[-1].encode())
        if size > _STATEMENT_SIZE or number == total - 1:
            warehouse.run(f"insert into {relation} values " + ",\n".join(rows))
            rows, size = [], 0
            yield number + 1
