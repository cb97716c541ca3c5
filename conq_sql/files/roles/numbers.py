"""Numbers as people write them. The whole column decides which mark is the decimal one."""

import re

from conq_sql.files.raw_rows import Column
from conq_sql.files.roles.measures import duration, written_measure
from conq_sql.files.roles.missing import quantity_text, without_declared
from conq_sql.files.sql_text import let, literal, matches, replaced, trimmed

NUMERIC_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\)")
_SEPARATORS = {" ": " \xa0\u202f\u2009", "'": "'\u2019", ",": ",", ".": ".", "none": ""}
_CURRENCY = "[$€£¥₹]"
_COULD_BE_THOUSANDS = r"[+-]?[1-9]\d{0,2}\.\d{3}"
_AMBIGUOUS = (
    "which could have a decimal mark or a thousands separator. Set --decimal . or --decimal , to say which."
)


def number(column: Column) -> str:
    if column.type == "VARCHAR":
        return _parsed(column)
    if column.type == "INTERVAL":
        return duration(column)
    if not NUMERIC_TYPE.fullmatch(column.type) and column.type != "BOOLEAN":
        column.refuse(f"{column.sql} is not null", f"of type {column.type}. Convert it to a number first.")
        return "null::double"
    declared = column.workspace.options.null_values or ()
    sentinels = [f"{literal(text)}::double" for text in declared if re.fullmatch(r"-?\d+(\.\d+)?", text)]
    value = f"{column.sql}::double"
    return f"case when {value} not in ({', '.join(sentinels)}) then {value} end" if sentinels else value


def not_a_number(column: Column) -> str:
    """The condition that a text is a number under neither decimal mark."""
    return f"case when {_plain(column)} is null then {_fails(column, '.', ',')} else false end"


def _parsed(column: Column) -> str:
    options = column.workspace.options
    stated = options.decimal or {",": ".", ".": ","}.get(options.thousands or "")
    plain = _plain(column)
    is_special = f"case when {plain} is null then {quantity_text(column)} is not null else false end"
    special = column.first(is_special)
    if special is not None and (measure := written_measure(column, special)):
        return measure
    if stated != "," and special is None:
        if not stated and options.thousands is None:
            _refuse_points_that_may_group(column)
        return plain

    marks = [stated] if stated else [".", ","]
    hint = f" with the decimal mark {stated!r}" if stated else ""
    no_number = f"which is not a number{hint}. Correct it, or name it with --null-value if it means missing."
    if special is not None:  # one stray word needs no study of the whole column
        column.refuse(f"if({column.sql} = {literal(special)}, {_fails(column, *marks)}, false)", no_number)
    _note_currency(column)
    misfits = {mark: column.first(_fails(column, mark)) for mark in marks}
    fitting = [mark for mark in marks if misfits[mark] is None]
    if not fitting:
        column.refuse(_fails(column, *marks), no_number)
        column.refuse(
            _fails(column, "."),
            f"but also {misfits[',']!r}, with the other decimal mark. Write all numbers one way, "
            "or set --decimal to find those that differ.",
        )
    values = [let("digits", _bare(column), _value(column, mark)) for mark in fitting]
    if len(values) > 1:
        column.refuse(f"{values[0]} <> {values[1]}", _AMBIGUOUS)
    elif not stated and fitting == [","]:
        column.note(f"read the comma as the decimal mark, as in {misfits['.']!r}.")
    return values[0]


def _plain(column: Column) -> str:
    return f"try_cast({without_declared(column, column.sql)} as double)"


def _bare(column: Column) -> str:
    """The text with an ordinary minus sign in front and no currency sign."""
    text = replaced(
        quantity_text(column), f"^([(\u2212+-]?)\\s*{_CURRENCY}[ \xa0]*|[ \xa0\u202f]*{_CURRENCY}$", r"\1"
    )
    return replaced(text, "^[\u2212\u2013](.+)|^\\((\\d.*)\\)$|^(\\d.*)-$", r"-\1\2\3")


def _value(column: Column, decimal: str) -> str:
    """The number in `digits` under one decimal mark, or NULL if it breaks that convention."""
    thousands = column.workspace.options.thousands
    separators = (_SEPARATORS[thousands] if thousands else "".join(_SEPARATORS.values())).replace(decimal, "")
    whole, text = r"\d*", "digits"
    if separators:
        group = f"[{separators}]"
        # The last form is the Indian one, 12,34,567.
        whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
        text = replaced(text, group)
    written = rf"[+-]?{whole}(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    either_way = r"(?i)[+-]?(?:\d*\.?\d*e[+-]?\d+|nan|inf|infinity)"
    return f"""case when {matches("digits", either_way)} then try_cast(digits as double)
        when {matches("digits", written)} then try_cast(replace({text}, ',', '.') as double) end"""


def _fails(column: Column, *marks: str) -> str:
    unread = " and ".join(f"({_value(column, mark)}) is null" for mark in marks)
    return let("digits", _bare(column), f"digits is not null and {unread}")


def _note_currency(column: Column) -> None:
    query = f"select distinct regexp_extract({column.sql}, {literal(_CURRENCY)}) from {column.raw.sql}"
    signs = sorted(sign for (sign,) in column.rows(query) if sign)
    if len(signs) > 1:
        column.refuse(
            f"contains({column.sql}, '{signs[1]}')", f"beside amounts in {signs[0]}. Use one currency."
        )
    if signs:
        column.note(f"ignored the currency sign {signs[0]}.")


def _refuse_points_that_may_group(column: Column) -> None:
    """1.234 is an ordinary decimal, unless all points stand like that and the file suggests otherwise."""
    text = trimmed(column.sql)
    has_point = f"contains({column.sql}, '.') and {_plain(column)} is not null"
    if column.first(f"{has_point} and not {matches(text, _COULD_BE_THOUSANDS)}") or not column.first(
        has_point
    ):
        return
    if not column.raw.conventions.decimal_commas:
        # 987 beside 1.234, and never 1234, is how grouped whole numbers look.
        largest = f"max(abs({_plain(column)})) filter (not contains({column.sql}, '.'))"
        [(whole,)] = column.rows(f"select {largest} from {column.raw.sql}")
        is_padded = column.first(f"{has_point} and ends_with({text}, '0')")
        if not whole or not whole < 1000 or (whole < 100 and not is_padded):
            return
    column.refuse(has_point, _AMBIGUOUS)
