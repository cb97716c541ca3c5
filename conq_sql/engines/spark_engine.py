"""A SparkSession, classic or Connect."""

from contextlib import suppress
from typing import Any

from conq_sql.engines.base import Engine, unique_name
from conq_sql.engines.detection import is_spark_frame
from conq_sql.engines.failures import translated
from conq_sql.tables.columns import Columns, from_tuples


class SparkEngine(Engine):
    dialect = "spark"

    def __init__(self, session: Any) -> None:
        self.session = session
        self._views: list[str] = []

    def columns(self, relation: str) -> dict[str, str]:
        with translated(self.dialect):
            return dict(self.session.sql(f"select * from {relation}").dtypes)

    def stage(self, name: str, select: str) -> str:
        with translated(self.dialect):
            frame = self.session.sql(select)
            # Later queries would miss a cache, and read the events again. They must where there are no
            # checkpoints; any other failure here comes again with the next query.
            with suppress(Exception):
                frame = frame.localCheckpoint()
            return self._view(name, frame)

    def fetch(self, select: str) -> Columns:
        with translated(self.dialect):
            frame = self.session.sql(select)
            return from_tuples([name.lower() for name in frame.columns], frame.collect())

    def adopt(self, frame: Any) -> str | None:
        # Dropping a view of the user's very frame would empty its cache.
        return self._view("input", frame.where("true")) if is_spark_frame(frame) else None

    def close(self) -> None:
        while self._views:
            # A stopped session has no views left.
            with suppress(Exception):
                self.session.catalog.dropTempView(self._views.pop())

    def is_exact_id(self, type_name: str) -> bool:
        return type_name in ("bigint", "int")

    def _view(self, name: str, frame: Any) -> str:
        self._views.append(unique_name(name))
        frame.createOrReplaceTempView(self._views[-1])
        return self._views[-1]
