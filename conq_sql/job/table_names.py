"""Tells whether a text stands for a query, a table or files."""

import re
from pathlib import Path

from conq_sql.job.macros import Macros

_NAME_PART = r'(?:[^\W\d][\w$]*|"(?:[^"]|"")+"|`[^`]+`)'


def names_files(macros: Macros, text: str) -> bool:
    """For a text that could also be meant for a connection."""
    if macros.is_query(text) or text.lstrip().startswith('"'):
        return False
    return any(mark in text for mark in ("/", "\\", "*", "::")) or ("." in text and Path(text).is_file())


def table_sql(macros: Macros, text: str) -> str:
    """What goes after FROM for a table's name, qualified or not, or for a SELECT."""
    if macros.is_query(text):
        return f"(\n{text.strip().rstrip(';')}\n)"
    if re.fullmatch(rf"{_NAME_PART}(\.{_NAME_PART})*", text) and not text.isidentifier():
        return text
    return macros.quote_name(macros.stored_case(text))
