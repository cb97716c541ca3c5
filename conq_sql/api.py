"""The public functions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from conq_sql.display.page.progress_bar import given_or_bar
from conq_sql.errors import ConqError
from conq_sql.files.options import ReadOptions
from conq_sql.job.dialects import dialect_names
from conq_sql.job.macros import macros_for
from conq_sql.job.options import AAOptions, AnalysisOptions, Names, Quantiles, Rule, Rules, options_of, takes
from conq_sql.job.request import Request, plain
from conq_sql.job.stand_ins import FILE_COLUMN, ROW_COLUMN, column_or_stand_in
from conq_sql.progress import Progress
from conq_sql.result import AAResult, Result
from conq_sql.run import daily, pipeline
from conq_sql.run.aa_check import check_splits
from conq_sql.run.assembly import by_experiment, check_experiments_occur, result_of
from conq_sql.run.binding import bound_job
from conq_sql.run.given_plans import with_given_plan
from conq_sql.run.table_input import TableReader
from conq_sql.tables.cdf import cdf_roles, checked_cdf, timeline_roles
from conq_sql.tables.columns import row_count
from conq_sql.tables.health import health_roles, health_rows
from conq_sql.tables.plans import schedules_of

Value = str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] | None
Read = ReadOptions | Mapping[str, Any] | None

_UNCHECKED = (
    "This CDF table carries no health checks, so a broken experiment would go unseen. "
    "Give conq_health, or the result of `conq sql --stage health`, as health (--health)."
)
_NO_START = (
    "With cuped_days, the A/A check needs a day on which its pretend experiment begins, so that CUPED can "
    "use the events before that day. Give that day as start (--start)."
)
_SPLITS = (20, 10_000)
_TREATMENT_SHARES = (0.05, 0.95)


@takes(AnalysisOptions)
def analyze(
    events: Any,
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
    progress: Progress | None = None,
    **options: Unpack[AnalysisOptions],
) -> Result:
    """The effect of each treatment at every quantile, with confidence intervals, from raw events.

    Arguments:
        events: A path or glob, a pandas, Polars, Arrow or Ibis table, or a table or a SELECT on `connection`.
        unit: The column of the randomization unit, such as a user id.
        variant: The column of the arm. With exposures, it and `experiment` are columns of theirs.
        value: A column, a SQL expression or a mapping of metric keys; or a list of those.
        independent_rows: In place of `unit`: no two rows come from one unit.
        variant_from_file: In place of `variant`: each file's name is its arm, and its ids are its own.
        exposures: Who was put in which arm, in any form that the events can take.
        connection: A DuckDB or DB-API connection, a SQLAlchemy engine, an Ibis backend or a SparkSession.
        dialect: The warehouse, by its dbt adapter's name, if the connection does not tell.
        scratch_schema: A schema on the connection in which the stages are kept as tables, until the end.
        read: How to read a file.
        progress: Receives a step's name, its parts done and its parts in all. A notebook shows a bar.
    """
    request = Request.of(
        unit=column_or_stand_in("unit", unit, ROW_COLUMN, independent_rows),
        variant=column_or_stand_in("variant", variant, FILE_COLUMN, variant_from_file),
        value=value,
        has_exposures=exposures is not None,
        options=options,
    )
    with given_or_bar(progress) as tell:
        tell("Reading the input", 0, 0)
        with bound_job(
            request,
            events,
            exposures,
            connection=connection,
            dialect=dialect,
            read=read,
            scratch_schema=scratch_schema,
        ) as bound:
            today = daily.today(bound.job.settings.time_zone)
            jobs = bound.macros.with_ended_days(bound.job, today), daily.daily_job(bound)
            with pipeline.counting_of(
                bound, *jobs, checks_times=bound.macros.is_cut_by_time(bound.job)
            ) as counting:
                staged = pipeline.run_stages(counting, tell)
                schedules, days = daily.fetch_timeline(counting, today, tell)
                health = pipeline.fetch_health(counting, staged, schedules)
                cdf = checked_cdf(pipeline.fetch_cdf(counting, staged, schedules, health, tell))
        check_experiments_occur(bound.job, cdf, health)
        result = result_of(cdf, None, bound.job.settings, health, bound.notes, tell, by_experiment(days))
    return replace(result, timeline_cdf=days, assumptions=request.assumptions)


def infer(
    cdf: Any,
    *,
    health: Any = None,
    control: Any = None,
    quantiles: Quantiles = None,
    alpha: float | None = None,
    method: str | None = None,
    timeline_cdf: Any = None,
    planned_days: int | None = None,
    day: int | None = None,
    primary: Rule | None = None,
    guardrails: Rules = None,
    accept: Names = None,
    better: str | None = None,
    connection: Any = None,
    dialect: str | None = None,
    read: Read = None,
    progress: Progress | None = None,
) -> Result:
    """The effects from a CDF table that SQL has already made.

    `cdf` is a path, a data frame, columns or rows in memory, or the name of a table on `connection`.
    `health` is its health table, in the same forms. conq_cdf and `result.cdf` carry their own warnings.
    `control` is a label, or a mapping of labels by experiment; by default the table's own, or "control".
    `timeline_cdf` is conq_timeline_cdf or `result.timeline_cdf`, for the timeline and the earlier looks.
    `day` goes with `planned_days`, for a table without a plan: how many days had ended when it was made.
    The other arguments are those of `analyze`.
    """
    settings = macros_for().resolve_settings(
        {"quantiles": plain(quantiles), "alpha": alpha, "method": method}
    )
    reader = TableReader(connection, dialect, read)
    with given_or_bar(progress) as tell:
        tell("Reading the input", 0, 0)
        table = checked_cdf(reader.read(cdf, "the CDF table", cdf_roles))
        checks = [] if health is None else health_rows(reader.read(health, "the health table", health_roles))
        days = (
            {}
            if timeline_cdf is None
            else reader.read(timeline_cdf, "the timeline's CDF table", timeline_roles)
        )
    reader.refuse_unused_options()
    given = {"planned_days": planned_days, "day": day, "primary": primary, "guardrails": guardrails}
    table = with_given_plan(table, given | {"accept": accept, "better": better})
    if row_count(days) and not any(schedule.first_day for schedule in schedules_of(table).values()):
        raise ConqError(
            "This CDF table was made without a timeline, so timeline_cdf does not go with it. Remove "
            "timeline_cdf."
        )
    notes = [] if checks or "warnings" in table else [_UNCHECKED]
    with given_or_bar(progress) as tell:
        result = result_of(table, control, settings, checks, notes, tell, by_experiment(days))
    return replace(result, timeline_cdf=days)


@takes(AnalysisOptions)
def sql(
    events: str,
    *,
    unit: str,
    variant: str,
    value: Value = None,
    exposures: str | None = None,
    dialect: str = "duckdb",
    stage: str = "cdf",
    script: bool = False,
    scratch_schema: str | None = None,
    **options: Unpack[AnalysisOptions],
) -> str:
    """The whole job as one query or as a script, to paste into a warehouse.

    No table is looked at, so give the exposures' dimensions as `exposure_by`, and give a crossing as a
    nested list, such as `by=[["os", "network"]]`.

    Arguments:
        events: The name of the table of events, or a SELECT.
        unit: The column of the randomization unit, such as a user id.
        variant: The column of the arm. With exposures, it and `experiment` are columns of theirs.
        value: A column, or a mapping of metric keys such as {"expression": ...}; or a list of those.
        exposures: The name of the table of exposures, or a SELECT.
        dialect: The warehouse, by its dbt adapter's name.
        stage: What the query makes: cdf, sketch or health.
        script: Gives several statements, which keep each stage as a table and so read the events less often.
        scratch_schema: Where the script creates those tables. By default they are temporary.
    """
    from conq_sql.run.query import query_to_paste  # sqlglot is slow to import.

    macros_for().check_choice("dialect", dialect, dialect_names())
    macros_for().check_choice("stage", stage, ["cdf", "sketch", "health"])
    request = Request.of(
        unit=unit, variant=variant, value=value, has_exposures=exposures is not None, options=options
    )
    names = [events] if exposures is None else [events, exposures]
    return query_to_paste(
        macros_for(dialect), request, names, stage, script=script, scratch_schema=scratch_schema
    )


@takes(AAOptions)
def aa(
    events: Any,
    *,
    unit: str | None = None,
    value: Value = None,
    independent_rows: bool = False,
    splits: int = 200,
    treatment_share: float = 0.5,
    connection: Any = None,
    dialect: str | None = None,
    scratch_schema: str | None = None,
    read: Read = None,
    progress: Progress | None = None,
    **options: Unpack[AAOptions],
) -> AAResult:
    """The false-positive rate on random splits of these units, and the minimum detectable effect.

    Arguments:
        events: As for `analyze`. They need no variant, and are read once however many splits there are.
        unit: The column of the randomization unit, such as a user id.
        value: A column, a SQL expression or a mapping of metric keys; or a list of those.
        independent_rows: In place of `unit`: no two rows come from one unit.
        splits: How many random splits to try.
        treatment_share: The share of the units in the second arm.
        connection: As for `analyze`.
        dialect: The warehouse, by its dbt adapter's name, if the connection does not tell.
        scratch_schema: A schema on the connection in which the stages are kept as tables, until the end.
        read: How to read a file.
        progress: Receives a step's name, its parts done and its parts in all.
    """
    macros, splits, treatment_share = macros_for(), plain(splits), plain(treatment_share)
    macros.check_keys(options, list(options_of(AAOptions)), "the options")
    macros.check_range("splits", splits, _SPLITS)
    macros.check_range("treatment_share", treatment_share, _TREATMENT_SHARES, whole=False)
    unit = column_or_stand_in("unit", unit, ROW_COLUMN, independent_rows)
    # The unit stands in for the variant, which the check does not read.
    request = Request.of(unit=unit, variant=unit, value=value, has_exposures=False, options=options)
    uses_cuped = any(one.get("cuped_days") for one in [request.settings, *request.metrics])
    if uses_cuped and options.get("start") is None:
        raise ConqError(_NO_START)
    if options.get("time") is not None and options.get("start") is None and options.get("end") is None:
        raise ConqError(
            "In an A/A check, time has no effect without a start or an end. Give one, or remove time."
        )
    needs_units = uses_cuped or any(metric.get("per_unit") for metric in request.metrics)
    request = replace(request, settings={**request.settings, "unit_checks": needs_units}, has_arms=False)
    with given_or_bar(progress) as tell:
        tell("Reading the input", 0, 0)
        with bound_job(
            request, events, connection=connection, dialect=dialect, read=read, scratch_schema=scratch_schema
        ) as bound:
            return check_splits(bound, int(splits), treatment_share, tell)
