"""Opens a table, wherever it is: on a connection, in files or in a data frame."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from glob import glob
from typing import Any

from conq_sql.engines import engine_for, session_of
from conq_sql.engines.base import Engine
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.engines.wrappers import ibis_backend, ibis_dialect, ibis_select, unwrapped
from conq_sql.errors import ConqError
from conq_sql.files.options import ReadOptions
from conq_sql.files.source import Query, Source, open_source
from conq_sql.job.macros import macros_for
from conq_sql.job.stand_ins import SWITCHES
from conq_sql.job.table_names import is_select, names_files, table_sql
from conq_sql.job.types import InputTable
from conq_sql.temporary import unwound_on_termination


@dataclass(frozen=True)
class OpenTable:
    table: InputTable
    # None for a table on the connection.
    file: Source | None


@dataclass(frozen=True)
class Opener:
    engine: Engine
    options: ReadOptions
    has_tables: bool
    cleanup: ExitStack
    # The Ibis backend that the engine runs on, if any.
    backend: Any = None

    def open(self, source: Any, label: str, mentioned: Collection[str] = ()) -> OpenTable:
        """`mentioned` holds the column names and the SQL that the user gave."""
        engine, macros = self.engine, macros_for(self.engine.dialect)
        source = engine.adopt(source) or source
        on_duckdb = isinstance(engine, DuckDBEngine)
        if self.backend is not None and ibis_backend(source) is self.backend:
            select = ibis_select(source)
            if not on_duckdb:
                return self._on_the_connection(f"(\n{select}\n)", label, mentioned)
            source = Query(select, "The Ibis table")
        if self.has_tables and isinstance(source, str) and not (on_duckdb and names_files(macros, source)):
            return self._on_the_connection(table_sql(macros, source), label, mentioned)
        if not isinstance(engine, DuckDBEngine):
            raise ConqError(
                f"On {engine.dialect}, give {label} as a table's name. Files are read without a connection."
            )
        if isinstance(source, str) and is_select(macros, source) and not glob(source):  # noqa: PTH207
            raise ConqError(
                f"A query is given as {label}, so conq needs a connection to run it on. Give a connection "
                "too."
            )
        file = self.cleanup.enter_context(open_source(engine.connection, source, self.options, mentioned))
        name = os.fspath(source) if isinstance(source, str | os.PathLike) and source != "-" else label
        return OpenTable(InputTable(None, name, tuple(file.columns) or None), file)

    def _on_the_connection(self, relation: str, label: str, mentioned: Collection[str]) -> OpenTable:
        for switch in (SWITCHES[name] for name in SWITCHES if name in mentioned):
            raise ConqError(f"{switch} is for files and data frames. On a connection, give a column instead.")
        table = InputTable(relation, label, None)
        columns = self.engine.columns(macros_for(self.engine.dialect).input_item(table))
        return OpenTable(replace(table, columns=tuple(columns), types=columns), None)

    def refuse_unused_options(self, opened: Sequence[OpenTable]) -> None:
        self.options.refuse_unused({kind for one in opened if one.file for kind in one.file.formats})


@contextmanager
def opener_for(
    sources: Sequence[Any],
    connection: Any,
    dialect: str | None,
    options: ReadOptions,
    scratch_schema: str | None = None,
) -> Iterator[Opener]:
    """Everything opened or staged on its engine is dropped on exit."""
    backends = [backend for backend in map(ibis_backend, sources) if backend is not None]
    has_tables = connection is not None
    if connection is None:
        connection = session_of(sources[0]) or _backend_for_all(sources, backends, options)
        # Beside an Ibis table, a bare name is still a file if there is one.
        has_tables = connection is not None and not (backends and any(map(_is_file, sources)))
    backend = connection if ibis_dialect(connection) else None
    with ExitStack() as cleanup:
        if scratch_schema is not None:
            cleanup.enter_context(unwound_on_termination())
        engine = engine_for(unwrapped(connection, cleanup), dialect, scratch_schema)
        cleanup.enter_context(closing(engine))
        yield Opener(engine, options, has_tables, cleanup, backend)


def _backend_for_all(sources: Sequence[Any], backends: Sequence[Any], options: ReadOptions) -> Any:
    """The Ibis backend that can read every source. Only DuckDB reads files, frames and read options."""
    for backend in filter(ibis_dialect, backends):
        is_there = (
            ibis_backend(one) is backend or (isinstance(one, str) and not _is_file(one)) for one in sources
        )
        if backend.name == "duckdb" or (all(is_there) and options == ReadOptions()):
            return backend
    return None


def _is_file(source: Any) -> bool:
    return isinstance(source, str) and (names_files(macros_for(), source) or os.path.exists(source))  # noqa: PTH110 (a long query is no error)
