"""The databases that `analyze` can run on."""

from typing import Any

from conq_sql.engines.base import Engine
from conq_sql.engines.detection import comes_from, dialect_of, is_spark_frame, is_spark_session
from conq_sql.errors import ConqError
from conq_sql.job.dialects import dialect_names
from conq_sql.job.macros import macros_for


def engine_for(connection: Any, dialect: str | None = None, scratch_schema: str | None = None) -> Engine:
    """The engine for a user's connection; a private DuckDB for none."""
    import duckdb

    from conq_sql.engines.dbapi_engine import DbApiEngine
    from conq_sql.engines.duckdb_engine import DuckDBEngine
    from conq_sql.engines.postgres_engine import PostgresEngine
    from conq_sql.engines.spark_engine import SparkEngine

    if dialect is not None:
        macros_for().check_choice("dialect", dialect, dialect_names())
    # A pool, such as SQLAlchemy's, wraps the driver's own connection.
    connection = getattr(connection, "driver_connection", connection)
    if comes_from(connection, "duckdb_engine") or comes_from(connection, "duckdb_sqlalchemy"):
        connection = connection.execute("select 1")  # DuckDB returns its own connection.
    if connection is None or isinstance(connection, duckdb.DuckDBPyConnection):
        if dialect not in (None, "duckdb"):
            raise ConqError(
                f"dialect={dialect!r} needs a connection to that warehouse. Give a connection too."
            )
        if connection is None and scratch_schema is not None:
            raise ConqError(
                "scratch_schema names a schema in a warehouse, so it needs a connection. Give a "
                "connection, or remove scratch_schema."
            )
        return DuckDBEngine(connection, scratch_schema)
    if is_spark_session(connection):
        return SparkEngine(connection, scratch_schema)
    if not callable(getattr(connection, "cursor", None)):
        raise ConqError(
            f"conq cannot use a connection of type {type(connection).__name__}. Give a SQLAlchemy engine, "
            "an Ibis backend, a SparkSession, or a DB-API connection: one with a cursor()."
        )
    dialect = dialect or dialect_of(connection)
    if dialect == "postgres":
        return PostgresEngine(connection, scratch_schema)
    return DbApiEngine(connection, dialect, scratch_schema)


def session_of(events: Any) -> Any:
    """The connection that a Spark DataFrame brings with it; None for anything else."""
    return events.sparkSession if is_spark_frame(events) else None
