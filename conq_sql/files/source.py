"""A file or data frame as a DuckDB relation whose columns are typed by role."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import duckdb

from conq_sql.errors import ConqError
from conq_sql.files.input_file import InputFile
from conq_sql.files.inputs import find_inputs
from conq_sql.files.options import DATA_FRAME, ReadOptions
from conq_sql.files.raw_rows import Column, Reader
from conq_sql.files.readers.database import DatabaseTable
from conq_sql.files.readers.delimited import DelimitedFile
from conq_sql.files.readers.frames import Frame
from conq_sql.files.readers.json_lines import JsonFile
from conq_sql.files.readers.parquet import ParquetFiles
from conq_sql.files.readers.text_files import TextFile, TextFiles
from conq_sql.files.readers.typed import column_types
from conq_sql.files.roles import CONVERTERS
from conq_sql.files.sql_text import identifier, is_costly, staged_rows
from conq_sql.files.workspace import Workspace
from conq_sql.job.types import Role


class Source:
    def __init__(self, reader: Reader, name: str, formats: list[str], workspace: Workspace) -> None:
        self.formats = formats
        self._reader = reader
        self._name = name
        self._workspace = workspace
        self.columns = list(dict.fromkeys(reader.columns))

    @property
    def notes(self) -> list[str]:
        """What was skipped or assumed. Complete once `relation` has been called."""
        return self._workspace.notes

    def relation(self, roles: Mapping[str, Role]) -> str:
        """SQL to put after FROM, with just these columns. Every value has been checked on return."""
        with _translated(self._name):
            raw = self._reader.raw_rows(roles)
            types = column_types(raw.sql, self._workspace)
            selected = []
            for (name, role), (slot, kind) in zip(roles.items(), types.items(), strict=False):
                column = Column(name, slot, slot, kind, raw, self._workspace)
                if kind.startswith("ENUM"):
                    column = column.as_text()
                selected.append(f"{CONVERTERS[role](column)} as typed_{slot}")
            converted = f"select {', '.join(selected)} from {raw.sql}"
            if raw.is_text_file and any(map(is_costly, selected)):
                converted = f"from {staged_rows([self._workspace.stage(converted)])}"
        # Naming the columns from outside keeps a user's 'c0' from shadowing a slot.
        named = f"as converted({', '.join(map(identifier, roles))})"
        return f"(select * from ({converted}) {named})"


@contextmanager
def open_source(connection: duckdb.DuckDBPyConnection, source: Any, options: ReadOptions) -> Iterator[Source]:
    """Open a path, glob, folder, list of those, "-" or data frame. Nothing is left behind on exit."""
    paths = [source] if isinstance(source, str | os.PathLike) else source
    is_paths = isinstance(paths, list | tuple) and all(isinstance(path, str | os.PathLike) for path in paths)
    if is_paths and not paths:
        raise ConqError("The list of files is empty. Name at least one.")
    name = os.fspath(paths[0]) if is_paths else "the data frame"
    with ExitStack() as cleanup:
        workspace = Workspace(connection, options, cleanup)
        with _translated(name):
            files = find_inputs(paths, workspace) if is_paths else []
            formats = [options.file_format or file.format() for file in files]
            reader = _reader(files, formats, workspace) if is_paths else Frame(source, workspace)
        try:
            yield Source(reader, name, formats or [DATA_FRAME], workspace)
        except duckdb.Error as error:
            # Parquet pages are first decoded by the caller's queries.
            is_damage = type(error) in (duckdb.Error, duckdb.IOException, duckdb.InvalidInputException)
            if is_damage and isinstance(reader, ParquetFiles):
                raise _unreadable(name, error) from error
            raise


def _reader(files: list[InputFile], formats: list[str], workspace: Workspace) -> Reader:
    for file, kind in zip(files, formats, strict=True):
        if file.part is not None and kind not in ("xlsx", "duckdb"):
            raise ConqError(f"{file.name} has no sheets or tables. Leave out '::{file.part}'.")
    if formats == ["duckdb"]:
        return DatabaseTable(files[0], workspace)
    if set(formats) == {"parquet"}:
        return ParquetFiles(files, workspace)
    return TextFiles([_text_file(*pair, workspace) for pair in zip(files, formats, strict=True)], workspace)


def _text_file(file: InputFile, kind: str, workspace: Workspace) -> TextFile:
    if kind == "xlsx":
        from conq_sql.files.readers.workbook import Sheet  # openpyxl is slow to import

        return Sheet(file, workspace)
    if kind in ("parquet", "duckdb"):
        raise ConqError(f"{file.name} is a {kind} file, and cannot be read with the others. Narrow the list.")
    return JsonFile(file, workspace) if kind == "jsonl" else DelimitedFile(file, workspace)


@contextmanager
def _translated(name: str) -> Iterator[None]:
    try:
        yield
    except duckdb.InterruptException:
        raise
    except (duckdb.Error, OSError) as error:
        raise _unreadable(name, error) from error


def _unreadable(name: str, error: Exception) -> ConqError:
    return ConqError(f"Cannot read {name}: {str(error).splitlines()[0]}")
