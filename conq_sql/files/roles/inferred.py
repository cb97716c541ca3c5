"""Columns that a user's own SQL refers to. One gets a type only if every value in it fits."""

from conq_sql.files.raw_rows import Column
from conq_sql.files.roles.labels import label
from conq_sql.files.roles.missing import quantity_text, without_declared
from conq_sql.files.roles.numbers import not_a_number, number
from conq_sql.files.roles.times import ISO_DATE, time
from conq_sql.files.sql_text import matches

_DATE_LIKE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[T ,].*)?"
# Leading zeros mark a code, and a long run of digits an id that a DOUBLE would round.
_CODE = r"\s*(?:0\d+|\d{16,})\s*"


def inferred(column: Column) -> str:
    if not column.raw.is_text_file:
        return column.sql
    text = quantity_text(column)

    def all_match(pattern: str) -> bool:
        misfit = f"case when {matches(column.sql, pattern)} then false else not {matches(text, pattern)} end"
        return column.first(misfit) is None

    def cast(kind: str) -> str:
        return f"coalesce(try_cast({without_declared(column, column.sql)} as {kind}), {text}::{kind})"

    if column.first(f"{text} is not null") is None:
        return label(column) if column.first(f"{column.sql} is not null") else "null"
    if all_match(r"-?(?:0|[1-9]\d{0,17})"):
        return cast("bigint")
    if all_match("(?i)true|false"):
        return cast("boolean")
    if all_match(_DATE_LIKE):
        return f"({time(column)})::date" if all_match(ISO_DATE) else time(column)
    stray = column.first(not_a_number(column)) or column.first(matches(column.sql, _CODE))
    if stray is None:
        return number(column)
    if column.first(f"try_cast({column.sql} as double) is not null"):
        column.note(f"read numbers as text, because it also holds {stray!r}.")
    return label(column)
