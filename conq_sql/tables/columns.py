"""The in-memory form of conq's compact tables: one numpy array per column."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conq_sql.errors import ConqError

# Text columns have dtype object. A missing number is NaN here, and None once it leaves as a row.
Columns = dict[str, NDArray[Any]]
Row = dict[str, Any]


def row_count(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))


def to_rows(columns: Columns) -> list[Row]:
    """Rows of plain Python values, with None for each missing number."""
    lists = [
        np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
        if values.dtype.kind == "f"
        else values.tolist()
        for values in columns.values()
    ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def records(columns: Columns) -> list[Row]:
    """Rows of plain Python values that keep their NaN."""
    lists = [values.tolist() for values in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def rows_where(columns: Columns, chosen: NDArray[Any]) -> Columns:
    return {name: values[chosen] for name, values in columns.items()}


def to_pandas(columns: Columns) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ConqError("to_pandas needs pandas. Install it, or use to_dicts.") from error
    floats = [name for name, values in columns.items() if values.dtype.kind == "f"]
    return pandas.DataFrame(columns).astype(dict.fromkeys(floats, "Float64"))


def from_tuples(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> Columns:
    """Columns of dtype object from rows as a cursor returns them."""
    listed = [tuple(row) for row in rows]
    # ClickHouse names no columns for a result without rows.
    grid = np.array(listed, dtype=object).reshape(len(listed), len(names))
    return {name: grid[:, index] for index, name in enumerate(names)}


def concatenate(parts: Sequence[Mapping[str, NDArray[Any]]]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def typed_columns(table: Columns, roles: Mapping[str, str], owner: str) -> Columns:
    """The columns that have a role: a "number" as floats, and any other as text."""
    typed = {}
    for name, role in roles.items():
        try:
            typed[name] = table[name].astype(np.float64) if role == "number" else _texts(table[name])
        except (TypeError, ValueError) as error:
            raise ConqError(f"{owner}'s column {name} must hold numbers: {error}.") from error
    return typed


def _texts(values: Any) -> Any:
    if values.dtype == object and set(map(type, values)) <= {str}:
        return values
    # Labels are never NULL in SQL, so a missing one is the empty text after a trip through a file.
    texts = [
        "" if v is None or v != v else str(v).lower() if isinstance(v, bool) else str(v)
        for v in values.tolist()
    ]
    return np.array(texts, dtype=object)
