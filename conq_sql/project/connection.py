"""A dbt project's own connection, models and macros."""

from dataclasses import dataclass
from typing import Any

from conq_sql.engines.duckdb_engine import fetched_columns
from conq_sql.errors import ConqError
from conq_sql.job.dialects import dialect_named
from conq_sql.job.macros import Macros
from conq_sql.tables.columns import Columns, from_tuples


@dataclass(frozen=True)
class Project:
    """What `run_python_step` in macros/dbt hands over."""

    adapter: Any
    macros: Macros
    cdf: Any
    health: Any
    settings: dict[str, Any]
    # The dbt package 0.1.0 has none.
    timeline: Any = None

    def beside_cdf(self, name: str) -> Any:
        return self.cdf.incorporate(path={"identifier": name}, type="table")

    def column_names(self, relation: Any) -> list[str]:
        """In lower case; none if there is no such table."""
        return [column.name.lower() for column in self.adapter.get_columns_in_relation(relation)]

    def require(self, relation: Any, remedy: str) -> None:
        if not self.column_names(relation):
            raise ConqError(f"There is no table {relation}. {remedy}, with the same target.")

    def cursor(self, select: str) -> Any:
        return self.adapter.add_query(select, auto_begin=False)[1]

    def fetch(self, select: str) -> Columns:
        if self.adapter.type() == "duckdb":
            return fetched_columns(self.cursor(select))
        if dialect_named(self.adapter.type()).has_plain_cursor:
            cursor = self.cursor(select)
            names, rows = [column[0] for column in cursor.description], cursor.fetchall()
        else:
            _, table = self.adapter.execute(select, fetch=True)
            names, rows = table.column_names, table.rows
        return from_tuples([name.lower() for name in names], rows)

    def run(self, *statements: str) -> None:
        self.macros.run_together(statements)
