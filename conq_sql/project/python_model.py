"""The body of the Python models of the result tables, for DuckDB."""

from typing import Any

from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.job.macros import macros_for
from conq_sql.progress import silent
from conq_sql.project.duckdb_rows import duckdb_select
from conq_sql.project.stored_effects import DECISIONS, EFFECTS, TIMELINE, stored_tables
from conq_sql.run.assembly import by_experiment, result_of
from conq_sql.tables.cdf import checked_cdf
from conq_sql.tables.health import health_rows


def result_relation(
    connection: Any, table: str, cdf: Any, health: Any, timeline: Any, settings: dict[str, Any]
) -> Any:
    """`cdf`, `health` and `timeline` are DuckDB relations, and so is the result."""
    engine = DuckDBEngine(connection)
    rows, checks = checked_cdf(engine.fetch(cdf.sql_query())), health_rows(engine.fetch(health.sql_query()))
    days = engine.fetch(timeline.sql_query()) if table in (TIMELINE, DECISIONS) else {}
    resolved = macros_for().resolve_settings(settings)
    result = result_of(rows, None, resolved, checks, [], silent, None, by_experiment(days))
    return connection.sql(duckdb_select(connection, stored_tables(result)[table]))


def effects_relation(connection: Any, cdf: Any, health: Any, settings: dict[str, Any]) -> Any:
    """For the model of the dbt package 0.1.0."""
    return result_relation(connection, EFFECTS, cdf, health, None, settings)
