"""Has SQL count what a search for segments needs. Only sums by segment and bucket come back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from conq_sql.inference.segment_contrasts import BucketSums, fewest_buckets
from conq_sql.job.search_macros import SearchMacros
from conq_sql.job.types import Job, Staged
from conq_sql.run.binding import BoundJob
from conq_sql.run.counting import Counting
from conq_sql.run.stages import Stages
from conq_sql.tables.cdf import checked_cdf
from conq_sql.tables.columns import Columns
from conq_sql.tables.explanation import Segment


class EventReads:
    """The reads of the events that follow the one for the whole population, which made `staged`."""

    def __init__(self, bound: BoundJob, counting: Counting, staged: Staged) -> None:
        self.job, self.counting = replace(bound.job, checks_days=False), counting
        self._bound, self._staged, self._macros = bound, staged, SearchMacros(bound.engine.dialect)

    def cells(self, job: Job) -> str:
        select = self._macros.cells(job, self._units, self._last_whole_day)
        return self.counting.kept_counts("search_cells", select, self._macros.cell_columns(job))

    def findings_cdf(self, job: Job, experiment: str, segments: Sequence[Segment]) -> Columns:
        select = self._macros.findings_sketch(job, self._units, self._last_whole_day, experiment, segments)
        engine, macros = self.counting.engine, self.counting.macros
        found = self.counting.kept_counts("findings", select, macros.stage_columns(job, "event_sketch"))
        whole = macros.whole_sketch(self.counting.job, self._staged)
        parts = engine.stage(
            "parts", SearchMacros(engine.dialect).with_everyone_else(job, found, whole, experiment)
        )
        return checked_cdf(
            engine.fetch(macros.job_cdf(self._macros.without_dimensions(job), parts, None, {}, []))
        )

    @cached_property
    def _units(self) -> str | None:
        """Those that are staged may lack the exposures' columns, or else are in a local DuckDB."""
        bound, has_its_columns = self._bound, self.job.unit_dimensions == self.counting.job.unit_dimensions
        if not self.job.has_units or (bound.keeps_stages and has_its_columns):
            return self._staged.units
        keep = bound.engine.stage if bound.keeps_stages else lambda _name, select: select
        return Stages(bound.macros, [self.job], keep).relation("units")

    @cached_property
    def _last_whole_day(self) -> int:
        days = self._staged.last_whole_days
        return int(self.counting.engine.fetch_rows(f"select last_day from {days}")[0][0]) if days else 0


class CandidateCounts:
    """The candidate segments of one comparison, and their sums."""

    def __init__(self, counting: Counting, job: Job, cells: str, arms: tuple[str, str, str]) -> None:
        """`arms` is the experiment, the control and the treatment."""
        self._engine, self._job, self._macros = counting.engine, job, SearchMacros(counting.engine.dialect)
        self._cells = self._compared = self._macros.compared_cells(cells, *arms)
        self._widest = int(np.argmax(self._engine.fetch_rows(self._macros.label_counts(job, cells))[0]))
        select = self._macros.candidates(job, self._cells, self._widest, fewest_buckets(job.settings.buckets))
        self._candidates = self._engine.stage("candidates", select)
        rows = sorted(self._engine.fetch_rows(f"select * from {self._candidates}"))
        self.segments: list[Segment] = [
            tuple((int(place), label) for place, label in (row[1:3], row[3:5]) if place >= 0) for row in rows
        ] or [()]
        # How many more would be candidates, but for the limit on their number.
        self.left_out = int(rows[0][-1]) - len(rows) if rows else 0
        if self._macros.has_strata(job):
            self.balance([])

    def balance(self, places: Sequence[int]) -> None:
        """From here on, the sums are at a fixed mix of these columns and of the job's own strata."""
        select = self._macros.balanced_cells(self._job, self._compared, places)
        self._cells = self._engine.stage("balanced", select)

    def sums(self, segment: Segment = (), earlier: Sequence[Segment] = ()) -> BucketSums:
        """Over all the events, or over those of a segment that are in no earlier one."""
        select = self._macros.candidate_sums(
            self._job, self._cells, self._widest, self._candidates, segment, earlier
        )
        rows = self._engine.fetch(select)
        names = "weight", "total", "divisor" if "divisor" in rows else "weight", "log_total", "log_weight"
        sums = np.zeros((len(names), len(self.segments), 2, self._job.settings.buckets))
        places = tuple(np.asarray(rows.get(key, ()), dtype=int) for key in ("candidate", "arm", "bucket"))
        for of_name, name in zip(sums, names, strict=True):
            of_name[places] = rows.get(name, 0)
        return BucketSums(*sums)
