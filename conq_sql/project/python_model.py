"""The body of the Python models conq_effects and conq_means, for DuckDB."""

from typing import Any

from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.job.macros import macros_for
from conq_sql.progress import silent
from conq_sql.project.duckdb_rows import duckdb_select
from conq_sql.project.stored_effects import EFFECTS, stored_tables
from conq_sql.run.assembly import result_of
from conq_sql.tables.cdf import checked_cdf
from conq_sql.tables.health import health_rows


def effects_relation(
    connection: Any, cdf: Any, health: Any, settings: dict[str, Any], table: str = EFFECTS
) -> Any:
    """`cdf` and `health` are DuckDB relations, and so is the result."""
    engine = DuckDBEngine(connection)
    tables = checked_cdf(engine.fetch(cdf.sql_query())), health_rows(engine.fetch(health.sql_query()))
    result = result_of(tables[0], None, macros_for().resolve_settings(settings), tables[1], [], silent)
    return connection.sql(duckdb_select(connection, stored_tables(result)[table]))
