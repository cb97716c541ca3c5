"""A file or data frame as a DuckDB relation whose columns are typed by role."""

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from conq_sql.errors import ConqError, printable_cause
from conq_sql.files.arms import arms_of
from conq_sql.files.input_file import InputFile
from conq_sql.files.inputs import find_inputs
from conq_sql.files.jmeter import jmeter_fields
from conq_sql.files.options import DATA_FRAME, JMETER, ReadOptions
from conq_sql.files.raw_rows import Column, RawRows, Reader, slot
from conq_sql.files.readers.database import database_table
from conq_sql.files.readers.delimited import DelimitedFile
from conq_sql.files.readers.frames import frame_reader
from conq_sql.files.readers.json_lines import JsonFile
from conq_sql.files.readers.k6_pairs import with_k6_keys
from conq_sql.files.readers.parquet import ParquetFiles
from conq_sql.files.readers.text_files import TextFile, TextFiles
from conq_sql.files.readers.typed import Relation, column_types
from conq_sql.files.roles import CONVERTERS
from conq_sql.files.sql_text import identifier, is_costly, literals, staged_rows
from conq_sql.files.workspace import Workspace
from conq_sql.job.stand_ins import FILE_COLUMN, FILE_NUMBER_COLUMN, ROW_COLUMN
from conq_sql.job.types import Role


@dataclass(frozen=True)
class Query:
    """A SELECT on the connection, whose values are checked and typed as a data frame's are."""

    select: str
    name: str


class Source:
    def __init__(
        self, reader: Reader, name: str, formats: list[str], arms: list[tuple[str, str]], workspace: Workspace
    ) -> None:
        """`arms` has each file's name and arm, if the files stand for arms."""
        shared = reader.shared_columns if isinstance(reader, TextFiles) else reader.columns
        self.jmeter_fields = jmeter_fields(shared)
        self.formats = [*formats, JMETER] if self.jmeter_fields else formats
        with _translated(name):
            self._reader = with_k6_keys(reader, shared, workspace)
        self._name = name
        self._arms = arms
        self._workspace = workspace
        self._stand_ins = {ROW_COLUMN: "row_number() over ()"} if ROW_COLUMN in workspace.mentioned else {}
        if arms:
            arm = f"[{literals(arm for _, arm in arms)}][file_index::bigint + 1]"
            self._stand_ins[FILE_COLUMN] = f"lower({arm})" if workspace.options.labels == "lower" else arm
        self.columns = list(dict.fromkeys([*self._reader.columns, *self._stand_ins]))

    @property
    def notes(self) -> list[str]:
        """What was skipped or assumed. Complete once `relation` has been called."""
        return self._workspace.notes

    @property
    def date_columns(self) -> set[str]:
        """The time columns that hold only dates. `relation` looks for them outside UTC."""
        return self._workspace.date_columns

    def relation(
        self,
        roles: Mapping[str, Role],
        copies: Mapping[str, tuple[str, Role]] | None = None,
        texts: Mapping[str, str] | None = None,
        time_zone: str = "UTC",
    ) -> str:
        """SQL to put after FROM, with just these columns. Every value has been checked on return.

        Each of the `copies` is one more column: that of the name given, in another role.
        So is each of the `texts`, which is left unchecked, as text.
        """
        outputs = {name: (name, role) for name, role in roles.items() if name not in self._stand_ins}
        outputs |= copies or {}
        if not outputs:
            raise ConqError(
                f"No column of {self._name} is used. Name the column to measure as value (--value)."
            )
        added = self._stand_ins | ({FILE_NUMBER_COLUMN: "file_index"} if self._arms else {})
        wanted = list(outputs.values())
        for copy, name in (texts or {}).items():
            added[copy] = f"{slot(len(wanted))}::varchar"
            wanted.append((name, "label"))
        with _translated(self._name):
            raw = self._reader.raw_rows(wanted)
            self._refuse_files_without_rows(raw)
            types = column_types(raw.sql, self._workspace)
            selected = []
            for (name, role), (field, kind) in zip(outputs.values(), types.items(), strict=False):
                column = Column(name, field, field, kind, raw, self._workspace, time_zone)
                if kind.startswith("ENUM"):
                    column = column.as_text()
                selected.append(f"{CONVERTERS[role](column)} as typed_{field}")
            extra = [f"{sql} as added_{index}" for index, sql in enumerate(added.values())]
            converted = f"select {', '.join(selected + extra)} from {raw.sql}"
            if raw.is_text_file and any(map(is_costly, selected)):
                converted = f"from {staged_rows([self._workspace.stage(converted)])}"
        # Naming the columns from outside keeps a user's 'c0' from shadowing a slot.
        named = f"as converted({', '.join(map(identifier, [*outputs, *added]))})"
        return f"(select * from ({converted}) {named})"

    def _refuse_files_without_rows(self, raw: RawRows) -> None:
        """Such an arm would be missing from the results, unseen."""
        if self._arms:
            found = self._workspace.connection.execute(
                f"select distinct file_index from {raw.sql}"
            ).fetchall()
            for index, (name, _) in enumerate(self._arms):
                if (index,) not in found:
                    raise ConqError(f"{name} has no rows. Check that run, or leave the file out.")


