"""Finding the row of column names, and the wanted columns in it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from conq_sql.errors import ConqError, listing
from conq_sql.files.sql_text import SPACES
from conq_sql.files.workspace import Workspace

SAMPLE_ROWS = 200
_NUMBER = re.compile(r"[+-]?\d[\d.,:/ -]*")

Rows = Sequence[Sequence[str]]


def clean_names(names: Iterable[object]) -> list[str]:
    tidy = (re.sub(f"[{SPACES}]", " ", str(name).strip(SPACES)) for name in names)
    return [name or f"column{index}" for index, name in enumerate(tidy, 1)]


def is_placeholder(name: str) -> bool:
    """Whether `clean_names` made the name up for a blank one."""
    return bool(re.fullmatch(r"column\d+", name))


def position(name: str, columns: Sequence[str], source: str) -> int:
    """Files read together may differ in the order and the letter case of their columns."""
    found = [index for index, column in enumerate(columns) if column == name]
    found = found or [index for index, column in enumerate(columns) if column.casefold() == name.casefold()]
    if not found:
        raise ConqError(
            f"{source} has no column {name!r}, only {listing(columns)}. Add it, or leave the file out."
        )
    if len(found) > 1:
        raise ConqError(f"{source} has {len(found)} columns named {name!r}. Rename or remove all but one.")
    return found[0]


def all_columns(headers: Iterable[Sequence[str]]) -> list[str]:
    names: dict[str, None] = {}
    for header in headers:
        known = {name.casefold() for name in names}
        names |= dict.fromkeys(name for name in header if name.casefold() not in known)
    return list(names)


def span(row: Sequence[str]) -> int:
    """The width of a row up to its last filled cell."""
    return max((index for index, cell in enumerate(row, 1) if cell.strip(SPACES)), default=0)


def likely_header(rows: Rows) -> int | None:
    """The first row that is as wide as the data and reads as names rather than values."""
    widths = Counter(width for width in map(span, rows) if width > 1)
    usual = max(widths, key=lambda width: (widths[width], width), default=2)
    wide = [index for index, row in enumerate(rows) if span(row) >= usual]
    candidates = (index for index in wide if _are_names(rows[index], rows))
    chosen = next(candidates, None)
    if chosen is None:
        # A column can be named like one of its values, as 'treatment' often is.
        return next((index for index in wide[:1] if _are_names(rows[index], rows, repeats=1)), None)
    for later in candidates:
        if not _is_title(rows, chosen, later):
            break
        chosen = later
    return chosen


def header_of(
    rows: Rows, name: str, workspace: Workspace, *, is_padded: bool = False
) -> tuple[list[str], int]:
    """The column names from a file's first rows, and how many of those come before the data.

    A sheet `is_padded`: its rows may end in empty cells that belong to no column.
    """
    filled = [index for index, row in enumerate(rows) if span(row)]
    if not filled:
        raise ConqError(f"{name} is empty. It needs a row of column names and rows of data.")
    width_of = span if is_padded else len
    if workspace.options.has_header:
        index = _header_index(rows, filled, name, workspace)
        return clean_names(rows[index][: width_of(rows[index])]), index + 1
    widths = Counter(width_of(rows[index]) for index in filled)
    width = max(widths) if is_padded else max(widths, key=lambda width: (widths[width], width))
    given = workspace.options.columns or [""] * width
    if not min(width, max(map(span, rows))) <= len(given) <= max(widths):
        raise ConqError(
            f"{name} has {width} columns, and --columns names {len(given)}. Name every column, in order."
        )
    return clean_names(given), filled[0]


def _header_index(rows: Rows, filled: list[int], name: str, workspace: Workspace) -> int:
    """What lies above the row of names is noted."""
    if asked := workspace.options.header_row:
        if asked - 1 not in filled:
            raise ConqError(
                f"{name} has nothing in row {asked}. Set --header-row to the row of column names."
            )
        return asked - 1
    index = likely_header(rows)
    if index is None:
        index = next((index for index in filled if span(rows[index]) > 1), filled[0])
    if index > filled[0]:
        workspace.note(
            name,
            f"took row {index + 1} as the header and skipped the rows above; --header-row changes that.",
        )
    return index


def _filled(row: Sequence[str]) -> list[str]:
    return [text for cell in row if (text := cell.strip(SPACES))]


def _are_names(row: Sequence[str], rows: Rows, repeats: int = 0) -> bool:
    """Up to `repeats` of the cells may occur again in their columns."""
    cells = _filled(row)
    if len(cells) < 2 or any(map(_NUMBER.fullmatch, cells)):
        return False
    # A value such as 'control' comes again further down its column; a name does not.
    others = (other for other in rows if _filled(other) != cells and len(_filled(other)) > 1)
    repeated: set[int] = set()
    for other in others:
        pairs = enumerate(zip(row, other, strict=False))
        repeated |= {column for column, (cell, below) in pairs if cell.strip() and cell == below}
        if len(repeated) > repeats:
            return False
    return True


def _is_title(rows: Rows, index: int, later: int) -> bool:
    """Whether a row that could be the header gives way to a later one that could be too."""
    if any(_NUMBER.fullmatch(cell) for row in rows[index:later] if span(row) > 2 for cell in _filled(row)):
        return False
    is_sparser = len(_filled(rows[index])) < len(_filled(rows[later])) - 1
    return is_sparser or rows[index][0].startswith("#") or not span(rows[later - 1])
