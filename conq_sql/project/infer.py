"""Reads a project's conq_cdf in batches, and writes its result tables."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from conq_sql.job.macros import macros_for
from conq_sql.job.types import Settings
from conq_sql.progress import Progress, silent
from conq_sql.project.connection import CDF, HEALTH, TIMELINE_CDF, Project
from conq_sql.project.routes import on_tables
from conq_sql.project.writing import write_effects
from conq_sql.result import Result
from conq_sql.run.assembly import result_of
from conq_sql.tables.cdf import CDF_COLUMNS, OPTIONAL_CDF_COLUMNS, cdf_role, checked_cdf
from conq_sql.tables.columns import Columns, typed_columns
from conq_sql.tables.covariates import covariate_columns
from conq_sql.tables.effects import mean_columns
from conq_sql.tables.health import health_rows

BATCH_ROWS = 200_000


def infer_project(
    *,
    control: Any = None,
    quantiles: Any = None,
    alpha: float | None = None,
    method: str | None = None,
    progress: Progress = silent,
    **place: str,
) -> Result:
    """An argument that is given takes the place of the project's own setting."""
    given = {"quantiles": quantiles, "alpha": alpha, "method": method}

    def work(project: Project) -> Result:
        overrides = {name: value for name, value in given.items() if value is not None}
        result = project_effects(
            project, control, macros_for().resolve_settings(project.settings | overrides), progress
        )
        write_effects(project, result, progress)
        return result

    progress("Connecting" if "url" in place else "Opening the dbt project", 0, 0)
    return on_tables(work, **place)


def project_effects(project: Project, control: Any, settings: Settings, progress: Progress) -> Result:
    warehouse, cdf = project.warehouse, project.required(CDF)
    health = health_rows(warehouse.fetch(f"select * from {project.required(HEALTH)}"))
    optional = [name for name in warehouse.column_names(cdf) if name in OPTIONAL_CDF_COLUMNS]
    arm = ", ".join(["experiment", "metric", "variant", *optional])
    arms = warehouse.fetch(f"select {arm}, count(*) as bins from {cdf} group by {arm}")
    arms |= typed_columns(arms, {name: cdf_role(name) for name in optional}, "conq_cdf")
    batches = _fetched(project, arms, progress)
    return result_of(arms, control, settings, health, [], progress, batches, partial(_timeline_of, project))


def _timeline_of(project: Project, experiment: str) -> Columns:
    name = project.warehouse.macros.text_literal(experiment)
    return project.warehouse.fetch(
        f"select * from {project.required(TIMELINE_CDF)} where experiment = {name}"
    )


def _fetched(project: Project, arms: Columns, progress: Progress) -> Iterator[Columns]:
    batches = list(_batches(arms))
    stored = project.warehouse.column_names(project.tables[CDF])
    names = ", ".join([*CDF_COLUMNS, *mean_columns(stored), *covariate_columns(stored)])
    for done, batch in enumerate(batches):
        progress("Inferring effects", done, len(batches))
        select = f"select {names} from {project.tables[CDF]} where {_filter(project, batch)}"
        yield checked_cdf(project.warehouse.fetch(select))


def _batches(arms: Columns) -> Iterator[dict[str, list[str]]]:
    """Metrics by experiment, a bounded number of rows at a time. A slice is never split."""
    sizes: dict[tuple[str, str], int] = {}
    for experiment, metric, bins in zip(arms["experiment"], arms["metric"], arms["bins"], strict=True):
        sizes[experiment, metric] = sizes.get((experiment, metric), 0) + int(bins)
    batch: dict[str, list[str]] = {}
    rows = 0
    for (experiment, metric), size in sorted(sizes.items()):
        if batch and rows + size > BATCH_ROWS:
            yield batch
            batch, rows = {}, 0
        batch.setdefault(experiment, []).append(metric)
        rows += size
    yield batch


def _filter(project: Project, batch: dict[str, list[str]]) -> str:
    experiments_by_metrics: dict[tuple[str, ...], list[str]] = {}
    for experiment, metrics in batch.items():
        experiments_by_metrics.setdefault(tuple(metrics), []).append(experiment)
    return " or ".join(
        f"(experiment in {project.warehouse.macros.text_list(experiments)} "
        f"and metric in {project.warehouse.macros.text_list(metrics)})"
        for metrics, experiments in experiments_by_metrics.items()
    )
