"""An engine that is sent each large statement as several smaller ones."""

from conq_sql.engines.base import Engine
from conq_sql.errors import ConqError
from conq_sql.job.macros import Keep, Macros, macros_for
from conq_sql.tables.columns import Columns


class SplittingEngine(Engine):
    def __init__(self, engine: Engine, max_statement_size: int) -> None:
        if not engine.keeps_stages:
            raise ConqError(
                "max_statement_size splits a statement and keeps the parts in tables, but this connection "
                "cannot create temporary tables. Give scratch_schema, or analyse fewer metrics at once."
            )
        self.dialect = engine.dialect
        self._engine, self._most = engine, max_statement_size

    def columns(self, relation: str) -> dict[str, str]:
        return self._engine.columns(relation)

    def stage(self, name: str, select: str) -> str:
        return self._engine.stage(name, self._last_part(select))

    def fetch(self, select: str) -> Columns:
        return self._engine.fetch(self._last_part(select))

    def close(self) -> None:
        self._engine.close()

    def _last_part(self, select: str) -> str:
        return last_part(macros_for(self.dialect), select, self._most, self._engine.stage)


def last_part(macros: Macros, select: str, most: int, keep: Keep) -> str:
    """What is left of a SELECT once its other parts are stages, whose names `keep` chooses."""
    tables: dict[str, str] = {}
    for stand_in, part in macros.query_parts(select, most, "conq_part__{}__"):
        select = part
        for earlier, table in tables.items():
            select = select.replace(earlier, table)
        if stand_in:
            tables[stand_in] = keep("part", select)
    return select
