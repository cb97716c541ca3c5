"""Has a warehouse count a job's events, and keeps the counts in tables of its own."""

from collections.abc import Mapping
from dataclasses import replace

from conq_sql.engines.base import Engine
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Job, Stage, Staged
from conq_sql.run.stages import Stages, is_worth_sharing, shared_reads


class Counting:
    """The later steps run on its `engine`, with its `macros`, for its `job` and any `daily_job`."""

    def __init__(self, engine: Engine, job: Job, daily_job: Job | None, *, checks_times: bool) -> None:
        self.engine, self.macros = engine, macros_for(engine.dialect)
        self.job, self.daily_job, self._checks_times = job, daily_job, checks_times
        self._stages = self._planned_stages()

    def staged(self) -> Staged:
        """The stages of the job. From here on, the jobs know the events' fixed times."""
        staged = Staged.of({stage: self._stages.relation(stage) for stage in self._stages.names()})
        self._note_fixed_times()
        return staged

    def daily_staged(self, *, with_units: bool) -> Staged:
        """What a timeline is read from. Unless it is `with_units`, their rows may be missing."""
        assert self.daily_job is not None
        built = {stage: self._stages.relation(stage, daily=True) for stage in self._stages.names(daily=True)}
        return self.macros.built_stages(self.daily_job, built)

    def health_counts(self, staged: Staged) -> str:
        return self.engine.stage("health_counts", self.macros.packed_health_counts(self.job, staged))

    def kept_counts(self, name: str, select: str, columns: Mapping[str, str]) -> str:
        """Keeps the result of a SELECT for the warehouse where the later steps can read it."""
        return self.engine.stage(name, select)

    def _planned_stages(self) -> Stages:
        names = self._stage_names()
        if not (self.engine.shares_reads and is_worth_sharing(names)):
            return Stages(self.macros, self._jobs(), self.engine.stage)
        return Stages(
            self.macros, self._jobs(one_id_type=True), self.engine.stage, shared_reads(self.job, names)
        )

    def _jobs(self, *, one_id_type: bool = False) -> list[Job]:
        """With `one_id_type` both match ids alike, as they must to share a join."""
        if not self.daily_job:
            return [self.job]
        job = replace(self.job, same_id_type=False) if one_id_type else self.job
        return [job, self.macros.loading_job(self.daily_job)]

    def _stage_names(self) -> list[Stage]:
        names = [stage for job in self._jobs() for stage in self.macros.one_run_stages(job)]
        return [*names, "time_stamps"] if self._checks_times else names

    def _note_fixed_times(self) -> None:
        if not self._checks_times:
            return
        # The daily job has the user's own end, and not the one that a plan implies.
        job, fetch = self.daily_job or self.job, self.engine.fetch_rows
        cells = self._stages.cells("time_stamps")
        if cells:
            found = self.macros.with_counted_times(job, cells, fetch).fixed_times
        else:
            found = self.macros.with_fixed_times(job, fetch).fixed_times
        self.job = replace(self.job, fixed_times=found)
        self.daily_job = self.daily_job and replace(self.daily_job, fixed_times=found)
