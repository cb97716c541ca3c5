"""The delimiter and the header of a delimited file, from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from conq_sql.errors import ConqError
from conq_sql.files.input_file import InputFile
from conq_sql.files.raw_rows import Conventions
from conq_sql.files.readers.decoding import LONGEST_LINE, text_lines
from conq_sql.files.readers.headers import SAMPLE_ROWS, Rows, header_of, likely_header, span
from conq_sql.files.workspace import Workspace

_DELIMITERS = ",\t;|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE)
_QUOTED = '(?:"[^"]*")+'
_ONE_NUMBER = re.compile(r"-?(?:[\d.]+(?:,\d+)?|\d{1,3}(?:,\d{3})+(?:\.\d+)?)")
_DECIMAL_COMMA = re.compile(r"-?[\d.]+,\d\d?")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    columns: list[str]
    header_lines: int  # the lines before the first row of data
    starts_with_names: bool
    conventions: Conventions
    is_spaced: bool  # whether a space follows each delimiter of the header


def detect_layout(file: InputFile, workspace: Workspace) -> Layout:
    options = workspace.options
    lines = list(islice(text_lines(file, workspace), SAMPLE_ROWS + (options.header_row or 0)))
    declared = _DECLARED.match(lines[0]) if lines else None
    if declared:
        lines[0] = "\n"
    delimiter = (
        options.delimiter
        or (declared[1] if declared else None)
        or ("\t" if options.file_format == "tsv" else None)
        or (None if options.has_header else _without_header(lines, options.columns, file.name))
        or max(_DELIMITERS, key=lambda candidate: _fit(lines, candidate, options.header_row))
    )
    records = list(_records(lines, delimiter))
    rows = [row for row, _ in records]
    columns, header_rows = header_of(rows, file.name, workspace)
    header_lines = records[header_rows - 1][1] if header_rows else 0
    has_commas = delimiter == ";" or any(_DECIMAL_COMMA.fullmatch(cell) for row in rows for cell in row)
    all_quoted = re.compile(rf"{_QUOTED}(?:{re.escape(delimiter)}{_QUOTED})*")
    is_quoted = all(all_quoted.fullmatch(text) for line in lines[header_lines:] if (text := line.strip()))
    starts_with_names = options.has_header and header_lines == 1
    later_names = lines[header_lines - 1].split(delimiter)[1:] if header_lines else []
    is_spaced = bool(later_names) and all(name.startswith(" ") for name in later_names)
    conventions = Conventions(has_commas, is_quoted)
    return Layout(delimiter, columns, header_lines, starts_with_names, conventions, is_spaced)


def _without_header(lines: list[str], columns: Sequence[str] | None, name: str) -> str:
    """A delimiter that splits most lines alike. A comma may be a decimal mark, so it loses a tie."""
    texts = [text for line in lines if (text := line.strip())]
    if any("," in text for text in texts) and all(map(_ONE_NUMBER.fullmatch, texts)):
        if not columns:
            raise ConqError(
                f"In {name}, a line such as {next(text for text in texts if ',' in text)!r} could be one "
                "number or two columns. For two columns, set --delimiter ','. For one number, name its "
                "column with --columns."
            )
        return "," if len(columns) > 1 else "\t"

    def fit(delimiter: str) -> tuple[bool, bool, bool]:
        widths = Counter(len(row) for row, _ in _records(lines, delimiter) if len(row) > 1)
        [(width, count)] = widths.most_common(1) or [(1, 0)]
        return count > len(texts) / 2, width == len(columns or ()), count > 0

    return max("\t;|,", key=fit)


@contextmanager
def long_fields() -> Iterator[None]:
    usual_limit = csv.field_size_limit(LONGEST_LINE)
    try:
        yield
    finally:
        csv.field_size_limit(usual_limit)


def _records(lines: Iterable[str], delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Each row, with the line that it ends on."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        with long_fields():
            for row in reader:
                yield row, reader.line_num
    except csv.Error:
        return  # the rows so far are sample enough, and the full read reports the fault


def _fit(lines: list[str], delimiter: str, header_row: int | None) -> tuple[bool, bool, int]:
    """The right delimiter gives a header with no other delimiter left in it, and the most cells."""
    rows: Rows = [row for row, _ in _records(lines, delimiter)][(header_row or 1) - 1 :]
    index = 0 if header_row else likely_header(rows)
    if index is None or not rows or span(rows[index]) < 2:
        return False, False, max(map(span, rows[:1]), default=0)
    leftover = sum(cell.count(mark) for cell in rows[index] for mark in _DELIMITERS)
    width = span(rows[index])
    cells = [cell for row in rows[index:] for cell in row[:width]]
    return leftover < width - 1, leftover == 0, sum(";" not in cell and "\t" not in cell for cell in cells)
