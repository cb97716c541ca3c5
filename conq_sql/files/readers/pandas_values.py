"""Columns of pandas, in types that DuckDB reads without loss."""

from typing import Any

from conq_sql.job.types import Role


def uniform(series: Any, role: Role) -> Any:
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