@contextmanager
def open_source(
    connection: duckdb.DuckDBPyConnection, source: Any, options: ReadOptions, mentioned: Collection[str] = ()
) -> Iterator[Source]:
    """Open a path, glob, folder, list of those, "-", data frame or query. Nothing is left behind on exit.

    The names and the SQL that are `mentioned` decide which nested fields and stand-ins are among its columns.
    """
    paths = [source] if isinstance(source, str | os.PathLike) else source
    is_paths = isinstance(paths, list | tuple) and all(isinstance(path, str | os.PathLike) for path in paths)
    if is_paths and not paths:
        raise ConqError("The list of files is empty. Name at least one.")
    if FILE_COLUMN in mentioned and not is_paths:
        raise ConqError(
            "variant_from_file needs files. For a table, name the column that holds the arm as variant "
            "instead."
        )
    name = os.fspath(paths[0]) if is_paths else "the data frame"
    with ExitStack() as cleanup:
        workspace = Workspace(connection, options, cleanup, mentioned)
        with _translated(name):
            files, arms = find_inputs(paths, workspace) if is_paths else [], []
            if FILE_COLUMN in mentioned:
                # A file's place is part of its ids, and the order of the arguments must not change a result.
                files.sort(key=lambda file: (Path(file.name).absolute(), file.part or ""))
                arms = [(file.name, arm) for file, arm in zip(files, arms_of(files), strict=True)]
            formats = [options.file_format or file.format() for file in files]
            if isinstance(source, Query):
                reader: Reader = Relation(f"(\n{source.select}\n)", source.name, workspace)
            else:
                reader = _reader(files, formats, workspace) if is_paths else frame_reader(source, workspace)
        try:
            yield Source(reader, name, formats or [DATA_FRAME], arms, workspace)
        except duckdb.Error as error:
            # Parquet pages are first decoded by the caller's queries.
            is_damage = type(error) in (duckdb.Error, duckdb.IOException, duckdb.InvalidInputException)
            if is_damage and isinstance(reader, ParquetFiles):
                raise _unreadable(name, error) from printable_cause(error)
            raise


def _reader(files: list[InputFile], formats: list[str], workspace: Workspace) -> Reader:
    for file, kind in zip(files, formats, strict=True):
        if file.part is not None and kind not in ("xlsx", "duckdb"):
            raise ConqError(f"{file.name} has no sheets or tables. Leave out '::{file.part}'.")
    if formats == ["duckdb"]:
        return database_table(files[0], workspace)
    if set(formats) == {"parquet"}:
        return ParquetFiles(files, workspace)
    return TextFiles([_text_file(*pair, workspace) for pair in zip(files, formats, strict=True)], workspace)


def _text_file(file: InputFile, kind: str, workspace: Workspace) -> TextFile:
    if kind == "xlsx":
        from conq_sql.files.readers.workbook import Sheet  # openpyxl is slow to import

        return Sheet(file, workspace)
    if kind in ("parquet", "duckdb"):
        raise ConqError(
            f"{file.name} is a {kind} file, and cannot be read together with the other files. Leave it out, "
            f"or give only {kind} files."
        )
    return JsonFile(file, workspace) if kind == "jsonl" else DelimitedFile(file, workspace)


@contextmanager
def _translated(name: str) -> Iterator[None]:
    try:
        yield
    except duckdb.InterruptException:
        raise
    except (duckdb.Error, OSError) as error:
        raise _unreadable(name, error) from printable_cause(error)


def _unreadable(name: str, error: Exception) -> ConqError:
    return ConqError(f"Cannot read {name}: {str(error).splitlines()[0]}")
