"""Puts columns in memory into an empty table, by the quickest way that the driver has."""

import json
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from conq_sql.engines.duckdb_rows import duckdb_select
from conq_sql.engines.failures import translated
from conq_sql.errors import ConqError, ConqWarning, is_interruption
from conq_sql.job.macros import Macros
from conq_sql.project.bulk_rows import Loader, bulk_loader
from conq_sql.project.connection import Warehouse
from conq_sql.project.postgres_rows import copier
from conq_sql.project.stored_effects import column_types
from conq_sql.tables.columns import Columns, row_count

# BigQuery and Trino take statements of up to a million characters.
_STATEMENT_SIZE = 800_000
_ROWS_IN_A_COPY = 10_000
# Fewer rows fit a few INSERT statements, which are quicker than a load job is to start.
_FEWEST_IN_BULK, _MOST_IN_BULK = 2_000, 200_000


def load(warehouse: Warehouse, relation: Any, columns: Columns) -> Iterator[int]:
    """Gives the number of rows that are in, after each part of them."""
    dialect, total = warehouse.macros.dialect, row_count(columns)
    if not total:
        return
    if dialect == "duckdb":
        warehouse.run(f"insert into {relation} {duckdb_select(warehouse.cursor(), columns)}")
        yield total
    elif dialect == "postgres" and (copy := copier(warehouse.cursor())):
        yield from _in_parts(dialect, copy, relation, columns, _ROWS_IN_A_COPY)
    elif total >= _FEWEST_IN_BULK and (bulk := bulk_loader(warehouse)):
        yield from _in_bulk_or_inserted(warehouse, bulk, relation, columns)
    else:
        yield from _inserted(warehouse, relation, columns)


def _in_parts(dialect: str, append: Loader, relation: Any, columns: Columns, size: int) -> Iterator[int]:
    for first in range(0, total := row_count(columns), size):
        end = min(first + size, total)
        with translated(dialect):
            append(relation, {name: values[first:end] for name, values in columns.items()})
        yield end


def _in_bulk_or_inserted(
    warehouse: Warehouse, bulk: Loader, relation: Any, columns: Columns
) -> Iterator[int]:
    """A firewall or a role may allow queries, and forbid uploads."""
    try:
        yield from _in_parts(warehouse.macros.dialect, bulk, relation, columns, _MOST_IN_BULK)
        [loaded] = warehouse.fetch(f"select count(*) as loaded from {relation}")["loaded"]
        if loaded != row_count(columns):
            raise ConqError(f"It loaded {loaded:,} rows instead of {row_count(columns):,}.")
    except ConqError as error:
        if is_interruption(error.__cause__ or error):
            raise KeyboardInterrupt from None
        message = f"The bulk load failed, so the rows are written by INSERT, which is slower. {error}"
        warnings.warn(message, ConqWarning, stacklevel=2)
        # Some of the rows may be in.
        warehouse.run(f"drop table {relation}")
        warehouse.run(warehouse.macros.empty_table_ddl(relation, column_types(columns)))
        yield from _inserted(warehouse, relation, columns)


def _inserted(warehouse: Warehouse, relation: Any, columns: Columns) -> Iterator[int]:
    macros = warehouse.macros
    json_form = macros.json_rows_select("'[{}]'", column_types(columns))
    form = json_form or "values {}"
    spelt = _json_row if json_form else partial(_values_row, _literals(macros))
    rows: list[str] = []
    size, most = 0, min(warehouse.max_statement_size or _STATEMENT_SIZE, _STATEMENT_SIZE)
    for number in range(total := row_count(columns)):
        rows.append(spelt([values[number] for values in columns.values()]))
        size += len(rows[-1].encode())
        if size > most or number == total - 1:
            warehouse.run(f"insert into {relation} " + form.format(",\n".join(rows)))
            rows, size = [], 0
            yield number + 1


def _literals(macros: Macros) -> Callable[[object], str]:
    text_literal = cache(macros.text_literal)
    # Rendered once, as a call of a macro for each number would take minutes.
    float_form = macros.float_literal("{:.16e}")

    def literal(value: object) -> str:
        if isinstance(value, float):
            return float_form.format(value) if np.isfinite(value) else "null"
        return str(text_literal(value) if isinstance(value, str) else value)

    return literal


def _values_row(literal: Callable[[object], str], values: list[object]) -> str:
    return f"({', '.join(map(literal, values))})"


def _json_row(values: list[object]) -> str:
    """With no single quote, so that it can stand within them."""
    finite = [None if isinstance(value, float) and not np.isfinite(value) else value for value in values]
    return json.dumps(finite, separators=(",", ":"), default=int).replace("'", "\\u0027")
