"""Errors that a user can fix."""

from collections.abc import Iterable

from conq_sql.escapes import printable_lines


class _Printable(Exception):
    """A message may quote a user's labels, and Python prints it to the terminal as it is."""

    def __init__(self, *messages: object) -> None:
        super().__init__(*map(printable_lines, messages))


class ConqError(_Printable):
    """A problem with the input or the settings. The message names the cause and the remedy."""


class MissingColumnError(ConqError):
    """A table lacks a column that the job names."""


class ConqWarning(_Printable, UserWarning):
    """Something to know before a result exists that could carry it as a note."""


def is_interruption(error: BaseException) -> bool:
    """Whether Ctrl-C caused this. During a query, DuckDB turns it into an error of its own."""
    names = ("KeyboardInterrupt", "InterruptException")
    return type(error).__name__ in names or str(error).endswith("Query interrupted")


def printable_cause(error: Exception) -> Exception | None:
    """What to raise an error from. A traceback prints it, so it is left out if it could drive a terminal."""
    text = str(error).replace("\t", " ")
    return error if printable_lines(text) == text else None


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names quoted for a message, cut short when there are many."""
    quoted = [repr(str(name)) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
