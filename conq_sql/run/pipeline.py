"""Runs the SQL stages of one job in turn. Only the compact tables come back."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.job.macros import Schedules
from conq_sql.job.types import Job, Staged
from conq_sql.progress import Progress
from conq_sql.run.binding import BoundJob
from conq_sql.run.counting import Counting
from conq_sql.run.fetching import FetchedCounting
from conq_sql.tables.columns import Columns, Row, concatenate
from conq_sql.tables.health import health_rows


@contextmanager
def counting_of(
    bound: BoundJob, job: Job, daily_job: Job | None = None, *, checks_times: bool = False
) -> Iterator[Counting]:
    """How to count a copy of the bound job. `checks_times` looks for rows stamped with a midnight."""
    if bound.keeps_stages:
        yield Counting(bound.engine, job, daily_job, checks_times=checks_times)
        return
    with closing(DuckDBEngine()) as local:
        yield FetchedCounting(bound.engine, local, job, daily_job, checks_times=checks_times)


def run_stages(counting: Counting, progress: Progress) -> Staged:
    progress("Counting the events", 0, 0)
    staged, macros = counting.staged(), counting.macros
    for limit, size in sketch_sizes(counting, staged["event_sketch"]).items():
        macros.check_size(limit, size, "The data")
    summed = macros.summed_sketch(counting.job, staged)
    return replace(staged, summed_sketch=counting.engine.stage("summed_sketch", summed)) if summed else staged


def sketch_sizes(counting: Counting, sketch: str) -> dict[str, int]:
    counts = counting.engine.fetch(counting.macros.sketch_sizes(counting.job, sketch))
    # An empty sketch gives None or NaN.
    return {limit: int(count[0]) if count[0] and count[0] > 0 else 0 for limit, count in counts.items()}


def fetch_health(counting: Counting, staged: Staged, schedules: Schedules) -> list[Row]:
    counted = replace(staged, health_counts=counting.health_counts(staged))
    return health_rows(counting.engine.fetch(counting.macros.health(counting.job, counted, schedules)))


def fetch_cdf(
    counting: Counting, staged: Staged, schedules: Schedules, health: list[Row], progress: Progress
) -> Columns:
    job, engine, macros = counting.job, counting.engine, counting.macros
    batches = macros.sketch_batches(job, staged, engine.fetch_rows)
    if job.unit_dimensions or any(metric.dimensions for metric in job.metrics):
        sizes = sketch_sizes(counting, staged.summed_sketch or staged["event_sketch"])
        job = macros.for_known_segments(job, sizes["segments"])
    names = "experiment", "metric", "variant", "dominant_buckets"
    warnings = [tuple(row[name] for name in names) for row in health if row["status"] == "warn"]
    parts = []
    for done, (batch, pre_batch) in enumerate(batches):
        progress("Finding the standard errors", done, len(batches) if len(batches) > 1 else 0)
        parts.append(engine.fetch(macros.job_cdf(job, batch, pre_batch, schedules, warnings)))
    return concatenate(parts)
