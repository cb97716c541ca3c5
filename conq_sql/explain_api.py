"""The public function `explain`, which reads raw events or a dbt project."""

from dataclasses import replace
from os import PathLike, fspath
from typing import Any, Unpack

from conq_sql.api import Read, Value
from conq_sql.display.page.progress_bar import given_or_bar
from conq_sql.errors import ConqError
from conq_sql.explanation import Explanation
from conq_sql.files.options import ReadOptions
from conq_sql.job.macros import Config, macros_for
from conq_sql.job.options import AnalysisOptions, InferenceOptions, options_of, takes
from conq_sql.job.request import Request, plain
from conq_sql.job.search_macros import SearchMacros
from conq_sql.job.stand_ins import FILE_COLUMN, ROW_COLUMN, column_or_stand_in
from conq_sql.progress import Progress
from conq_sql.run.binding import bound_job
from conq_sql.run.explain import explain_job

_NO_CUPED = "The search compares the segments' own values, and CUPED would not change what it finds."
_NO_VERDICT = "The search analyzes the data once, and gives no verdict or timeline."
# The options of `analyze` that do not apply, each with the reason.
_REFUSED = dict.fromkeys(("cuped_days", "covariate"), _NO_CUPED)
_REFUSED |= dict.fromkeys(("planned_days", "timeline", "primary", "guardrails", "accept"), _NO_VERDICT)
_REFUSED |= {
    "max_segments": "The search never merges small segments into (other), however many a column has."
}


@takes(AnalysisOptions)
def explain(
    events: Any = None,
    *,
    unit: str | None = None,
    variant: str | None = None,
    value: Value = None,
    independent_rows: bool = False,
    variant_from_file: bool = False,
    exposures: Any = None,
    connection: Any = None,
    dialect: str | None = None,
    scratch_schema: str | None = None,
    read: Read = None,
    project_dir: str | PathLike[str] | None = None,
    metric: str | None = None,
    profiles_dir: str | PathLike[str] | None = None,
    profile: str | None = None,
    target: str | None = None,
    vars: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[AnalysisOptions],
) -> Explanation:
    """For whom the effect differs: searches the `by` columns, and all their pairs, for one metric.

    It takes the arguments of `analyze`, except those of CUPED, verdicts, timelines, per_unit and histograms.

    Arguments:
        project_dir: In place of the events: a dbt project. `experiment` is then an experiment's name.
        metric: With a project: the name of one of its metrics.
        profiles_dir: With a project: as in dbt. So are `profile`, `target` and `vars`.
    """
    macros_for().check_keys(options, list(options_of(AnalysisOptions)), "the options")
    given = {name: plain(option) for name, option in options.items() if option is not None}
    of_events = {"unit": unit, "variant": variant, "value": value, "exposures": exposures}
    of_events |= {
        "independent_rows": independent_rows or None,
        "variant_from_file": variant_from_file or None,
    }
    of_events |= {"connection": connection, "dialect": dialect}
    of_dbt = {"project_dir": project_dir, "profiles_dir": profiles_dir, "profile": profile, "target": target}
    place = {name: fspath(text) for name, text in (of_dbt | {"vars": vars}).items() if text is not None}
    if (events is None) == (project_dir is None):
        raise ConqError("Give either the events, or a dbt project as project_dir (--project-dir).")
    with given_or_bar(progress) as tell:
        tell("Reading the input", 0, 0)
        if project_dir is not None:
            from conq_sql.project.explain import explain_project

            ReadOptions.of(read).refuse_unused(())
            _refuse_beside_a_project(of_events | given)
            return explain_project(place, metric, scratch_schema, tell, **given)
        for name in [*place, *(["metric"] if metric is not None else [])]:
            raise ConqError(f"{name} is for a dbt project, and the events are given directly. Remove {name}.")
        request = Request.of(
            unit=column_or_stand_in("unit", unit, ROW_COLUMN, independent_rows),
            variant=column_or_stand_in("variant", variant, FILE_COLUMN, variant_from_file),
            value=value,
            has_exposures=exposures is not None,
            options=given,
        )
        _check(request)
        with bound_job(
            request,
            events,
            exposures,
            connection=connection,
            dialect=dialect,
            read=read,
            scratch_schema=scratch_schema,
        ) as bound:
            found = explain_job(bound, tell)
    return replace(found, overall=replace(found.overall, assumptions=request.assumptions))


def _refuse_beside_a_project(given: Config) -> None:
    allowed = {"by", "experiment", *options_of(InferenceOptions)}
    for name in (name for name, option in given.items() if option is not None and name not in allowed):
        raise ConqError(
            f"With a dbt project, {name} comes from the project's own tables and vars. Remove {name}."
        )


def _check(request: Request) -> None:
    """Before any table is opened."""
    macros, names_in = SearchMacros(), macros_for().dimension_names_in
    if len(request.metrics) > 1:
        raise ConqError(
            f"explain searches one metric at a time, and {len(request.metrics)} are given. Give one."
        )
    for keys in [*request.metrics, *request.experiments.values(), request.settings]:
        for name in (name for name in _REFUSED if keys.get(name)):
            raise ConqError(f"explain does not take {name}. {_REFUSED[name]} Remove it, or use analyze.")
    for keys in request.metrics:
        macros.check_searchable(keys)
        columns = names_in(keys.get("by")) + names_in((request.exposures or {}).get("by"))
        macros.check_width(len(set(columns)))
