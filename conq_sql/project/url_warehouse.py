"""A project's tables on a plain DB-API connection, with conq's own rendering of the macros."""

import re
from contextlib import suppress
from typing import Any

from conq_sql.engines.base import Engine
from conq_sql.engines.dbapi_engine import DbApiEngine
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.engines.failures import translated
from conq_sql.errors import ConqError, is_interruption
from conq_sql.job.macros import macros_for
from conq_sql.project.connection import Warehouse
from conq_sql.tables.columns import Columns

# How the warehouses say that a table is not there. Any other failure, such as a missing grant, is reported.
_NO_SUCH_TABLE = re.compile(
    r"does(?: not|n't) exist|not[ _]found|unknown[ _](?:table|database)", re.IGNORECASE
)


class UrlWarehouse(Warehouse):
    def __init__(self, connection: Any, dialect: str) -> None:
        self.macros = macros_for(dialect)
        self._connection = connection
        self._engine: Engine = (
            DuckDBEngine(connection) if dialect == "duckdb" else DbApiEngine(connection, dialect)
        )

    def column_names(self, relation: Any) -> list[str]:
        try:
            return [name.lower() for name in self._engine.columns(str(relation))]
        except ConqError as error:
            self._roll_back()
            if _NO_SUCH_TABLE.search(str(error)):
                return []
            raise

    def fetch(self, select: str) -> Columns:
        return self._engine.fetch(select)

    def run(self, *statements: str) -> None:
        try:
            with translated(self.macros.dialect):
                if isinstance(self._engine, DbApiEngine):
                    for statement in statements:
                        self._engine.run(statement)
                else:
                    self._connection.execute(";\n".join(["begin", *statements]))
                self._connection.commit()
        except BaseException as error:
            self._roll_back()
            if is_interruption(error.__cause__ or error):
                raise KeyboardInterrupt from None
            raise

    def cursor(self) -> Any:
        # A cursor of DuckDB's is another session.
        return self._connection if self.macros.dialect == "duckdb" else self._connection.cursor()

    def driver(self) -> Any:
        return getattr(self._connection, "driver_connection", self._connection)

    def _roll_back(self) -> None:
        # There may be no transaction, or no connection any more.
        with suppress(Exception):
            self._connection.rollback()
