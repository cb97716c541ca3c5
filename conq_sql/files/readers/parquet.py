"""Parquet files, scanned where they lie."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import duckdb

from conq_sql.errors import ConqError, listing
from conq_sql.files.input_file import InputFile
from conq_sql.files.raw_rows import RawRows
from conq_sql.files.readers.headers import all_columns, clean_names, position
from conq_sql.files.readers.typed import column_types, first_row, in_slots
from conq_sql.files.sql_text import path_list
from conq_sql.files.workspace import Workspace, group_name
from conq_sql.job.types import Role


class ParquetFiles:
    def __init__(self, files: Sequence[InputFile], workspace: Workspace) -> None:
        self._workspace = workspace
        self._names = {file.unpacked(workspace): file.name for file in files}
        self._readers: dict[Path, str] = {}
        self._types: dict[Path, dict[str, str]] = {}
        for path, name in self._names.items():
            try:
                self._describe(path)
            except (duckdb.InvalidInputException, duckdb.IOException) as error:
                raise ConqError(f"{name} is not a whole Parquet file. Export or copy it again.") from error
        self.columns = all_columns(map(clean_names, self._types.values()))

    def _describe(self, path: Path) -> None:
        """A folder such as variant=control adds a column, but never overrides one in the file."""
        types = column_types(_reader([path], "hive_partitioning = false"), self._workspace)
        keys = {part.partition("=")[0].casefold() for part in path.parent.parts if "=" in part}
        if keys and not keys & {name.casefold() for name in types}:
            self._readers[path] = "hive_partitioning = true, hive_types_autocast = false"
            types = column_types(_reader([path], self._readers[path]), self._workspace)
        self._readers.setdefault(path, "hive_partitioning = false")
        self._types[path] = types

    def raw_rows(self, roles: Mapping[str, Role]) -> RawRows:
        # Only files of one shape are read together, as DuckDB casts them all to the first one's types.
        groups: dict[tuple[str, tuple[tuple[str, str], ...]], list[Path]] = {}
        for path, types in self._types.items():
            groups.setdefault((self._readers[path], tuple(types.items())), []).append(path)
        for name in roles:
            kinds = sorted({self._types[path][self._stored(name, path)] for path, *_ in groups.values()})
            if len(kinds) > 1 and roles[name] == "time":
                raise ConqError(
                    f"Column {name!r} has the types {listing(kinds)} in these files. Give it one."
                )
        sql = " union all ".join(self._select(paths, roles) for paths in groups.values())
        whole = group_name(list(self._names.values()))

        def place(condition: str) -> str:
            for path, name in self._names.items():
                if row := first_row(self._select([path], roles), condition, self._workspace):
                    return f"{name}, row {row:,}"
            return whole

        return RawRows(f"({sql})", whole, place if len(groups) == 1 else lambda _: whole)

    def _stored(self, name: str, path: Path) -> str:
        stored = list(self._types[path])
        return stored[position(name, clean_names(stored), self._names[path])]

    def _select(self, paths: Sequence[Path], names: Iterable[str]) -> str:
        return in_slots(
            _reader(paths, self._readers[paths[0]]), (self._stored(name, paths[0]) for name in names)
        )


def _reader(paths: Iterable[Path], settings: str) -> str:
    return f"read_parquet({path_list(paths)}, {settings})"
