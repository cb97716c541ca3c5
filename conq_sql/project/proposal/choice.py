"""What is proposed for one key."""

from collections.abc import Iterable
from dataclasses import dataclass

from conq_sql.project.proposal.columns import Column

Value = str | bool | list[str] | dict[str, int]
# It stands where conq cannot tell, so that a run stops at that key instead of using a wrong column.
PLACEHOLDER = "CHOOSE"


@dataclass(frozen=True)
class Choice:
    value: Value
    comment: str = ""
    column: Column | None = None
    # It is shown as a comment, for the user to turn on.
    is_optional: bool = False

    @property
    def is_open(self) -> bool:
        return self.value == PLACEHOLDER and self.comment.startswith("Cannot tell")


Keys = dict[str, Choice]


def guess(column: Column, reason: str, others: Iterable[Column] = ()) -> Choice:
    rest = names_of(others)
    return Choice(column.key, f"Guess: {reason}." + (f" Or: {rest}." if rest else ""), column)


def cannot_tell(candidates: Iterable[Column | str], advice: str = "") -> Choice:
    found = f"Candidates: {names}." if (names := names_of(candidates)) else "No column fits."
    return Choice(PLACEHOLDER, f"Cannot tell. {found} {advice}".rstrip())


def names_of(columns: Iterable[Column | str], most: int = 8) -> str:
    names = list(dict.fromkeys(column if isinstance(column, str) else column.name for column in columns))
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
