"""pandas, Polars and Arrow tables. None of those libraries is imported unless the caller uses it."""

from collections.abc import Mapping
from typing import Any

from conq_sql.errors import ConqError
from conq_sql.files.raw_rows import RawRows, slot
from conq_sql.files.readers.headers import clean_names, position
from conq_sql.files.readers.typed import in_slots, table_scan
from conq_sql.files.sql_text import staged_rows
from conq_sql.files.workspace import Workspace, unique_name
from conq_sql.job.types import Role

_NAME = "The data frame"


class Frame:
    def __init__(self, frame: Any, workspace: Workspace) -> None:
        self._workspace = workspace
        self._library = next(
            (
                library
                for kind in type(frame).__mro__
                if (library := kind.__module__.partition(".")[0]) in ("pandas", "polars", "pyarrow")
                and kind.__name__ in ("DataFrame", "LazyFrame", "Table", "RecordBatch")
            ),
            "stream",
        )
        if self._library == "pandas":
            named = [name for name in frame.index.names if name is not None and name not in frame.columns]
            frame = frame.reset_index(named) if named else frame
            self._stored = list(frame.columns)
        elif self._library == "polars":
            self._stored = frame.collect_schema().names()
        elif self._library == "pyarrow":
            self._stored = frame.column_names
        elif hasattr(frame, "__arrow_c_stream__") and not hasattr(frame, "dtype"):
            # A stream can be read only once.
            workspace.private.register("stream", _Stream(frame))
            frame = staged_rows([workspace.stage_once("from stream")])
            self._stored = workspace.private.sql(f"from {frame}").columns
        else:
            raise ConqError(
                f"Cannot read a {type(frame).__name__}. Give a path, a glob, a list of paths, "
                "or a pandas, Polars or Arrow table."
            )
        self._frame = frame
        self.columns = clean_names(self._stored)

    def raw_rows(self, roles: Mapping[str, Role]) -> RawRows:
        positions = [position(name, self.columns, _NAME) for name in roles]
        if self._library == "stream":
            sql = in_slots(self._frame, (self._stored[index] for index in positions))
        elif self._library == "polars" and hasattr(self._frame, "sink_parquet"):
            path = self._workspace.new_path()  # a lazy frame may be larger than memory
            self._polars_columns(positions).sink_parquet(path)
            sql = staged_rows([path])
        else:
            sql = unique_name()
            self._workspace.connection.register(sql, self._narrowed(positions, list(roles.values())))
            self._workspace.cleanup.callback(self._workspace.connection.unregister, sql)
        return table_scan(sql, _NAME, self._workspace)

    def _narrowed(self, positions: list[int], roles: list[Role]) -> Any:
        """Only the wanted columns, so that an exotic type elsewhere does no harm."""
        slots = [slot(index) for index in range(len(positions))]
        if self._library == "pandas":
            import pandas

            columns = (
                _uniform(self._frame.iloc[:, index].reset_index(drop=True), role)
                for index, role in zip(positions, roles, strict=True)
            )
            return pandas.DataFrame(dict(zip(slots, columns, strict=True)), copy=False)
        if self._library == "pyarrow":
            return self._frame.select(positions).rename_columns(slots)
        try:
            return self._polars_columns(positions).to_arrow()
        except ImportError as error:
            raise ConqError("DuckDB needs pyarrow to read a Polars table: pip install pyarrow.") from error
        except ValueError as error:
            raise ConqError(f"Arrow lacks the type of a column ({error}). Cast it to a string.") from error

    def _polars_columns(self, positions: list[int]) -> Any:
        import polars

        return self._frame.select(
            polars.nth(source).alias(slot(index)) for index, source in enumerate(positions)
        )


class _Stream:
    """Hides everything but the stream, so that a relation of another DuckDB connection reads too."""

    def __init__(self, source: Any) -> None:
        self.__arrow_c_stream__ = source.__arrow_c_stream__


def _uniform(series: Any, role: Role) -> Any:
    """DuckDB types a column of Python objects from a sample, and would cast the rest to fit."""
    import pandas

    if series.dtype.kind == "f" and series.dtype.itemsize < 4:
        return series.astype("float32")
    values_type = getattr(getattr(series.dtype, "categories", None), "dtype", series.dtype)
    if isinstance(values_type, pandas.IntervalDtype | pandas.PeriodDtype):
        series = series.astype(object)
    if series.dtype != object:
        return series
    kind = pandas.api.types.infer_dtype(series)
    if kind in ("floating", "mixed-integer-float", "decimal", "integer") and role in ("number", "any"):
        return pandas.to_numeric(series, dtype_backend="numpy_nullable")
    if kind == "timedelta":
        return pandas.to_timedelta(series)
    if kind == "date" and role == "any":
        return pandas.to_datetime(series)
    if kind in ("boolean", "string"):
        return series.astype(kind)
    pairs = zip(series, series.isna(), strict=True)
    return pandas.Series([None if absent else _text(value, role) for value, absent in pairs], dtype="string")


def _text(value: object, role: Role) -> str:
    if not isinstance(value, float):
        return str(value)
    if value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    # With an exponent, a number is never ambiguous and an id shows that it has lost digits.
    return f"{value:.16e}" if role == "number" or abs(value) >= 2**53 else str(value)
