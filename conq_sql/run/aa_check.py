"""The A/A check: conq run on random splits of a user's own units, where any finding is false."""

from collections.abc import Iterator
from dataclasses import replace

from conq_sql.errors import ConqError
from conq_sql.inference import infer_slices
from conq_sql.inference.false_positives import SPLIT_COLUMNS, false_positive_rates
from conq_sql.progress import Progress
from conq_sql.result import AAResult
from conq_sql.run import pipeline
from conq_sql.run.assembly import no_events
from conq_sql.run.binding import BoundJob
from conq_sql.tables.cdf import checked_cdf
from conq_sql.tables.columns import Columns, concatenate
from conq_sql.tables.health import left_out_rows

_SLICES_PER_QUERY = 25


def check_splits(bound: BoundJob, splits: int, treatment_share: float, progress: Progress) -> AAResult:
    with pipeline.counting_of(bound, bound.macros.aa_job(bound.job)) as counting:
        staged, macros = pipeline.run_stages(counting, progress), counting.macros
        health = left_out_rows(pipeline.fetch_health(counting, staged, {}))
        whole = macros.with_pre_sketch(*macros.sketch_batches(counting.job, staged, None)[0])
        sketch = counting.engine.stage("unit_groups", whole)
        slices = pipeline.sketch_sizes(counting, sketch)["slices"]
        if not slices:
            raise no_events(health)
        # The splits are dealt wherever the counts are.
        dealing = replace(bound, engine=counting.engine, macros=macros)
        parts = list(_split_effects(dealing, sketch, slices, splits, treatment_share, progress))
    alpha = bound.job.settings.alpha
    rates, mean_rates = (false_positive_rates(concatenate(of), alpha) for of in zip(*parts, strict=True))
    return AAResult(rates, alpha, health, bound.notes, mean_rates)


def _split_effects(
    bound: BoundJob, sketch: str, slices: int, splits: int, treatment_share: float, progress: Progress
) -> Iterator[list[Columns]]:
    most = bound.macros.limits()["slices"]
    if slices * splits > most:
        raise ConqError(
            f"{splits:,} splits of {slices:,} results (one for each experiment, metric and segment) are "
            f"more than the {most:,} that a run can hold. Use fewer splits, metrics or breakdowns."
        )
    settings, step = bound.job.settings, max(1, _SLICES_PER_QUERY // slices)
    for first in range(0, splits, step):
        progress("Splitting the units", first, splits)
        numbers = range(first, min(first + step, splits))
        select = bound.macros.aa_cdf(bound.job, sketch, first, len(numbers), treatment_share)
        inferred = infer_slices(
            checked_cdf(bound.engine.fetch(select)),
            controls={str(number): "control" for number in numbers},
            treatments={str(number): ["treatment"] for number in numbers},
            levels=settings.quantiles,
            alpha=settings.alpha,
            method=settings.method,
        )
        yield [{name: table[name] for name in SPLIT_COLUMNS if name in table} for table in inferred]
