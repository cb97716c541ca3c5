"""Opens a table, wherever it is: on a connection, in files or in a data frame."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from glob import glob
from typing import Any

from conq_sql.engines import engine_for, session_of
from conq_sql.engines.base import Engine
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.errors import ConqError
from conq_sql.files.options import ReadOptions
from conq_sql.files.source import Source, open_source
from conq_sql.job.macros import macros_for
from conq_sql.job.table_names import is_select, names_files, table_sql
from conq_sql.job.types import InputTable, Role


@dataclass(frozen=True)
class OpenTable:
    table: InputTable
    # None for a table on the connection.
    file: Source | None

    def typed(self, roles: Mapping[str, Role]) -> InputTable:
        """The table, ready to be read. A file's values are checked and typed by their roles first."""
        return replace(self.table, relation=self.file.relation(roles)) if self.file else self.table


@dataclass(frozen=True)
class Opener:
    engine: Engine
    options: ReadOptions
    has_tables: bool
    cleanup: ExitStack

    def open(self, source: Any, label: str) -> OpenTable:
        engine, macros = self.engine, macros_for(self.engine.dialect)
        source = engine.adopt(source) or source
        on_duckdb = isinstance(engine, DuckDBEngine)
        if self.has_tables and isinstance(source, str) and not (on_duckdb and names_files(macros, source)):
            table = InputTable(table_sql(macros, source), label, None)
            return OpenTable(replace(table, columns=tuple(engine.columns(macros.input_item(table)))), None)
        if not isinstance(engine, DuckDBEngine):
            raise ConqError(
                f"On {engine.dialect}, give {label} as a table's name. Files are read without a connection."
            )
        if isinstance(source, str) and is_select(macros, source) and not glob(source):  # noqa: PTH207
            raise ConqError(f"What is given as {label} is a query. Give the connection to run it on too.")
        file = self.cleanup.enter_context(open_source(engine.connection, source, self.options))
        name = os.fspath(source) if isinstance(source, str | os.PathLike) and source != "-" else label
        return OpenTable(InputTable(None, name, tuple(file.columns) or None), file)

    def refuse_unused_options(self, opened: Sequence[OpenTable]) -> None:
        self.options.refuse_unused({kind for one in opened if one.file for kind in one.file.formats})


@contextmanager
def opener_for(source: Any, connection: Any, dialect: str | None, options: ReadOptions) -> Iterator[Opener]:
    """Everything opened or staged on its engine is dropped on exit."""
    connection = session_of(source) if connection is None else connection
    with ExitStack() as cleanup:
        engine = cleanup.enter_context(closing(engine_for(connection, dialect)))
        yield Opener(engine, options, connection is not None, cleanup)
