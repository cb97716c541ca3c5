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


def to_pandas(columns: Columns) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ConqError("to_pandas needs pandas. Install it, or use to_dicts.") from error
    floats = [name for name, values in columns.items() if values.dtype.kind == "f"]
    return pandas.DataFrame(columns).astype(dict.fromkeys(floats, "Float64"))


def from_tuples(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> Columns:
    """Columns of dtype object from rows as a cursor returns them."""
    grid = np.array([tuple(row) for row in rows], dtype=object).reshape(-1, len(names))
    return {name: grid[:, index] for index, name in enumerate(names)}


def concatenate(parts: Sequence[Mapping[str, NDArray[Any]]]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
