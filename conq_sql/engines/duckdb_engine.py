"""DuckDB, on the user's connection or on one of our own."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any

import duckdb
import numpy as np
from numpy.typing import NDArray

from conq_sql.engines.base import Engine
from conq_sql.engines.duckdb_rows import duckdb_select
from conq_sql.engines.failures import size_explained
from conq_sql.engines.stage_tables import StageTables, unique_name
from conq_sql.errors import ConqError, is_interruption, printable_cause
from conq_sql.job.macros import macros_for
from conq_sql.tables.columns import Columns, row_count
from conq_sql.temporary import private_duckdb


class DuckDBEngine(Engine):
    dialect = "duckdb"

    def __init__(
        self, connection: duckdb.DuckDBPyConnection | None = None, scratch_schema: str | None = None
    ) -> None:
        self._cleanup = ExitStack()
        self.connection = connection or self._cleanup.enter_context(private_duckdb())
        self._is_private = connection is None
        self._tables = StageTables(macros_for(self.dialect), self._run, scratch_schema)
        self._cleanup.callback(self._tables.drop_all)

    def columns(self, relation: str) -> dict[str, str]:
        with _translated():
            described = self.connection.execute(f"describe select * from {relation}").fetchall()
        return {name: type_name for name, type_name, *_ in described}

    def stage(self, name: str, select: str) -> str:
        return self._tables.create(name, select)

    def empty_table(self, name: str, types: Mapping[str, str]) -> str:
        blanks = ", ".join(
            f"null::{'varchar' if kind == 'text' else 'double'} as {one}" for one, kind in types.items()
        )
        return self.stage(name, macros_for().arrived_rows(f"select {blanks} limit 0", types))

    def append(self, table: str, rows: Columns, types: Mapping[str, str]) -> int:
        """Adds rows that another engine gave as texts and numbers, and says how many there were."""
        typed = {
            one: rows[one].astype(object if kind == "text" else np.float64) for one, kind in types.items()
        }
        name = unique_name("rows")
        select = macros_for().arrived_rows(duckdb_select(self.connection, typed, name), types)
        self._run(f"insert into {table} {select}")
        self.connection.unregister(name)
        return row_count(typed)

    @cached_property
    def keeps_stages(self) -> bool:
        return self._is_private or self._tables.can_be_made()

    def fetch(self, select: str) -> Columns:
        with _translated():
            return fetched_columns(self.connection.execute(select))

    def close(self) -> None:
        self._cleanup.close()

    def is_exact_id(self, type_name: str) -> bool:
        return type_name == "UUID" or type_name.endswith(("INT", "INTEGER"))

    def _run(self, statement: str) -> None:
        with _translated():
            self.connection.execute(statement).fetchall()


def fetched_columns(cursor: duckdb.DuckDBPyConnection) -> Columns:
    return {name: _unmasked(values) for name, values in cursor.fetchnumpy().items()}


def _unmasked(values: Any) -> NDArray[Any]:
    plain = np.asarray(values)
    if not np.ma.is_masked(values):
        return plain
    return np.where(values.mask, np.nan if plain.dtype.kind in "iuf" else np.array(None), plain)


@contextmanager
def _translated() -> Iterator[None]:
    try:
        with size_explained(DuckDBEngine.dialect):
            yield
    except Exception as error:
        if is_interruption(error):
            raise KeyboardInterrupt from None
        if not isinstance(error, duckdb.Error):
            raise
        message = str(error).split("\n\nLINE ")[0].split("\n\tCandidate functions")[0].strip()
        raise ConqError(f"DuckDB could not run the query: {message}{_remedy(error)}") from printable_cause(
            error
        )


def _remedy(error: duckdb.Error) -> str:
    if "epoch_us(" in str(error).partition("\n")[0]:
        return "\nA time column must be a date or a timestamp. Cast it first."
    if isinstance(error, duckdb.ConversionException):
        return (
            "\nA value must be a number. Fix the rows, or give an expression such as try_cast(x as double)."
        )
    if isinstance(error, duckdb.OutOfMemoryException):
        return "\nAllow DuckDB more memory, or analyse fewer metrics at once."
    return ""
