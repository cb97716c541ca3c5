"""The health table as rows."""

import re
from collections.abc import Iterable
from typing import Any

from conq_sql.errors import ConqError, listing
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Role
from conq_sql.tables.columns import Columns, Row, to_rows, typed_columns
from conq_sql.tables.keys import EVERYONE, HEALTH_KEY

# An arm's rows of one measure stand together.
_ORDER = ("experiment", "metric", "measure", "variant")
# Each column with its blank. A table of release 0.1.0 has only the first eight.
_BLANK_ROW: Row = {
    **dict.fromkeys(HEALTH_KEY, EVERYONE),
    **{"amount": None, "fraction": None, "status": "", "detail": ""},
    **{"compared_with": "", "gap": None, "p_value": None, "kept_ratio": None},
    **{"changed_on": "", "changed_for": "", "dominant_buckets": ""},
}


def health_roles(names: list[str]) -> dict[str, Role]:
    """The columns to read, of a table that has these."""
    if missing := [name for name in list(_BLANK_ROW)[:8] if name not in names]:
        raise ConqError(
            f"This is not a whole health table: it lacks {listing(missing)}. "
            "Export every column of conq_health or of the query from `conq sql --stage health`."
        )
    return {
        name: "number" if blank is None else "label" for name, blank in _BLANK_ROW.items() if name in names
    }


def health_rows(table: Columns) -> list[Row]:
    rows = to_rows(typed_columns(table, health_roles(list(table)), "The health table"))
    rows = sorted((_BLANK_ROW | row for row in rows), key=lambda row: [row[name] for name in _ORDER])
    return _with_phases_advice(rows)


def _with_phases_advice(rows: list[Row]) -> list[Row]:
    """The rows of each day's new units become the setting that fits them. dbt has done so already."""
    new_units = [row for row in rows if row["measure"] == "new_units"]
    advice = macros_for().phases_advice(new_units) if new_units else {}
    for row in rows:
        if row["measure"] == "split_changed" and row["status"] == "warn":
            row["detail"] += advice.get((row["experiment"], row["metric"]), "")
    return [row for row in rows if row["measure"] != "new_units"]


def warning(experiment: str, measure: str, detail: str, **columns: Any) -> Row:
    """A health row that does not come from the health table."""
    return (
        _BLANK_ROW
        | {"experiment": experiment, "measure": measure, "status": "warn", "detail": detail}
        | columns
    )


def unit_nouns(health: Iterable[Row]) -> dict[str, str]:
    """By experiment, what people call its units, such as "user". Those with no such word are absent."""
    rows = (row for row in health if row["measure"] == "units")
    return {row["experiment"]: row["detail"] for row in rows if re.fullmatch("[a-z]+", row["detail"])}


def left_out_rows(health: list[Row]) -> list[Row]:
    """Those that count events, units or exposures which do not reach the results."""
    measures = {name for name, measure in macros_for().health_measures().items() if measure.left_out}
    return [row for row in health if row["amount"] and row["measure"] in measures]
