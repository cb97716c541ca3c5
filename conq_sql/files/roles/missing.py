"""The spellings of a missing value."""

from conq_sql.files.raw_rows import Column
from conq_sql.files.sql_text import let, literals, trimmed

# All in lower case. A label or an id could mean the later ones literally.
NULLS = ("null", "\\n", "#n/a", "<na>", "(null)", "[null]", "<null>")
NOT_AVAILABLE = ("na", "n/a", "nan")
NO_QUANTITY = (
    *NULLS,
    "",
    "na",
    "n/a",
    "n.a.",
    "#na",
    "none",
    "nil",
    "nat",
    "-",
    "--",
    "\u2013",
    "\u2014",
    ".",
)


def without_declared(column: Column, text: str) -> str:
    """NULL in place of the user's own spellings of missing."""
    declared = column.workspace.options.null_values
    return f"case when {trimmed(text)} not in ({literals(declared)}) then {text} end" if declared else text


def quantity_text(column: Column, also_missing: tuple[str, ...] = ()) -> str:
    """The trimmed text of a number or a time, or NULL where it says that there is none."""
    markers = literals((*NO_QUANTITY, *also_missing))
    text = trimmed(without_declared(column, column.sql))
    return let("cell", text, f"case when lower(cell) not in ({markers}) then cell end")
