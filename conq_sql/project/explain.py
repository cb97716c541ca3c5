"""Searches a dbt project's raw events, on the project's own connection."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from conq_sql.errors import ConqError
from conq_sql.explanation import Explanation
from conq_sql.job.macros import Config, macros_for
from conq_sql.job.search_macros import SearchMacros
from conq_sql.job.types import Job
from conq_sql.progress import Progress
from conq_sql.project.connection import Project
from conq_sql.project.dbt_engine import bound_in_project
from conq_sql.project.session import in_project
from conq_sql.run.explain import explain_job

_NOTES = {
    "has_cuped": "These effects are without CUPED, so they can differ from those in conq_effects.",
    "has_plan": (
        "These confidence intervals and p-values are valid for a single search. "
        "Searching again every day gives more false findings."
    ),
}


def explain_project(
    place: Mapping[str, str],
    metric: str | None,
    scratch_schema: str | None,
    progress: Progress,
    experiment: Any = None,
    by: Any = None,
    **settings: Any,
) -> Explanation:
    """`place` has dbt's own flags."""
    columns = list(macros_for().by_entries(by).values())
    # dbt takes seconds to start.
    macros_for().resolve_settings(settings)
    if columns:
        SearchMacros().check_width(len(columns))
    wanted = metric, experiment, columns, settings
    return in_project(partial(_explained, wanted=wanted, schema=scratch_schema, progress=progress), **place)


def _explained(
    project: Project,
    wanted: tuple[str | None, Any, list[str | list[str]], Config],
    schema: str | None,
    progress: Progress,
) -> Explanation:
    try:
        search = project.warehouse.macros.project_search(*wanted)
    except KeyError:
        raise ConqError("The project's conq package has no explain. Upgrade it, and run dbt deps.") from None
    job, notes = Job.of(search["job"]), [note for key, note in _NOTES.items() if search[key]]
    with bound_in_project(project.warehouse, job, notes, schema) as bound:
        for one in job.inputs:
            bound.macros.check_samples(one, bound.engine.fetch_rows)
        found = explain_job(bound, progress, search["experiment"])
    # The filter on the exposures is what chose the experiment.
    health = [row for row in found.health if row["measure"] != "exposures_filtered_out"]
    return replace(found, overall=replace(found.overall, health=health))
