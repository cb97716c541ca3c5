"""Searches a job's columns, and their pairs, for the segments whose effect differs from everyone else's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from conq_sql.errors import ConqError
from conq_sql.explanation import Explanation
from conq_sql.inference.mix_shifts import MixShift, mix_shifts
from conq_sql.inference.segment_contrasts import FEWEST_UNITS, BucketSums, has_enough_units
from conq_sql.inference.segment_search import MOST_FINDINGS, Test, contrast_tests, search_segments
from conq_sql.job.search_macros import SearchMacros
from conq_sql.job.types import Job, Staged
from conq_sql.progress import Progress, silent
from conq_sql.result import Result
from conq_sql.run import pipeline
from conq_sql.run.assembly import check_experiments_occur, result_of
from conq_sql.run.binding import BoundJob
from conq_sql.run.counting import Counting
from conq_sql.run.explain_counts import CandidateCounts, EventReads
from conq_sql.run.explain_curves import findings_curves, of_comparison, shares_of_events
from conq_sql.tables.cdf import checked_cdf
from conq_sql.tables.columns import rows_where
from conq_sql.tables.explanation import FoundSegment, Search, ShiftedColumn
from conq_sql.tables.keys import EVERYONE
from conq_sql.tables.results import ResultTables
from conq_sql.tables.statistics import CAPPED

# The experiment, the control and the treatment.
Arms = tuple[str, str, str]

# With more negative values than this, a ratio of two means has no meaning.
_FEW_NEGATIVES = 0.01
# With less in common between the arms, a fixed mix would leave out most of the events.
_LEAST_OVERLAP = 0.5


def explain_job(bound: BoundJob, progress: Progress, experiment: str | None = None) -> Explanation:
    """The job has one metric, whose dimensions are the columns. `experiment` chooses one of several."""
    macros = SearchMacros(bound.engine.dialect)
    whole_job = macros.without_dimensions(bound.job)
    with pipeline.counting_of(
        bound, whole_job, checks_times=bound.macros.is_cut_by_time(whole_job)
    ) as counting:
        staged = pipeline.run_stages(counting, progress)
        overall = _whole_population(counting, staged, bound.notes, experiment, progress)
        comparisons = _comparisons(overall, macros.limits()["comparisons"])
        reads, searches = EventReads(bound, counting, staged), list[Search]()
        at_a_fixed_mix = cache(partial(_at_a_fixed_mix, bound, overall, progress))
        cells: dict[float | None, str] = {}
        for done, arms in enumerate(comparisons):
            job = _with_its_cap(macros, reads.job, overall, arms[0])
            if (cap := job.metrics[0].cap) not in cells:
                progress("Counting the segments", 0, 0)
                cells[cap] = reads.cells(job)
            progress("Searching the segments", done, len(comparisons) if comparisons[1:] else 0)
            treatments = sum(other[0] == arms[0] for other in comparisons)
            counts = CandidateCounts(counting, job, cells[cap], arms)
            searcher = _Searcher(job, reads, overall, arms, treatments, at_a_fixed_mix, progress)
            searches.append(searcher.search(counts))
    return Explanation(overall, macros.column_names(bound.job), searches)


def _whole_population(
    counting: Counting, staged: Staged, notes: list[str], experiment: str | None, progress: Progress
) -> Result:
    health = pipeline.fetch_health(counting, staged, {})
    cdf = checked_cdf(pipeline.fetch_cdf(counting, staged, {}, health, progress))
    check_experiments_occur(counting.job, cdf, health)
    if experiment is not None:
        health = [row for row in health if row["experiment"] in (experiment, EVERYONE)]
        cdf = rows_where(cdf, cdf["experiment"] == experiment)
    return result_of(cdf, None, counting.job.settings, health, notes, progress)


def _at_a_fixed_mix(bound: BoundJob, overall: Result, progress: Progress, column: str) -> Result | str:
    """What `analyze` gives with that column in `stratify_by`, or the words in which it refuses."""
    progress("Finding the effect at a fixed mix", 0, 0)
    job = SearchMacros(bound.engine.dialect).stratified_by(replace(bound.job, checks_days=False), column)
    with pipeline.counting_of(bound, job) as counting:
        try:
            staged = pipeline.run_stages(counting, silent)
            cdf = checked_cdf(pipeline.fetch_cdf(counting, staged, {}, [], silent))
            cdf = rows_where(cdf, np.isin(cdf["experiment"], list(set(overall.cdf["experiment"]))))
            return result_of(cdf, None, job.settings, overall.health, [], silent)
        except ConqError as error:
            # The warehouse's own errors have a cause, and end the run.
            if error.__cause__:
                raise
            return str(error)


def _comparisons(overall: Result, most: int) -> list[Arms]:
    found = list(
        dict.fromkeys((row["experiment"], row["control"], row["treatment"]) for row in overall.means)
    )
    if len(found) > most:
        raise ConqError(
            f"explain searches at most {most} treatments in a run, and these data have {len(found):,}. "
            "Choose an experiment or some arms with where or exposure_where."
        )
    return found


def _with_its_cap(macros: SearchMacros, job: Job, overall: Result, experiment: str) -> Job:
    """Every segment is capped where the whole experiment is."""
    caps = [
        row["threshold"]
        for row in overall.means
        if (row["experiment"], row["statistic"]) == (experiment, CAPPED.name)
    ]
    return macros.with_fixed_cap(job, caps[0]) if caps and job.metrics[0].cap_quantile else job


@dataclass(frozen=True)
class _Searcher:
    job: Job
    reads: EventReads
    overall: Result
    arms: Arms
    # Those of the experiment, which share alpha.
    treatments: int
    at_a_fixed_mix: Callable[[str], Result | str]
    progress: Progress

    def search(self, counts: CandidateCounts) -> Search:
        (experiment, control, treatment), settings = self.arms, self.job.settings
        sums, names = counts.sums(), SearchMacros().column_names(self.job)
        shifts = mix_shifts(counts.segments, sums)
        if balanced := [shift.column for shift in shifts if shift.overlap >= _LEAST_OVERLAP]:
            counts.balance(balanced)
            sums = counts.sums()
        searched = search_segments(
            counts.segments, sums, counts.sums, self._tests(), settings.alpha, self.treatments
        )
        curves, shares = of_comparison(self.overall, experiment, treatment), []
        if searched.found:
            self.progress("Finding the segments' curves", 0, 0)
            cdf = self.reads.findings_cdf(self.job, experiment, [one.segment for one in searched.found])
            alphas = [one.interval_alpha for one in searched.found]
            curves = findings_curves(self.overall, cdf, treatment, settings, alphas)
            shares = shares_of_events(cdf, (control, treatment), len(searched.found))
        found = [
            FoundSegment(
                rank,
                {names[at]: text for at, text in one.segment},
                share,
                one.p_value,
                one.sign,
                one.is_by_mean,
            )
            for rank, (one, share) in enumerate(zip(searched.found, shares, strict=True), start=1)
        ]
        shifted = [self._shifted(shift, names[shift.column], shift.column in balanced) for shift in shifts]
        notes = list(_gaps(counts, sums, names)) if searched.candidates else []
        notes += [f"More segments stand out than the {MOST_FINDINGS} that are listed."] * searched.has_more
        metric = self.job.metrics[0].name
        return Search(
            experiment, metric, control, treatment, curves, found, shifted, searched.candidates, notes
        )

    def _tests(self) -> Sequence[Test]:
        cdf = rows_where(self.overall.cdf, self.overall.cdf["experiment"] == self.arms[0])
        return contrast_tests(
            has_logarithms="denominator" not in self.job.metrics[0].inputs,
            is_signed=cdf["events"][cdf["low"] < 0].sum() > _FEW_NEGATIVES * cdf["events"].sum(),
        )

    def _shifted(self, shift: MixShift, name: str, is_balanced: bool) -> ShiftedColumn:
        fixed: ResultTables | str = "The arms have too few of this column's values in common."
        if is_balanced:
            fixed = self.at_a_fixed_mix(name)
        if not isinstance(fixed, str):
            fixed = of_comparison(fixed, self.arms[0], self.arms[2])
        shares = shift.control_share, shift.treatment_share
        return ShiftedColumn(name, shift.label, *shares, shift.p_value, is_balanced, fixed)


def _gaps(counts: CandidateCounts, sums: BucketSums, names: Sequence[str]) -> Iterator[str]:
    """What was too small to search."""
    is_large = has_enough_units(sums.weight).all(axis=-1)
    shares = sums.weight.sum(axis=(1, 2)) / sums.weight[0].sum()
    covered = np.zeros(len(names))
    for number in np.flatnonzero(is_large):
        if len(segment := counts.segments[number]) == 1:
            covered[segment[0][0]] += shares[number]
    thin = [
        f"{name} ({1 - share:.0%} of the events)"
        for name, share in zip(names, covered, strict=True)
        if share < 0.99
    ]
    if thin:
        columns = ", ".join(thin)
        yield (
            f"Segments with fewer than about {FEWEST_UNITS} units in an arm were not searched, in {columns}."
        )
    if counts.left_out:
        most = len(counts.segments) - 1
        yield f"Only {most:,} segments were searched, and {counts.left_out:,} smaller ones were not."
