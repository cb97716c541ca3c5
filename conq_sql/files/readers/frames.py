"""Tables in Python: pandas, Polars, Arrow and Ibis. None is imported unless the caller uses it."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from operator import getitem
from typing import Any

from conq_sql.errors import ConqError, ConqWarning, listing
from conq_sql.files.raw_rows import RawRows, Reader, Wanted, slot
from conq_sql.files.readers.nested import Keys, NestedColumns
from conq_sql.files.readers.pandas_values import uniform
from conq_sql.files.readers.typed import Relation, table_scan
from conq_sql.files.sql_text import staged_rows
from conq_sql.files.workspace import Workspace, unique_name
from conq_sql.job.types import Role

_NAME = "The data frame"
# By slot: where a column is stored, and its role.
Picks = Mapping[str, tuple[Keys, Role]]


def frame_reader(frame: Any, workspace: Workspace) -> Reader:
    for kind in type(frame).__mro__:
        reader = _READERS.get(kind.__module__.partition(".")[0])
        if reader and kind.__name__ in ("DataFrame", "LazyFrame", "Table", "RecordBatch"):
            return reader(frame, workspace)
    if hasattr(frame, "__arrow_c_stream__") and not hasattr(frame, "dtype"):
        return Relation(_copied(frame, type(frame).__name__, workspace), _NAME, workspace)
    raise ConqError(
        f"Cannot read a {type(frame).__name__}. Give a path, a glob, a list of paths, "
        "or a pandas, Polars, Arrow or Ibis table."
    )


def _copied(stream: Any, name: str, workspace: Workspace) -> str:
    """Given the object itself, DuckDB would ask for the stream three times, and each may be a download."""
    workspace.private.register("stream", stream.__arrow_c_stream__())
    rows = staged_rows([workspace.stage_once("from stream")])
    [(count,)] = workspace.private.execute(f"select count(*) from {rows}").fetchall()
    workspace.note(
        name, f"copied {count:,} rows to a temporary file, as conq cannot query this kind of table directly."
    )
    return rows


class _Frame(ABC):
    """Only the wanted columns reach DuckDB, so that an exotic type elsewhere does no harm."""

    def __init__(self, frame: Any, workspace: Workspace) -> None:
        self._frame, self._workspace = frame, workspace
        self._nested = NestedColumns(self._stored(), self._fields, workspace)
        self.columns = self._nested.names

    def raw_rows(self, wanted: Wanted) -> RawRows:
        picks = {
            slot(index): (self._nested.keys(name, _NAME), role) for index, (name, role) in enumerate(wanted)
        }
        return table_scan(self._relation(picks), _NAME, self._workspace)

    @abstractmethod
    def _stored(self) -> Iterable[Any]: ...

    @abstractmethod
    def _fields(self, keys: Keys) -> Iterable[Any]: ...

    @abstractmethod
    def _relation(self, picks: Picks) -> str: ...

    def _registered(self, table: Any) -> str:
        name = unique_name()
        self._workspace.connection.register(name, table)
        self._workspace.cleanup.callback(self._workspace.connection.unregister, name)
        return name


class _Pandas(_Frame):
    def __init__(self, frame: Any, workspace: Workspace) -> None:
        named = [name for name in frame.index.names if name is not None and name not in frame.columns]
        super().__init__(frame.reset_index(named) if named else frame, workspace)

    def _stored(self) -> Iterable[Any]:
        return list(self._frame.columns)

    def _fields(self, keys: Keys) -> Iterable[Any]:
        return dict.fromkeys(key for cell in self._series(keys) if isinstance(cell, dict) for key in cell)

    def _relation(self, picks: Picks) -> str:
        import pandas

        columns = {name: uniform(self._series(keys), role) for name, (keys, role) in picks.items()}
        return self._registered(pandas.DataFrame(columns, copy=False))

    def _series(self, keys: Keys) -> Any:
        import pandas

        series = self._frame.iloc[:, list(self._frame.columns).index(keys[0])].reset_index(drop=True)
        for key in keys[1:]:
            cells = [cell.get(key) if isinstance(cell, dict) else None for cell in series]
            series = pandas.Series(cells, dtype=object)
        return series


class _Arrow(_Frame):
    def _stored(self) -> Iterable[Any]:
        return list(self._frame.column_names)

    def _fields(self, keys: Keys) -> Iterable[Any]:
        import pyarrow

        kind = self._array(keys).type
        return [field.name for field in kind] if pyarrow.types.is_struct(kind) else []

    def _relation(self, picks: Picks) -> str:
        import pyarrow

        return self._registered(pyarrow.table({name: self._array(keys) for name, (keys, _) in picks.items()}))

    def _array(self, keys: Keys) -> Any:
        import pyarrow.compute

        column = self._frame.column(self._frame.column_names.index(keys[0]))
        return pyarrow.compute.struct_field(column, list(keys[1:])) if keys[1:] else column


class _Polars(_Frame):
    def _stored(self) -> Iterable[Any]:
        return list(self._frame.collect_schema().names())

    def _fields(self, keys: Keys) -> Iterable[Any]:
        [kind] = self._frame.lazy().select(self._column(keys)).collect_schema().dtypes()
        return [field.name for field in getattr(kind, "fields", ())]

    def _relation(self, picks: Picks) -> str:
        narrowed = self._frame.select(self._column(keys).alias(name) for name, (keys, _) in picks.items())
        if hasattr(narrowed, "sink_parquet"):
            path = self._workspace.new_path()  # a lazy frame may be larger than memory
            narrowed.sink_parquet(path)
            return staged_rows([path])
        try:
            return self._registered(narrowed.to_arrow())
        except ImportError as error:
            raise ConqError("DuckDB needs pyarrow to read a Polars table: pip install pyarrow.") from error
        except ValueError as error:
            raise ConqError(
                f"Arrow does not support the type of a column ({error}). Cast that column to a string."
            ) from error

    def _column(self, keys: Keys) -> Any:
        import polars

        column = polars.nth(list(self._stored()).index(keys[0]))
        return reduce(lambda parent, key: parent.struct.field(key), keys[1:], column)


class _Ibis(_Frame):
    """A table whose own database cannot run the job."""

    def _stored(self) -> Iterable[Any]:
        return list(self._frame.columns)

    def _fields(self, keys: Keys) -> Iterable[Any]:
        return list(getattr(reduce(getitem, keys, self._frame).type(), "names", ()))

    def _relation(self, picks: Picks) -> str:
        backend, names = self._frame.get_backend().name, (".".join(keys) for keys, _ in picks.values())
        warnings.warn(
            f"conq is downloading every row of {listing(dict.fromkeys(names))} from {backend}. To count in "
            "the warehouse instead, conq needs a supported warehouse that holds all the tables, and no "
            "read options.",
            ConqWarning,
            stacklevel=2,
        )
        narrowed = self._frame.select(
            **{name: reduce(getitem, keys, self._frame) for name, (keys, _) in picks.items()}
        )
        return _copied(narrowed.to_pyarrow_batches(), f"The Ibis table on {backend}", self._workspace)


_READERS: dict[str, Callable[[Any, Workspace], Reader]] = {
    "pandas": _Pandas,
    "pyarrow": _Arrow,
    "polars": _Polars,
    "ibis": _Ibis,
}
