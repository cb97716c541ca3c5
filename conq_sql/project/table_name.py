"""Tables' names where there is no dbt to make relations."""

import re
from dataclasses import dataclass
from typing import Self

from conq_sql.errors import ConqError
from conq_sql.job.macros import Macros

_PART = re.compile(r'\w+|"(?:[^"\\]|"")+"|`[^`\\]+`')
_QUOTES = '"`'


@dataclass(frozen=True)
class TableName:
    """As much of a dbt relation as the macros for writing use."""

    # Any database and schema, and then the table, each as SQL.
    parts: tuple[str, ...]

    @classmethod
    def given(cls, text: str, macros: Macros) -> Self:
        """From names as a dbt profile has them, with dots between them."""
        return cls(tuple(macros.quote_name(macros.stored_case(name)) for name in text.split(".") if name))

    def sibling(self, sql: str) -> Self:
        """Another table, whose name leaves out the leading parts that it shares with this one."""
        parts = _PART.findall(sql)
        if ".".join(parts) != sql or not parts:
            raise ConqError(f"{self} holds {sql!r}, which is not a table's name. Run dbt build again.")
        return type(self)((*self.parts[: -len(parts)], *parts))

    @property
    def identifier(self) -> str:
        last = self.parts[-1]
        return last[1:-1].replace(last[0] * 2, last[0]) if last[0] in _QUOTES else last

    def incorporate(self, path: dict[str, str]) -> Self:
        quote = self.parts[-1][0] if self.parts[-1][0] in _QUOTES else ""
        return type(self)((*self.parts[:-1], quote + path["identifier"].replace(quote, quote * 2) + quote))

    def __str__(self) -> str:
        return ".".join(self.parts)
