"""CSV and TSV. DuckDB reads the file itself, and a repaired copy only if it cannot."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import duckdb

from conq_sql.errors import ConqError
from conq_sql.files.input_file import InputFile
from conq_sql.files.raw_rows import Wanted
from conq_sql.files.readers.decoding import encoding_of, text_lines, write_utf8
from conq_sql.files.readers.headers import position, span
from conq_sql.files.readers.layout import detect_layout, long_fields
from conq_sql.files.readers.staging import PlainCsv, csv_line
from conq_sql.files.workspace import Workspace

# The csv module reads "" and nothing alike, so a quoted empty field passes through it as this mark.
_QUOTED_EMPTY = "\0"


class DelimitedFile:
    def __init__(self, file: InputFile, workspace: Workspace) -> None:
        self._file = file
        self._workspace = workspace
        self._layout = detect_layout(file, workspace)
        self._escape = '"'
        self.name = file.name
        self.columns = self._layout.columns
        self.conventions = self._layout.conventions

    def stage(self, wanted: Wanted) -> Path:
        positions = [position(name, self.columns, self.name) for name, _ in wanted]
        for path, escapes in self._unmended():
            try:
                for escape in escapes:
                    with suppress(duckdb.InvalidInputException):
                        plain = PlainCsv(path, self.columns, self._layout.delimiter, escape)
                        staged = plain.stage(positions, self.name, self._workspace)
                        self._escape = escape
                        return staged
            finally:
                if path != self._file.path:
                    path.unlink()
        repaired = write_utf8(self._repaired_lines(), self._workspace)
        return PlainCsv(repaired, self.columns, self._layout.delimiter).stage(
            positions, self.name, self._workspace
        )

    def place(self, row: int) -> str:
        line, _ = next(islice(self._records(), row, None), (0, None))
        return f"line {line:,}" if line else f"data row {row + 1:,}"

    def _unmended(self) -> Iterator[tuple[Path, list[str]]]:
        """Files for DuckDB to try, the cheaper first, with the quote escapes to try on each."""
        # DuckDB would keep the space after a delimiter, and exact labels are not trimmed later.
        if self._layout.is_spaced and self._workspace.options.labels == "exact":
            return
        if self._layout.starts_with_names and encoding_of(self._file, self._workspace) == "utf-8":
            yield self._file.unpacked(self._workspace), ['"']
        yield write_utf8(self._data_lines(), self._workspace), ['"', "\\"]  # Spark writes a backslash

    def _data_lines(self) -> Iterator[str]:
        yield csv_line(self.columns, self._layout.delimiter)
        yield from islice(text_lines(self._file, self._workspace), self._layout.header_lines, None)

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """Each row of data, with the line that it starts on."""
        delimiter, skipped = self._layout.delimiter, self._layout.header_lines
        mark = re.escape(delimiter)
        quoted_empty = re.compile(rf'(?:^|(?<={mark}))""(?={mark}|$)')
        lines = islice(text_lines(self._file, self._workspace), skipped, None)
        marked = (quoted_empty.sub(_QUOTED_EMPTY, line) if '""' in line else line for line in lines)
        reader = csv.reader(
            marked,
            delimiter=delimiter,
            skipinitialspace=delimiter != " ",
            strict=True,
            escapechar=None if self._escape == '"' else self._escape,
        )
        line = skipped + 1
        try:
            with long_fields():
                for row in reader:
                    if row:
                        yield line, row
                    line = skipped + reader.line_num + 1
        except csv.Error as error:
            raise ConqError(
                f"{self.name}, line {line:,}: a quote is left open or out of place ({error}). "
                'Put the whole field in quotes, and write a quote inside it as "".'
            ) from error

    def _repaired_lines(self) -> Iterator[str]:
        """Rows of the header's width, as long as no filled field has to go."""
        width = len(self.columns)
        short_rows, first_short = 0, 0
        yield csv_line(self.columns, self._layout.delimiter)
        for line, row in self._records():
            if len(row) > width and span([cell.strip(_QUOTED_EMPTY) for cell in row]) > width:
                text = self._layout.delimiter.join(row).replace(_QUOTED_EMPTY, "")
                raise ConqError(
                    f"{self.name}, line {line:,}: {len(row)} fields, but the header has {width} names, in "
                    f"{text[:80]!r}. Quote any value that holds {self._layout.delimiter!r}, "
                    "or set --delimiter or --header-row."
                )
            if len(row) < width and span(row):
                short_rows, first_short = short_rows + 1, first_short or line
            fields = [_restored(cell) for cell in row[:width]]
            yield csv_line(fields + [None] * (width - len(row)), self._layout.delimiter)
        if short_rows:
            self._workspace.note(
                self.name,
                f"{short_rows:,} row(s) have too few fields, the first on line {first_short:,}. "
                "Their last columns were read as missing.",
            )


def _restored(cell: str) -> str | None:
    # Inside a longer quoted field, the mark stood for an escaped quote.
    return "" if cell == _QUOTED_EMPTY else cell.replace(_QUOTED_EMPTY, '"') or None
