"""Unit ids, variants, and the labels of experiments and segments."""

from conq_sql.errors import listing
from conq_sql.files.raw_rows import Column
from conq_sql.files.roles.missing import NOT_AVAILABLE, NULLS, without_declared
from conq_sql.files.sql_text import literal, literals, matches, replaced, trimmed

_EXACT_BELOW = {"DOUBLE": 2**53, "FLOAT": 2**24}
_ROUNDED_ID = r"-?\d(?:[.,]\d+)?[eE]\+(?:1[1-9]|[2-9]\d)"
_MISSING_ID = (*NULLS, *NOT_AVAILABLE, "none")
_CODE = "[A-Z]{2,5}"
_LABEL_OPTIONS = "--labels lower merges them, and --labels exact keeps them apart."


def unit_id(column: Column) -> str:
    lost_digits = (
        "which has lost digits, so different units may share it. Export the ids as text or integers."
    )
    if column.type in _EXACT_BELOW:
        too_large = f"isfinite({column.sql}) and abs({column.sql}) >= {_EXACT_BELOW[column.type]}"
        column.refuse(too_large, f"a floating-point number {lost_digits}")
    if column.type != "VARCHAR":
        return _single(column)
    text = column.sql
    is_plain = matches(text, r"[0-9A-Za-z](?:[^+]*[0-9A-Za-z])?")
    if column.first(f"not {is_plain}") is not None:
        column.refuse(matches(trimmed(text), _ROUNDED_ID), f"a rounded number {lost_digits}")
        if column.raw.is_text_file:
            # ="007" is how exports stop Excel from dropping the zeros.
            text = "nullif(" + replaced(trimmed(text), '^="(.*)"$', r"\1") + ", '')"
    return _without_markers(column, text, _spellings(column, text, _MISSING_ID))


def variant(column: Column) -> str:
    if column.type != "VARCHAR":
        return _single(column)
    text = _tidy(column)
    if _may_tidy(column):
        text = _without_markers(
            column, f"nullif({text}, '')", _spellings(column, text, NULLS + NOT_AVAILABLE)
        )
    else:
        text = without_declared(column, text)
    if twins := _twins(column, text):
        column.refuse(f"{text} = {literal(twins[-1])}", f"beside {twins[0]!r}. {_LABEL_OPTIONS}")
    return text


def label(column: Column) -> str:
    if column.type != "VARCHAR":
        return _single(column)
    text = _tidy(column)
    # A program that quotes every field has no other way to write a missing one.
    if _may_tidy(column) and column.raw.conventions.quotes_everything and _has_no_null(column):
        text = f"nullif({text}, '')"
    markers = _spellings(column, text, NULLS + NOT_AVAILABLE) if _may_tidy(column) else []
    doubtful = [marker for marker in markers if marker.lower() in NOT_AVAILABLE]
    if doubtful and _may_be_a_place(column, text):
        column.note(
            f"kept {listing(doubtful)} as a label. If it means missing, set --null-value {doubtful[0]}."
        )
        markers = [marker for marker in markers if marker not in doubtful]
    text = _without_markers(column, text, markers)
    if twins := _twins(column, text):
        column.note(f"kept {listing(twins)} apart, as separate labels; --labels lower merges them.")
    return text


def _single(column: Column) -> str:
    if column.type.endswith(("]", ")")) and not column.type.startswith("DECIMAL"):
        raise column.error(f"has the type {column.type}. Choose a column of single values.")
    if column.type in _EXACT_BELOW:
        return f"case when isfinite({column.sql}) then {column.sql} end"
    return column.sql


def _may_tidy(column: Column) -> bool:
    return column.raw.is_text_file and column.workspace.options.labels != "exact"


def _has_no_null(column: Column) -> bool:
    return not column.rows(f"from {column.raw.sql} where {column.sql} is null limit 1")


def _distinct(column: Column, text: str) -> str:
    """Each label once, as `label`. The costlier text functions then run on these few."""
    return f"(select distinct {text} as label from (select distinct {column.slot} from {column.raw.sql}))"


def _tidy(column: Column) -> str:
    tidy = f"if({column.sql} = '', '', nullif(nfc_normalize({trimmed(column.sql)}), ''))"
    if column.workspace.options.labels == "lower":
        return f"lower({tidy})"
    if not _may_tidy(column):
        return column.sql
    changed = f"{column.sql} is distinct from {tidy}"
    untidy = column.rows(f"from {_distinct(column, changed)} where label")
    if untidy:
        column.note(
            "ignored spaces around labels, and differences in how accents are encoded; --labels exact "
            "keeps the labels as they are."
        )
    return tidy if untidy else column.sql


def _spellings(column: Column, text: str, markers: tuple[str, ...]) -> list[str]:
    """The usual spellings of missing that occur, unless the user has said which count."""
    if not column.raw.is_text_file or column.workspace.options.null_values is not None:
        return []
    # No marker starts with a digit or is long, which rules out most ids at little cost.
    could_be = f"ascii({text}) not between 48 and 57 and strlen({text}) <= {max(map(len, markers))}"
    is_marker = f"lower({text}) in ({literals(markers)})"
    query = f"select distinct {text} from {column.raw.sql} where {could_be} and {is_marker}"
    return sorted(spelling for (spelling,) in column.rows(query))


def _without_markers(column: Column, text: str, markers: list[str]) -> str:
    if not markers:
        return without_declared(column, text)
    column.note(f"read {listing(markers)} as missing; --null-value '' keeps such text.")
    return f"case when {text} not in ({literals(markers)}) then {text} end"


def _may_be_a_place(column: Column, text: str) -> bool:
    """NA is Namibia or North America among other codes, or where missing has another spelling."""
    is_code = f"{matches('upper(label)', '[A-Z]{2}')} or {matches('label', _CODE)}"
    is_missing = f"label is null or lower(label) in ({literals(NULLS)})"
    signs = f"{is_missing} or (({is_code}) and lower(label) not in ({literals(NOT_AVAILABLE)}))"
    return bool(column.rows(f"from {_distinct(column, text)} where {signs} limit 1"))


def _twins(column: Column, text: str) -> list[str]:
    """Labels that differ only in letter case or spaces."""
    if column.workspace.options.labels is not None:
        return []
    found = column.rows(
        f"""select list(label order by label desc) from {_distinct(column, text)} where label is not null
        group by lower(nfc_normalize({trimmed("label")})) having count(*) > 1 order by 1 limit 1"""
    )
    return list(found[0][0]) if found else []
