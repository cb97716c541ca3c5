"""Runs the stages of one analysis on a dbt project's own connection."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from conq_sql.engines.dbapi_engine import DbApiEngine
from conq_sql.engines.failures import translated
from conq_sql.engines.splitting import SplittingEngine
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Job
from conq_sql.project.connection import Warehouse
from conq_sql.run.binding import BoundJob
from conq_sql.tables.columns import Columns


@contextmanager
def bound_in_project(
    warehouse: Warehouse, job: Job, notes: list[str], scratch_schema: str | None
) -> Iterator[BoundJob]:
    """Everything staged on the connection is dropped on exit."""
    with closing(_DbtEngine(warehouse, scratch_schema)) as engine:
        most = job.settings.max_statement_size
        sending = SplittingEngine(engine, most) if most else engine
        yield BoundJob(job, sending, macros_for(engine.dialect), notes, engine.keeps_stages)


class _DbtEngine(DbApiEngine):
    """Its statements go through dbt's adapter, as not every adapter has a DB-API connection."""

    def __init__(self, warehouse: Warehouse, scratch_schema: str | None) -> None:
        super().__init__(None, warehouse.macros.dialect, scratch_schema)
        self._warehouse = warehouse

    def run(self, statement: str) -> None:
        with translated(self.dialect):
            self._warehouse.run(self._planned(statement))

    def fetch(self, select: str) -> Columns:
        with translated(self.dialect):
            return self._warehouse.fetch(self._planned(self._macros.whole_query(select)))

    def fetch_batches(self, select: str) -> Iterator[Columns]:
        yield self.fetch(select)

    def _planned(self, statement: str) -> str:
        return ";\n".join([*self._macros.planner_settings(), statement])

    def _recover(self) -> None:
        """The adapter rolls back after an error."""
