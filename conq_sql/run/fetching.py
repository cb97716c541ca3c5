"""For a user who may create no table: the warehouse counts, and a local DuckDB keeps the counts."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from conq_sql.engines.base import Engine
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.errors import ConqWarning
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Job, Stage, Staged
from conq_sql.run.counting import Counting
from conq_sql.run.stages import Read, Stages, shared_reads

# Takes a name, a SELECT for the warehouse and its columns' types, and returns the local table.
Fetch = Callable[[str, str, Mapping[str, str | None]], str]

_MANY_ROWS = 2_000_000
_BY_UNIT: Read = ("units", "unit_days")


class FetchedCounting(Counting):
    """What is made of the units stays in the warehouse, unless asking for it would take too many reads."""

    def __init__(
        self, warehouse: Engine, local: DuckDBEngine, job: Job, daily_job: Job | None, *, checks_times: bool
    ) -> None:
        self._warehouse, self._local, self._fetched_rows = warehouse, local, 0
        self._fetches_units = _needs_unit_rows(job, has_timeline=daily_job is not None)
        job = replace(job, same_id_type=False) if self._fetches_units else job
        super().__init__(local, job, daily_job, checks_times=checks_times)

    def staged(self) -> Staged:
        if self._fetches_units:
            return super().staged()
        names = [stage for stage in self._stages.names() if stage not in _BY_UNIT]
        staged = Staged.of({stage: self._stages.relation(stage) for stage in names})
        self._note_fixed_times()
        if staged.last_whole_days:
            days = self.engine.fetch_rows(f"select metric, last_day from {staged.last_whole_days}")
            self._remote.replace(
                "last_whole_days", self._remote.macros.constant_rows(["metric", "last_day"], days)
            )
        select = self._remote.macros.unit_sketch_select(self._remote.job(), self._remote_staged())
        columns = self.macros.stage_columns(self.job, "unit_sketch")
        return replace(staged, unit_sketch=self._fetch("unit_sketch", select, columns)) if select else staged

    def daily_staged(self, *, with_units: bool) -> Staged:
        if with_units or self._fetches_units:
            return super().daily_staged(with_units=True)
        assert self.daily_job is not None
        names = [stage for stage in self._stages.names(daily=True) if stage not in (*_BY_UNIT, "exposures")]
        built: dict[Stage, str] = {stage: self._stages.relation(stage, daily=True) for stage in names}
        if self.job.exposures:
            tallies = self._remote.macros.stored_tallies(self._remote.relation("exposures", daily=True))
            built["exposures"] = self._fetch(
                "tallies", tallies, self.macros.stage_columns(self.job, "exposures")
            )
        return self.macros.built_stages(self.daily_job, built)

    def health_counts(self, staged: Staged) -> str:
        parts = self.macros.health_parts(self.job, staged)
        of_warehouse = self.macros.warehouse_health_parts(with_units=not self._fetches_units)
        select = self.macros.packed_health_counts(
            self.job, staged, [one for one in parts if one not in of_warehouse]
        )
        if wanted := [one for one in parts if one in of_warehouse]:
            job = replace(self._remote.job(), fixed_times=self.job.fixed_times)
            counts = self._remote.macros.packed_health_counts(job, self._remote_staged(), wanted)
            table = self._fetch("unit_counts", counts, self.macros.stage_columns(self.job, "health_counts"))
            select = f"{select}\nunion all\nselect * from {table}"
        return self.engine.stage("health_counts", select)

    def kept_counts(self, name: str, select: str, columns: Mapping[str, str]) -> str:
        return self._fetch(name, select, columns)

    def _planned_stages(self) -> Stages:
        names = self._stage_names()
        if not self._fetches_units:
            by_unit = ["unit_days", *(["pre_sketch"] if _adjusts_unit_totals(self.job) else [])]
            names = [stage for stage in names if stage not in by_unit]
        reads, remote_macros = shared_reads(self.job, names), macros_for(self._warehouse.dialect)
        jobs = [self.macros.with_adjusted_metrics_first(job) for job in self._jobs(one_id_type=True)]
        self._remote = Stages(remote_macros, jobs, lambda _name, select: select)
        if self.job.settings.hash == "native":
            [(name,)] = self._warehouse.fetch_rows(remote_macros.hash_method_select(self.job.settings))
            self.job = _with_hash(self.job, name)
            self.daily_job = self.daily_job and _with_hash(self.daily_job, name)
        return _FetchedStages(self._remote, self._jobs(one_id_type=True), self.engine, reads, self._fetch)

    def _remote_staged(self) -> Staged:
        names = [stage for stage in self._remote.names() if stage in (*_BY_UNIT, "last_whole_days")]
        return Staged.of({stage: self._remote.relation(stage) for stage in names})

    def _fetch(self, name: str, select: str, columns: Mapping[str, str | None]) -> str:
        types = {column: type_name or "text" for column, type_name in columns.items()}
        table = self._local.empty_table(name, types)
        travelling = self._remote.macros.travelling_rows(self._remote.job(), select, types)
        for batch in self._warehouse.fetch_batches(travelling):
            self._count(self._local.append(table, batch, types))
        return table

    def _count(self, rows: int) -> None:
        if self._fetched_rows <= _MANY_ROWS < self._fetched_rows + rows:
            message = (
                f"This connection cannot create tables, so conq has fetched over {_MANY_ROWS:,} rows "
                "of counts, and is fetching more. Give scratch_schema to keep them in the warehouse."
            )
            warnings.warn(message, ConqWarning, stacklevel=2)
        self._fetched_rows += rows


class _FetchedStages(Stages):
    """Local stages. Those that read the user's tables are fetched from the `remote` ones."""

    def __init__(
        self, remote: Stages, jobs: Sequence[Job], local: Engine, reads: Sequence[Read], fetch: Fetch
    ) -> None:
        super().__init__(macros_for(local.dialect), jobs, local.stage, reads)
        self._remote, self._fetch = remote, fetch

    def _read(self, read: Read) -> dict[str, str]:
        selects = self._remote.shared_selects(read)
        return {scan: self._fetch("cells", one["select"], one["columns"]) for scan, one in selects.items()}

    def _build(self, stage: Stage, *, daily: bool) -> str:
        job = self.job(daily=daily)
        has_unit_rows = any("unit_days" in read for read in self.reads)
        is_local = {"units": daily or not job.exposures, "enrollment": has_unit_rows}.get(stage)
        if is_local or self.cells(stage):
            return super()._build(stage, daily=daily)
        return self._fetch(
            stage, self._remote.relation(stage, daily=daily), self.macros.stage_columns(job, stage)
        )


def _needs_unit_rows(job: Job, *, has_timeline: bool) -> bool:
    """Without exposures, every query that needs the units takes one more read to find them."""
    if has_timeline and any(metric.per_unit for metric in job.metrics):
        return True
    return job.has_units and not job.exposures and (has_timeline or _adjusts_unit_totals(job))


def _adjusts_unit_totals(job: Job) -> bool:
    return any(metric.per_unit and metric.cuped_days for metric in job.metrics)


def _with_hash(job: Job, name: str) -> Job:
    return replace(job, settings=replace(job.settings, hash=name))
