"""Reads a project's conq_cdf in batches, infers the experiments that changed, and writes the results."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from conq_sql.job.macros import macros_for
from conq_sql.job.types import Settings
from conq_sql.progress import Progress, silent
from conq_sql.project.connection import CDF, HEALTH, TIMELINE_CDF, Project
from conq_sql.project.input_digests import input_digests
from conq_sql.project.kept_results import kept_findings, record_findings
from conq_sql.project.outdated import outdated_notes
from conq_sql.project.routes import on_tables
from conq_sql.project.writing import write_effects
from conq_sql.result import Result
from conq_sql.run.assembly import Assembly
from conq_sql.tables.cdf import CDF_COLUMNS, OPTIONAL_CDF_COLUMNS, cdf_role, checked_cdf
from conq_sql.tables.columns import Columns, rows_where, typed_columns
from conq_sql.tables.covariates import covariate_columns
from conq_sql.tables.health import health_rows
from conq_sql.tables.statistics import mean_columns

BATCH_ROWS = 200_000


def infer_project(
    *,
    control: Any = None,
    quantiles: Any = None,
    alpha: float | None = None,
    method: str | None = None,
    progress: Progress = silent,
    tell: Callable[[str], None] = lambda _: None,
    **place: str,
) -> Result:
    """An argument that is given takes the place of the project's own setting.

    `tell` is told how many experiments were inferred and kept. The result does not depend on that.
    """
    given = {"quantiles": quantiles, "alpha": alpha, "method": method}

    def work(project: Project) -> Result:
        overrides = {name: value for name, value in given.items() if value is not None}
        settings = macros_for().resolve_settings(project.settings | overrides)
        project.warehouse.max_statement_size = settings.max_statement_size
        return _update_results(project, control, settings, progress, tell)

    progress("Connecting" if "url" in place else "Opening the dbt project", 0, 0)
    return on_tables(work, **place)


def _update_results(
    project: Project, control: Any, settings: Settings, progress: Progress, tell: Callable[[str], None]
) -> Result:
    arms = _arms(project)
    health = health_rows(project.warehouse.fetch(f"select * from {project.required(HEALTH)}"))
    outdated = outdated_notes(project)
    assembly = Assembly(arms, control, settings, health, outdated)
    progress("Finding what has changed", 0, 0)
    digests = input_digests(project, assembly, assembly.looks.controls)
    kept = kept_findings(project, digests)
    changed = [name for name in assembly.looks.controls if name not in kept]
    parts = [assembly.dated_today(name, findings) for name, findings in kept.items()]
    if changed:
        is_changed = np.array([name not in kept for name in arms["experiment"]])
        batches = _fetched(project, rows_where(arms, is_changed), progress)
        parts.append(assembly.inferred(batches, partial(_timeline_of, project), progress))
    result = replace(assembly.result(parts), alerts=outdated)
    write_effects(project, result, progress)
    # If dbt ran in the meantime, the rows that were inferred may not be those that were digested.
    again = input_digests(project, assembly, digests.keys() - kept.keys())
    settled = [name for name in digests if name in kept or again.get(name) == digests[name]]
    record_findings(project, {name: digests[name] for name in settled if name not in assembly.notes}, result)
    noun = "experiment" if len(changed) == 1 else "experiments"
    tell(f"{len(changed):,} {noun} inferred, and {len(kept):,} kept unchanged.")
    return result


def _arms(project: Project) -> Columns:
    warehouse, cdf = project.warehouse, project.required(CDF)
    optional = [name for name in warehouse.column_names(cdf) if name in OPTIONAL_CDF_COLUMNS]
    arm = ", ".join(["experiment", "metric", "variant", *optional])
    arms = warehouse.fetch(
        f"select {arm}, count(*) as bins from {cdf} group by {arm} order by experiment, metric, variant"
    )
    return arms | typed_columns(arms, {name: cdf_role(name) for name in optional}, "conq_cdf")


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
