"""Finds when a row happened, and the column that its table may be partitioned by."""

import re

from conq_sql.project.proposal import names
from conq_sql.project.proposal.choice import Choice, Keys, guess
from conq_sql.project.proposal.columns import Column
from conq_sql.project.proposal.survey import Survey

# The years 2000 and 2100, in seconds since 1970.
_EARLIEST, _LATEST = 946_684_800, 4_102_444_800
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_COMPACT_DAY = re.compile(r"20\d\d[01]\d[0-3]\d(\.0)?")


def time_keys(survey: Survey) -> Keys:
    """Empty if the table has no time."""
    found = sorted(filter(_is_a_time, survey.columns), key=lambda column: _rank(column, survey.rows))
    if not found:
        return {}
    time, *others = found
    if time.kind == "text":
        comment = guess(
            time, f"{time.name} is text, which a time cannot be, so this casts it", others
        ).comment
        keys = {"time": Choice(survey.macros.time_from_text(time.sql), comment, time)}
    elif time.kind == "number":
        keys = {"time": guess(time, "its numbers are times since 1970", others)}
    else:
        is_plain = not others and not names.OTHER_TIME.search(time.words)
        keys = {"time": Choice(time.key, column=time) if is_plain else guess(time, "from its name", others)}
    return keys | _partition_keys(survey, time)


def looks_like_a_time(column: Column) -> bool:
    return _is_a_time(column) or _has_ends(column, _COMPACT_DAY)


def is_a_date(column: Column) -> bool:
    return column.kind == "date" or (column.kind == "text" and len(str(column.highest)) == len("2026-03-01"))


def _is_a_time(column: Column) -> bool:
    if column.kind == "number" and isinstance(column.highest, float) and names.TIME.search(column.words):
        return any(_EARLIEST <= column.highest / 1000**power < _LATEST for power in range(4))
    return column.kind in ("timestamp", "date") or _has_ends(column, _ISO_TIME)


def _has_ends(column: Column, pattern: re.Pattern[str]) -> bool:
    return all(pattern.fullmatch(str(end)) for end in (column.lowest, column.highest))


def _rank(column: Column, rows: int) -> tuple[bool, ...]:
    return (
        column.filled < 0.9 * rows,
        bool(names.OTHER_TIME.search(column.words)),
        is_a_date(column),
        column.kind == "text",
        not names.EVENT_TIME.search(column.words),
    )


def _partition_keys(survey: Survey, time: Column) -> Keys:
    if "*" in str(survey.table["relation"]):
        for name in survey.macros.pseudocolumns():
            if "suffix" in name.lower():
                return {"partition": Choice(name, "Guess: the wildcard stands for a day.")}
    for column in survey.columns:
        if column != time and names.PARTITION.search(column.words) and looks_like_a_time(column):
            words = "If the table is partitioned by it, this makes a daily run read less."
            return {"partition": Choice(column.key, words, is_optional=True)}
    return {}
