"""Parquet files, scanned where they lie."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import duckdb

from conq_sql.errors import ConqError, listing
from conq_sql.files.input_file import InputFile
from conq_sql.files.raw_rows import RawRows, Wanted, slot
from conq_sql.files.readers.headers import all_columns
from conq_sql.files.readers.typed import Relation, column_types, first_row, in_slots
from conq_sql.files.sql_text import literals, path_list
from conq_sql.files.workspace import Workspace, group_name
from conq_sql.job.stand_ins import FILE_COLUMN


class ParquetFiles:
    def __init__(self, files: Sequence[InputFile], workspace: Workspace) -> None:
        self._workspace = workspace
        self._names = {file.unpacked(workspace): file.name for file in files}
        self._settings: dict[Path, str] = {}
        self._tables: dict[Path, Relation] = {}
        for path, name in self._names.items():
            try:
                self._describe(path, "hive_partitioning = false")
                # A folder such as variant=control adds a column, but never overrides one in the file.
                keys = {part.partition("=")[0].casefold() for part in path.parent.parts if "=" in part}
                if keys and not keys & {column.casefold() for column in self._tables[path].types}:
                    self._describe(path, "hive_partitioning = true, hive_types_autocast = false")
            except (duckdb.InvalidInputException, duckdb.IOException) as error:
                raise ConqError(f"{name} is not a whole Parquet file. Export or copy it again.") from error
        self.columns = all_columns(table.columns for table in self._tables.values())

    def _describe(self, path: Path, settings: str) -> None:
        self._settings[path] = settings
        self._tables[path] = Relation(_reader([path], settings), self._names[path], self._workspace)

    def raw_rows(self, wanted: Wanted) -> RawRows:
        # Only files of one shape are read together, as DuckDB casts them all to the first one's types.
        groups: dict[tuple[str, tuple[tuple[str, str], ...]], list[Path]] = {}
        for path, table in self._tables.items():
            groups.setdefault((self._settings[path], tuple(table.types.items())), []).append(path)
        selects = [self._select(paths, wanted) for paths in groups.values()]
        types = [column_types(select, self._workspace) for select in selects]
        for index, (name, role) in enumerate(wanted):
            kinds = sorted({own[slot(index)] for own in types})
            if len(kinds) > 1 and role == "time":
                raise ConqError(
                    f"Column {name!r} has the types {listing(kinds)} in these files. Give the column the "
                    "same type in every file."
                )
        whole = group_name(list(self._names.values()))

        def place(condition: str) -> str:
            for path, name in self._names.items():
                if row := first_row(self._select([path], wanted), condition, self._workspace):
                    return f"{name}, row {row:,}"
            return whole

        return RawRows(
            f"({' union all '.join(selects)})", whole, place if len(groups) == 1 else lambda _: whole
        )

    def _select(self, paths: Sequence[Path], wanted: Wanted) -> str:
        # DuckDB's own file_index counts within one group, and a column of the file can hide it.
        number = f"list_position([{literals(map(str, self._names))}], conq_file) - 1 as file_index"
        reader = _reader(paths, f"{self._settings[paths[0]]}, filename = 'conq_file'")
        is_numbered = FILE_COLUMN in self._workspace.mentioned
        return in_slots(reader, self._tables[paths[0]].selected(wanted), *[number] * is_numbered)


def _reader(paths: Iterable[Path], settings: str) -> str:
    return f"read_parquet({path_list(paths)}, {settings})"
