"""Copying the wanted columns of a CSV to a temporary Parquet file, as text.

The text is then parsed once however often it is scanned, memory stays flat, and each row has a number.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from conq_sql.files.raw_rows import slot
from conq_sql.files.readers.headers import is_placeholder
from conq_sql.files.sql_text import literal, path_list, staged_rows, trimmed
from conq_sql.files.workspace import Workspace


def csv_line(fields: Iterable[str | None], delimiter: str = ",") -> str:
    return (
        delimiter.join("" if text is None else '"' + text.replace('"', '""') + '"' for text in fields) + "\n"
    )


@dataclass(frozen=True)
class PlainCsv:
    """A UTF-8 file with its header on the first line, which DuckDB reads with no guessing."""

    path: Path
    header: Sequence[str]
    delimiter: str = ","
    escape: str = '"'

    def stage(self, wanted: Sequence[int], name: str, workspace: Workspace) -> Path:
        """Stage the columns at the `wanted` positions. `skipped` says why a row is no row of data."""
        selected = ", ".join(
            f"{self._fields[source]} as {slot(index)}" for index, source in enumerate(wanted)
        )
        staged = workspace.stage(f"select {selected}, null::varchar as skipped from {self._rows}")

        def ask(query: str) -> list[tuple[Any, ...]]:
            return workspace.private.execute(f"from {staged_rows([staged])} {query}").fetchall()

        suspect = _skip_reason({slot(index): self.header[source] for index, source in enumerate(wanted)})
        if ask(f"select 1 where {suspect} is not null limit 1"):
            # Only now are the other columns worth reading: a row with anything in them is still a row.
            staged.unlink()
            reason = _skip_reason(dict(zip(self._fields, self.header, strict=True)))
            staged = workspace.stage(f"select {selected}, {reason} as skipped from {self._rows}")
            for kind, count in ask(
                "select skipped, count(*) where skipped is not null group by 1 order by 1"
            ):
                workspace.note(name, f"skipped {count:,} {kind} row(s).")
        [(rows,)] = ask("select count(*)")
        if self._may_hide_lines(rows):
            self._note_swallowed_rows(name, workspace)
        return staged

    @property
    def _fields(self) -> list[str]:
        return [f"f{index}" for index in range(len(self.header))]

    @property
    def _rows(self) -> str:
        columns = ", ".join(f"{field}: 'varchar'" for field in self._fields)
        return f"""read_csv({path_list([self.path])}, auto_detect = false, header = true, strict_mode = true,
            columns = {{{columns}}}, delim = {literal(self.delimiter)}, quote = '"', escape = '{self.escape}',
            allow_quoted_nulls = false, compression = 'none', hive_partitioning = false)"""

    def _may_hide_lines(self, rows: int) -> bool:
        lines, has_quotes, last = 0, False, b""
        with self.path.open("rb") as stream:
            while block := stream.read(1 << 20):
                lines, has_quotes, last = lines + block.count(b"\n"), has_quotes or b'"' in block, block
        return has_quotes and lines + (not last.endswith(b"\n")) > rows + 1

    def _note_swallowed_rows(self, name: str, workspace: Workspace) -> None:
        """Two stray quotes make valid CSV in which the rows between them are one field."""
        breaks, marks = (f"(len(string_split(cell, {literal(mark)})) - 1)" for mark in ("\n", self.delimiter))
        [(count, example)] = workspace.private.execute(
            f"""select sum({breaks}), min(left(cell, 40))
            from (select unnest([{", ".join(self._fields)}]) as cell from {self._rows})
            where case when contains(cell, chr(10)) then {marks} >= {breaks} * {len(self.header) - 1} end"""
        ).fetchall()
        if count:
            workspace.note(
                name,
                f"{count:,} line(s) that look like rows lie inside quoted fields, such as {example!r}, "
                "and do not count. If they are rows, remove the stray quotes.",
            )


def _skip_reason(names: Mapping[str, str]) -> str:
    """SQL that marks empty rows and copies of the header. Cheap tests spare most rows the trimming."""
    named = {field: literal(name) for field, name in names.items() if not is_placeholder(name)}
    hints = " and ".join(f"contains({field}, {name})" for field, name in named.items()) or "false"
    repeats = " and ".join(f"{trimmed(field)} = {name}" for field, name in named.items()) or "false"
    visible = " or ".join(f"ascii({field}) between 33 and 126" for field in names)
    joined = trimmed(f"concat({', '.join(names)})")
    return f"""(case when (case when {visible} then false else {joined} = '' end) then 'empty'
        when (case when {hints} then {repeats} end) then 'repeated header' end)"""
