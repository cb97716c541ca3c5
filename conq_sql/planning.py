"""The public function `power`, which reads files, data frames and connections, or else a dbt project."""

import os
from dataclasses import replace
from typing import Any, Unpack

from conq_sql.api import Read, Value
from conq_sql.display.page.progress_bar import given_or_bar
from conq_sql.errors import ConqError
from conq_sql.files.options import ReadOptions
from conq_sql.job.macros import Config, macros_for
from conq_sql.job.options import Names, Quantiles, options_of, takes
from conq_sql.job.power_options import PowerOptions
from conq_sql.job.request import Request
from conq_sql.job.stand_ins import ROW_COLUMN, column_or_stand_in
from conq_sql.power_result import PowerResult
from conq_sql.progress import Progress
from conq_sql.run.binding import bound_job
from conq_sql.run.power import planned_experiment
from conq_sql.run.power_design import checked_question
from conq_sql.run.power_period import NO_START

# What may be given beside a project: the keys that go to each of its metrics, and the other options.
_PROJECT_KEYS = ("where", "better", "cuped_days")
_BESIDE_A_PROJECT = (*_PROJECT_KEYS, "start", "end", "alpha", "seed", "max_statement_size")
_NO_TIME = (
    "A power analysis counts the events by day, so give their time column as time (--time). "
    "For events without times, conq aa gives the effect that the data as a whole can detect."
)
_NO_SEGMENTS = (
    "A power analysis plans for one population. To plan for a segment, choose it with where, not by."
)
_NO_STRATA = (
    "A power analysis plans for an experiment without strata. Remove stratify_by. "
    "The plan should still hold: if the arms have the same mix, strata seldom make a confidence interval "
    "wider."
)


@takes(PowerOptions)
def power(
    events: Any = None,
    *,
    unit: str | None = None,
    value: Value = None,
    independent_rows: bool = False,
    effect: float | None = None,
    quantiles: Quantiles = None,
    power: float = 0.8,
    traffic: float = 1,
    sequential: bool = False,
    max_days: int = 56,
    sample: float | None = None,
    connection: Any = None,
    dialect: str | None = None,
    scratch_schema: str | None = None,
    read: Read = None,
    project_dir: str | os.PathLike[str] | None = None,
    metric: Names = None,
    profiles_dir: str | os.PathLike[str] | None = None,
    profile: str | None = None,
    target: str | None = None,
    vars: str | None = None,
    progress: Progress | None = None,
    **options: Unpack[PowerOptions],
) -> PowerResult:
    """How many days and units an experiment needs, and its minimum detectable effect after each day.

    Arguments:
        events: Past events, in any form that `analyze` takes. They need a `time`, and no arms.
        unit: The column of the randomization unit, such as a user id.
        value: A column, a SQL expression or a mapping of metric keys; or a list of those.
        independent_rows: In place of `unit`: no two rows come from one unit.
        effect: The change to detect, in percent. A negative one is a fall.
        quantiles: The quantiles to plan for, beside the mean and the shares. By default 0.5, 0.9 and 0.99.
        power: The chance of finding the effect.
        traffic: The share of the units that will be enrolled.
        sequential: Whether the experiment will be read every day, as `planned_days` allows.
        max_days: The longest experiment to consider.
        sample: The share of the units to measure the noise on. By default a large history is sampled.
        connection: As for `analyze`.
        dialect: The warehouse, by its dbt adapter's name, if the connection does not tell.
        scratch_schema: A schema on the connection in which the stages are kept as tables, until the end.
        read: How to read a file.
        project_dir: In place of `events`: a dbt project, whose metrics' raw events are read.
        metric: The names of some of the project's metrics. By default all are planned for.
        profiles_dir, profile, target, vars: As in dbt.
        progress: Receives a step's name, its parts done and its parts in all.
    """
    macros = macros_for()
    macros.check_keys(options, list(options_of(PowerOptions)), "the options")
    given = {name: option for name, option in options.items() if option is not None}
    question = checked_question(
        {"effect": effect, "quantiles": quantiles, "power": power, "traffic": traffic}
        | {"sequential": sequential, "max_days": max_days, "sample": sample, "alpha": given.get("alpha")}
        | {name: given.pop(name, None) for name in ("split", "control", "primary")}
    )
    flags = {"project_dir": project_dir, "profiles_dir": profiles_dir, "profile": profile}
    place = {name: str(flag) for name, flag in (flags | {"target": target, "vars": vars}).items() if flag}
    if (events is None) != ("project_dir" in place):
        raise ConqError("Give either past events (FILE), or a dbt project as project_dir (--project-dir).")
    if events is None:
        from conq_sql.project.power import power_of_project

        own = {"unit": unit, "value": value, "independent_rows": independent_rows or None}
        _refuse_beside_a_project(given | own | {"connection": connection, "dialect": dialect}, read)
        keys = {name: given.pop(name) for name in _PROJECT_KEYS if name in given}
        request = _request("", None, given)
        with given_or_bar(progress) as tell:
            return power_of_project(
                place, macros.as_list(metric), keys, request, question, scratch_schema, tell
            )
    for name in [*place, *(["metric"] if metric else [])]:
        raise ConqError(f"{name} is for a dbt project, but past events are given directly. Remove {name}.")
    request = _request(column_or_stand_in("unit", unit, ROW_COLUMN, independent_rows), value, given)
    with given_or_bar(progress) as tell:
        tell("Reading the input", 0, 0)
        with bound_job(
            request, events, connection=connection, dialect=dialect, read=read, scratch_schema=scratch_schema
        ) as bound:
            return planned_experiment(bound, question, tell)


def _request(unit: str, value: Value, options: Config) -> Request:
    # The unit stands in for the variant, which is not read.
    request = Request.of(
        unit=unit, variant=unit, value=value, has_exposures=False, options={"start": NO_START, **options}
    )
    for metric in request.metrics:
        if metric.get("by") or metric.get("max_segments") or metric.get("experiment"):
            raise ConqError(_NO_SEGMENTS)
        if metric.get("stratify_by"):
            raise ConqError(_NO_STRATA)
        if metric.get("time") is None:
            raise ConqError(_NO_TIME)
    return replace(request, has_arms=False)


def _refuse_beside_a_project(given: Config, read: Read) -> None:
    ReadOptions.of(read).refuse_unused(())
    for name in (name for name, option in given.items() if option is not None):
        if name in ("by", "max_segments", "stratify_by"):
            raise ConqError(_NO_STRATA if name == "stratify_by" else _NO_SEGMENTS)
        if name not in _BESIDE_A_PROJECT:
            raise ConqError(
                f"With a dbt project, {name} comes from the project's own vars and profile. Remove {name}."
            )
