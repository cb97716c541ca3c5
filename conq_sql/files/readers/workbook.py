"""One sheet of an xlsx workbook, streamed a row at a time."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from conq_sql.errors import ConqError, listing
from conq_sql.files.input_file import InputFile
from conq_sql.files.raw_rows import Conventions, Wanted
from conq_sql.files.readers.decoding import write_utf8
from conq_sql.files.readers.headers import SAMPLE_ROWS, header_of, position, span
from conq_sql.files.readers.staging import PlainCsv, csv_line
from conq_sql.files.workspace import Workspace
from conq_sql.job.types import Role

_EXCEL_PRECISION = 1e15
_BLANKS_CHECKED = 1000


class Sheet:
    conventions = Conventions()

    def __init__(self, file: InputFile, workspace: Workspace) -> None:
        self._path = file.unpacked(workspace)
        self._workspace = workspace
        self.name = file.name
        with self._book() as book:
            self._title = self._choose(book, file.part or workspace.options.sheet)
            rows = self._sample(book[self._title])
        self.name = f"{file.name}, sheet {self._title!r}"
        self.columns, self._header_rows = header_of(rows, self.name, workspace, is_padded=True)

    def stage(self, wanted: Wanted) -> Path:
        picks = [(position(name, self.columns, self.name), role) for name, role in wanted]
        # Each role gets a copy of its column after the others, as the role decides a cell's text.
        header = [*self.columns, *(self.columns[index] for index, _ in picks)]
        blanks: set[str] = set()
        path = write_utf8(chain([csv_line(header)], self._lines(picks, blanks)), self._workspace)
        self._refuse_unsaved_formulas(blanks)
        return PlainCsv(path, header).stage(range(len(self.columns), len(header)), self.name, self._workspace)

    def place(self, row: int) -> str:
        return f"row {self._header_rows + row + 1:,}"

    @contextmanager
    def _book(self, formulas: bool = False) -> Iterator[Any]:
        try:
            with self._path.open("rb") as stream, warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
                with closing(openpyxl.load_workbook(stream, read_only=True, data_only=not formulas)) as book:
                    yield book
        except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
            raise ConqError(
                f"{self.name} is not a readable workbook ({error}). Save it as .xlsx or CSV."
            ) from error

    def _choose(self, book: Any, asked: str | None) -> str:
        titles: list[str] = [sheet.title for sheet in book.worksheets]
        if asked is not None:
            for title in titles:
                if title.strip().casefold() == str(asked).strip().casefold():
                    return title
            raise ConqError(f"{self.name} has no sheet {asked!r}. Its sheets are {listing(titles)}.")
        visible = [title for title in titles if book[title].sheet_state == "visible"]
        tables = [title for title in visible if sum(span(row) > 1 for row in self._sample(book[title])) > 1]
        if len(tables) > 1:
            raise ConqError(
                f"{self.name} has the sheets {listing(tables)}. Choose with --sheet or FILE::SHEET."
            )
        chosen = (tables or titles)[0]
        if len(titles) > 1:
            self._workspace.note(self.name, f"read the sheet {chosen!r}; --sheet chooses another.")
        return chosen

    def _sample(self, sheet: Any) -> list[list[str]]:
        size = SAMPLE_ROWS + (self._workspace.options.header_row or 0)
        return [[_text(cell) or "" for cell in row] for row in islice(_rows(sheet), size)]

    def _lines(self, picks: Sequence[tuple[int, Role]], blanks: set[str]) -> Iterator[str]:
        """The rows as CSV. `blanks` collects wanted cells that exist and yet have no value."""
        width = len(self.columns)
        with self._book() as book:
            for row in islice(_rows(book[self._title]), self._header_rows, None):
                cells = [*row[:width], *[EMPTY_CELL] * (width - len(row))]
                for index, role in picks:
                    cell = cells[index]
                    if (
                        role == "id"
                        and isinstance(cell.value, int | float)
                        and abs(cell.value) >= _EXCEL_PRECISION
                    ):
                        raise ConqError(
                            f"{self.name}, cell {cell.coordinate}: column {self.columns[index]!r} holds the "
                            f"number {cell.value}, but Excel keeps only 15 digits. Export the ids as text."
                        )
                    is_blank = cell is not EMPTY_CELL and cell.value is None and cell.data_type == "n"
                    if is_blank and len(blanks) < _BLANKS_CHECKED:
                        blanks.add(cell.coordinate)
                yield csv_line([*map(_text, cells), *(_text(cells[index], role) for index, role in picks)])

    def _refuse_unsaved_formulas(self, blanks: set[str]) -> None:
        if not blanks:
            return
        with self._book(formulas=True) as book:
            for cell in (cell for row in _rows(book[self._title]) for cell in row):
                if cell.data_type == "f" and cell.coordinate in blanks:
                    raise ConqError(
                        f"{self.name}, cell {cell.coordinate}: the formula has no saved result. "
                        "Open the workbook in a spreadsheet program and save it again."
                    )


def _rows(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the rows short
    yield from sheet.iter_rows()


def _text(cell: Any, role: Role | None = None) -> str | None:
    value = cell.value
    if value is None:
        return None
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and value % 1 == 0:
        is_padded = role == "id" and re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(cell.number_format) if is_padded else 0)
    if isinstance(value, float) and role in ("number", "any"):
        return f"{value:.16e}"  # so its point cannot be taken for a thousands separator
    return str(value)
