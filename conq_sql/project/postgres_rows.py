"""Hands columns in memory to PostgreSQL's COPY, in binary, as spelling out floats takes far longer."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conq_sql.tables.columns import Columns, row_count

_HEADER, _TRAILER = b"PGCOPY\n\xff\r\n\x00" + bytes(8), b"\xff\xff"
_NULL_LENGTH = -1


def copier(cursor: Any) -> Callable[[Any, Columns], None] | None:
    """What appends columns to a relation, if the driver is psycopg or psycopg2 and speaks UTF-8."""

    def copy(relation: Any, columns: Columns) -> None:
        statement, rows = f"copy {relation} from stdin (format binary)", _encoded(columns)
        if hasattr(cursor, "copy_expert"):
            cursor.copy_expert(statement, io.BytesIO(rows), size=1 << 20)
        else:
            with cursor.copy(statement) as stream:
                stream.write(rows)

    can_copy = hasattr(cursor, "copy_expert") or hasattr(cursor, "copy")
    return copy if can_copy and cursor.connection.info.parameter_status("client_encoding") == "UTF8" else None


def _encoded(columns: Columns) -> bytes:
    """A row is its number of fields, and then each field's length and bytes."""
    size = row_count(columns)
    pieces = [_bytes_of(np.full(size, len(columns), dtype=">i2"))]
    used = [np.ones((size, 2), dtype=bool)]
    for values in columns.values():
        lengths, padded = _fields(values)
        pieces += [_bytes_of(lengths.astype(">i4")), padded]
        used += [np.ones((size, 4), dtype=bool), np.arange(padded.shape[1]) < lengths[:, None]]
    return b"".join([_HEADER, np.hstack(pieces)[np.hstack(used)].tobytes(), _TRAILER])


def _fields(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    """Each value's length, and its bytes padded to the longest."""
    if values.dtype != object:
        lengths = np.where(np.isfinite(values), 8, _NULL_LENGTH)
        return lengths, _bytes_of(values.astype(f">{values.dtype.kind}8"))
    numbers = {text: number for number, text in enumerate(set(values))}
    places = np.array([*map(numbers.__getitem__, values)])
    encoded = [text.encode() for text in numbers]
    return np.array([*map(len, encoded)])[places], _bytes_of(np.array(encoded))[places]


def _bytes_of(values: NDArray[Any]) -> NDArray[np.uint8]:
    return values.view(np.uint8).reshape(len(values), -1)
