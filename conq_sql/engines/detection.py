"""Tells from a connection which warehouse it leads to, without importing any driver."""

from contextlib import closing
from typing import Any

from conq_sql.errors import ConqError
from conq_sql.job.dialects import DIALECTS


def dialect_of(connection: Any) -> str:
    for dialect, known in DIALECTS.items():
        if any(comes_from(connection, driver) for driver in known.drivers):
            return "redshift" if dialect == "postgres" and _is_redshift(connection) else dialect
    kind = type(connection)
    raise ConqError(
        f"conq cannot tell which warehouse a {kind.__module__}.{kind.__name__} leads to. "
        f"Give dialect as one of: {', '.join(DIALECTS)}."
    )


def is_spark_session(thing: Any) -> bool:
    return comes_from(thing, "pyspark.sql") and hasattr(type(thing), "createDataFrame")


def is_spark_frame(thing: Any) -> bool:
    return comes_from(thing, "pyspark.sql") and hasattr(type(thing), "createOrReplaceTempView")


def comes_from(thing: Any, package: str) -> bool:
    return any(f"{kind.__module__}.".startswith(f"{package}.") for kind in type(thing).__mro__)


def _is_redshift(connection: Any) -> bool:
    """PostgreSQL's drivers reach Redshift too, which gives its version as 8.0."""
    version = getattr(getattr(connection, "info", None), "server_version", None)
    if isinstance(version, int):
        return version < 90000
    with closing(connection.cursor()) as cursor:
        cursor.execute("select version()")
        return "Redshift" in cursor.fetchall()[0][0]
