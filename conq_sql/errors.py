"""Errors that a user can mend."""

from collections.abc import Iterable


class ConqError(Exception):
    """A problem with the input or the settings. The message names the cause and the remedy."""


class MissingColumnError(ConqError):
    """A table lacks a column that the job names."""


class ConqWarning(UserWarning):
    """Something to know before a result exists that could carry it as a note."""


def is_interruption(error: BaseException) -> bool:
    """Whether Ctrl-C caused this. During a query, DuckDB turns it into an error of its own."""
    names = ("KeyboardInterrupt", "InterruptException")
    return type(error).__name__ in names or str(error).endswith("Query interrupted")


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names quoted for a message, cut short when there are many."""
    quoted = [repr(str(name)) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
