"""Calendar dates in any common spelling. The whole column decides the order of day and month."""

from itertools import combinations

from conq_sql.files.raw_rows import Column
from conq_sql.files.sql_text import let, literal, literals, replaced

# Patterns for a date whose separators have become single spaces.
_FOUR_DIGIT_YEAR_FIRST = ("%Y %m %d", "%Y %b %d", "%Y %B %d")
_NAMED_MONTH = (
    "%d %b %y",
    "%d %b %Y",
    "%d %B %y",
    "%d %B %Y",
    "%b %d %y",
    "%b %d %Y",
    "%B %d %y",
    "%B %d %Y",
)
_ORDERS = {"dmy": ("%d %m %y", "%d %m %Y"), "mdy": ("%m %d %y", "%m %d %Y"), "ymd": ("%y %m %d",)}
_NOISE = r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|at|of)\b|[\s,./年月日-]"


def date_value(column: Column, text: str) -> str:
    """SQL for midnight of the date in `text`, which is in lower case. It gives NULL for no date."""
    words = replaced(text, r"(\d)(?:st|nd|rd|th)\b|(sep)t\b", r"\1\2")
    words = replaced(words, r"^(\d{4})(\d\d)(\d\d)\b|^(\d\d?)([a-z]{3})(\d+)", r"\1\4 \2\5 \3\6")
    words = f"trim({replaced(words, f'(?:{_NOISE})+', ' ')})"
    order = column.workspace.options.date_order
    if order:
        column.refuse(
            let(
                "words",
                words,
                f"{_read(order)} is null and coalesce({', '.join(map(_read, _ORDERS))}) is not null",
            ),
            f"which does not fit --date-order {order}. Correct the date or the option.",
        )
    return let("words", words, _read(order or _detect_order(column, words)))


def _read(order: str) -> str:
    others = literals((*_ORDERS[order], *_NAMED_MONTH))
    return f"""(case when regexp_matches(words, '^[0-9]{{4}} ')
        then try_strptime(words, [{literals(_FOUR_DIGIT_YEAR_FIRST)}])
        when regexp_matches(words, ' ([0-9]{{2}}|[0-9]{{4}})$') then try_strptime(words, [{others}]) end)"""


def _detect_order(column: Column, words: str) -> str:
    pairs = list(combinations(_ORDERS, 2))
    readings = ", ".join(f"{_read(order)} as {order}" for order in _ORDERS)
    examples = [f"min(words) filter ({order} is null)" for order in _ORDERS]
    examples += [f"min(words) filter ({one} <> {other})" for one, other in pairs]
    [found] = column.rows(
        f"""select {", ".join(examples)}
        from (select words, {readings} from (select distinct {words} as words from {column.raw.sql}))
        where coalesce({", ".join(_ORDERS)}) is not null"""
    )
    misfits = dict(zip(_ORDERS, found, strict=False))
    fitting = [order for order in _ORDERS if misfits[order] is None]
    if not fitting:
        column.refuse(
            f"{words} = {literal(misfits['dmy'])}",
            "whose day and month are in another order than elsewhere in the column. Write all dates one way.",
        )
    for (one, other), example in zip(pairs, found[len(_ORDERS) :], strict=True):
        if example is not None and one in fitting and other in fitting:
            choices = " or ".join(f"--date-order {order}" for order in fitting)
            column.refuse(
                f"{words} = {literal(example)}", f"which could be more than one date. Set {choices}."
            )
    return fitting[0]
