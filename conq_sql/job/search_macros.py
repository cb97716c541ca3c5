"""The macros of macros/stages/explain/ that Python calls, with their types."""

from collections.abc import Mapping, Sequence

from conq_sql.job.macros import Config
from conq_sql.job.renderer import renderer_for
from conq_sql.job.types import Job

Labels = Sequence[tuple[int, str]]


class SearchMacros:
    def __init__(self, dialect: str = "duckdb") -> None:
        self._conq = renderer_for(dialect)

    def limits(self) -> Mapping[str, int]:
        return dict(self._conq.search_limits())

    def check_width(self, count: int) -> None:
        self._conq.check_search_width(count)

    def check_searchable(self, metric: Config) -> None:
        self._conq.check_searchable(metric)

    def without_dimensions(self, job: Job) -> Job:
        return Job.of(self._conq.without_dimensions(job))

    def with_fixed_cap(self, job: Job, cap: float) -> Job:
        return Job.of(self._conq.with_fixed_cap(job, cap))

    def stratified_by(self, job: Job, name: str) -> Job:
        return Job.of(self._conq.stratified_by(job, name))

    def has_strata(self, job: Job) -> bool:
        return bool(self._conq.has_strata(job))

    def column_names(self, job: Job) -> list[str]:
        return list(self._conq.search_columns(job))

    def cell_columns(self, job: Job) -> Mapping[str, str]:
        return dict(self._conq.search_cell_columns(job))

    def cells(self, job: Job, units: str | None, last_whole_day: int) -> str:
        return str(self._conq.search_cells(job, units, last_whole_day))

    def label_counts(self, job: Job, cells: str) -> str:
        return str(self._conq.label_counts(job, cells))

    def compared_cells(self, cells: str, experiment: str, control: str, treatment: str) -> str:
        return str(self._conq.compared_cells(cells, experiment, control, treatment))

    def balanced_cells(self, job: Job, compared: str, places: Sequence[int]) -> str:
        return str(self._conq.balanced_cells(job, compared, places))

    def candidates(self, job: Job, compared: str, widest: int, fewest_cells: int) -> str:
        return str(self._conq.search_candidates(job, compared, widest, fewest_cells))

    def candidate_sums(
        self,
        job: Job,
        compared: str,
        widest: int,
        candidates: str,
        segment: Labels,
        earlier: Sequence[Labels],
    ) -> str:
        return str(self._conq.candidate_sums(job, compared, widest, candidates, segment, earlier))

    def findings_sketch(
        self, job: Job, units: str | None, last_whole_day: int, experiment: str, segments: Sequence[Labels]
    ) -> str:
        return str(self._conq.findings_sketch(job, units, last_whole_day, experiment, segments))

    def with_everyone_else(self, job: Job, findings: str, whole: str, experiment: str) -> str:
        return str(self._conq.with_everyone_else(job, findings, whole, experiment))
