"""Values that are written as something other than a number: truth values and durations."""

import re

from conq_sql.files.raw_rows import Column
from conq_sql.files.roles.missing import quantity_text
from conq_sql.files.sql_text import let, literal, matches
from conq_sql.job.macros import macros_for

_TRUTHS = {"true": 1, "false": 0, "t": 1, "f": 0, "yes": 1, "no": 0}
# As pandas, Python and databases write a duration. Without its hours, 1:30 could be either of two.
_CLOCK = r"(-?)(?:(\d+) days?,? \+?)?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)"


def duration(column: Column) -> str:
    column.note("read durations in milliseconds.")
    return macros_for().milliseconds(column.sql)


def written_measure(column: Column, example: str) -> str | None:
    """A column of text as numbers, if `example` is a truth value or a duration. Then all must be."""
    text = quantity_text(column, also_missing=("nan",))
    if example.strip().lower() in _TRUTHS:
        cases = " ".join(f"when {literal(word)} then {number}" for word, number in _TRUTHS.items())
        value, kind = f"(case lower({text}) {cases} end)::double", "true or false"
    elif re.fullmatch(_CLOCK, example.strip()):
        value, kind = _clock_milliseconds(text), "a duration"
        column.note("read durations in milliseconds.")
    else:
        return None
    column.refuse(
        f"if(({value}) is null, {text} is not null, false)",
        f"but also {example!r}, which is {kind}. Write all values one way.",
    )
    return value


def _clock_milliseconds(text: str) -> str:
    names = "['sign', 'days', 'hours', 'minutes', 'seconds']"
    days, hours, minutes, seconds = (
        f"coalesce(try_cast(clock.{name} as decimal(24, 9)), 0)"
        for name in ("days", "hours", "minutes", "seconds")
    )
    time, sign = f"(({hours} * 60 + {minutes}) * 60 + {seconds})", "if(clock.sign = '-', -1, 1)"
    # In "-1 days +23:59:59" the sign is that of the days alone.
    value = f"(if(clock.days = '', {sign} * {time}, {sign} * {days} * 86400 + {time}) * 1000)::double"
    parts = f"regexp_extract({text}, {literal(_CLOCK)}, {names})"
    return f"case when {matches(text, _CLOCK)} then {let('clock', parts, value)} end"
