"""Plans an experiment from the raw events of a dbt project's metrics."""

from collections.abc import Mapping, Sequence

from conq_sql.errors import ConqError, listing
from conq_sql.job.macros import Config
from conq_sql.job.request import Request
from conq_sql.job.types import Job
from conq_sql.power_result import PowerResult
from conq_sql.progress import Progress
from conq_sql.project.connection import Project
from conq_sql.project.dbt_engine import bound_in_project
from conq_sql.project.session import in_project
from conq_sql.run.power import planned_experiment
from conq_sql.run.power_design import Question


def power_of_project(
    place: Mapping[str, str],
    metrics: Sequence[str],
    keys: Config,
    request: Request,
    question: Question,
    scratch_schema: str | None,
    progress: Progress,
) -> PowerResult:
    """`place` has dbt's own flags. The metric `keys` and the request's settings replace the project's."""

    def work(project: Project) -> PowerResult:
        try:
            found = project.warehouse.macros.project_power(
                metrics, keys, request.experiments, request.settings
            )
        except KeyError:
            raise ConqError(
                "The project's conq package has no power analysis. Upgrade it, and run dbt deps."
            ) from None
        notes = list(request.notes)
        if found["untimed"]:
            notes.append(f"The metrics without a time column are left out: {listing(found['untimed'])}.")
        if found["stratified"]:
            notes.append(f"These metrics are planned without their strata: {listing(found['stratified'])}.")
        with bound_in_project(project.warehouse, Job.of(found["job"]), notes, scratch_schema) as bound:
            return planned_experiment(bound, question, progress, found["zero_filled"])

    progress("Opening the dbt project", 0, 0)
    return in_project(work, **place)
