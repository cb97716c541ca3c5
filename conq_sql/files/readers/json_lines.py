"""JSON Lines, or one JSON list of objects."""

import json
from pathlib import Path

import duckdb

from conq_sql.errors import ConqError, listing
from conq_sql.files.input_file import InputFile
from conq_sql.files.raw_rows import Conventions, Wanted, slot
from conq_sql.files.readers.decoding import encoding_of, text_blocks, text_lines, write_utf8
from conq_sql.files.readers.nested import Keys, NestedColumns
from conq_sql.files.sql_text import literal, path_list
from conq_sql.files.workspace import Workspace


class JsonFile:
    conventions = Conventions()

    def __init__(self, file: InputFile, workspace: Workspace) -> None:
        self._file = file
        self._workspace = workspace
        self.name = file.name
        self._is_list = next(text_blocks(file, workspace), "").lstrip().startswith("[")
        keys = self._read_keys(file.unpacked(workspace)) if encoding_of(file, workspace) == "utf-8" else None
        if keys is None:
            keys = self._read_keys(write_utf8(text_blocks(file, workspace), workspace))
        if keys is None:
            raise self._malformed()
        if not keys:
            raise ConqError(f"{self.name} holds no rows. Each row must be a JSON object.")
        self._nested = NestedColumns(keys, self._keys_at, workspace)
        self.columns = self._nested.names

    def stage(self, wanted: Wanted) -> Path:
        pointers, selected = [], []
        for index, (name, role) in enumerate(wanted):
            if len(twins := self._nested.spellings(name)) > 1:
                raise ConqError(f"{self.name} spells one key as {listing(twins)}. Give it one spelling.")
            pointers.append(_pointer(self._nested.keys(name, self.name)))
            text = f"(cells[{index + 1}] ->> '$')"
            if role in ("number", "any"):
                # With an exponent, a real number's point cannot be taken for a thousands separator.
                is_decimal = f"regexp_full_match(cells[{index + 1}]::varchar, '-?[0-9]+[.][0-9]+')"
                text = f"case when {is_decimal} then {text} || 'e0' else {text} end"
            selected.append(f"{text} as {slot(index)}")
        cells = f"select json_extract(json, [{', '.join(pointers)}]) as cells from {self._objects}"
        return self._workspace.stage(f"select {', '.join(selected)}, null::varchar as skipped from ({cells})")

    def place(self, row: int) -> str:
        return f"record {row + 1:,}"

    def _read_keys(self, path: Path) -> list[str] | None:
        """Every key of the whole file, as rows may leave some out. None if DuckDB cannot parse it."""
        layout = "array" if self._is_list else "unstructured"
        self._objects = f"""read_json_objects({path_list([path])}, format = '{layout}',
            compression = 'uncompressed', hive_partitioning = false)"""
        try:
            return self._keys_at(())
        except duckdb.InvalidInputException as error:
            if "maximum_object_size" in str(error):
                raise ConqError(
                    f"{self.name} has a record of more than 16 MB, the most that a row can hold. "
                    "Give one object to a line, or one list of objects."
                ) from error
            return None

    def _keys_at(self, parent: Keys) -> list[str]:
        keys = f"json_keys(json, {_pointer(parent)})" if parent else "json_keys(json)"
        shapes = self._workspace.private.execute(
            f"select distinct {keys} from {self._objects} order by 1"
        ).fetchall()
        return list(dict.fromkeys(key for (keys,) in shapes for key in keys or ()))

    def _malformed(self) -> ConqError:
        for number, line in enumerate(() if self._is_list else text_lines(self._file, self._workspace), 1):
            try:
                json.loads(line.strip() or "{}")
            except ValueError:
                return ConqError(
                    f"{self.name}, line {number:,}: {line.strip()[:60]!r} is not valid JSON. Correct it."
                )
        return ConqError(f"{self.name} is not valid JSON. Give one object to a line, or one list of objects.")


def _pointer(keys: Keys) -> str:
    return literal("".join("/" + key.replace("~", "~0").replace("/", "~1") for key in keys))
