"""Binds a job to the events and the exposures that it reads."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from conq_sql.engines.base import Engine
from conq_sql.engines.splitting import SplittingEngine
from conq_sql.errors import MissingColumnError
from conq_sql.escapes import printable
from conq_sql.files.options import ReadOptions
from conq_sql.job.expressions import checked_uses
from conq_sql.job.macros import Macros, Read, macros_for
from conq_sql.job.request import Request
from conq_sql.job.types import Dimension, InputTable, Job, Scan
from conq_sql.run.file_columns import TypedTable, typed_file, with_typed_sql
from conq_sql.run.jmeter_rows import with_chosen_rows
from conq_sql.run.k6_users import k6_form, k6_mentions, with_k6_users, without_userless_rows
from conq_sql.run.opening import OpenTable, opener_for


@dataclass(frozen=True)
class BoundJob:
    """A job whose tables can be read on an engine."""

    job: Job
    engine: Engine
    macros: Macros
    notes: list[str]
    # Whether the engine lets this user create tables.
    keeps_stages: bool


@contextmanager
def bound_job(
    request: Request,
    events: Any,
    exposures: Any = None,
    *,
    connection: Any = None,
    dialect: str | None = None,
    read: Any = None,
    scratch_schema: str | None = None,
) -> Iterator[BoundJob]:
    """Everything staged on the engine is dropped on exit."""
    options = ReadOptions.of(read)
    request = request.with_lower_labels() if options.labels == "lower" else request
    macros_for().resolve_settings(request.settings)  # Before a large file is opened.
    sources = [events] if exposures is None else [events, exposures]
    with opener_for(sources, connection, dialect, options, scratch_schema) as opener:
        engine, macros = opener.engine, macros_for(opener.engine.dialect)
        # This refuses a scratch schema that cannot be used, before any table is read.
        keeps_stages = engine.keeps_stages
        labels = ("the events", "the exposures")
        mentioned = request.mentioned + k6_mentions(request)
        opened = [opener.open(*pair, mentioned) for pair in zip(sources, labels, strict=False)]
        opener.refuse_unused_options(opened)
        request = with_k6_users(request, opened[0].file.columns) if opened[0].file else request
        # A job is never changed, so it is resolved again as more is known of its tables.
        typed = _typed(engine, macros, _draft(request, macros, opened), opened, options)
        tables = [one.table for one in typed]
        job = _with_day_types(
            engine, macros, with_typed_sql(macros, request.job(macros, *tables), typed), typed
        )
        for one in job.inputs:
            macros.check_samples(one, engine.fetch_rows)
        job = request.job(macros, *tables, same_id_type=_have_one_id_type(engine, macros, job))
        job = _with_day_types(engine, macros, with_typed_sql(macros, job, typed), typed)
        notes = [note for one in opened if one.file for note in one.file.notes]
        notes += typed[0].notes
        job = replace(job, scans=tuple(_with_numbers(engine, macros, scan, notes) for scan in job.scans))
        notes += request.notes + request.assumptions
        if job.settings.max_statement_size:
            engine = SplittingEngine(engine, job.settings.max_statement_size)
        yield BoundJob(job, engine, macros, list(map(printable, notes)), keeps_stages)


def _draft(request: Request, macros: Macros, opened: list[OpenTable]) -> Job:
    """The job over tables of which only the columns are known."""
    try:
        return request.job(macros, *(one.table for one in opened))
    except MissingColumnError as error:
        formats = {kind for one in opened if one.file for kind in one.file.formats}
        if formats & {"csv", "tsv", "xlsx"}:
            remedy = "If those are not the file's columns, set --header-row, --no-header or --delimiter."
        elif "jsonl" in formats:
            remedy = "A key inside an object is named with dots, as in data.value."
        else:
            raise
        raise MissingColumnError(f"{error} {remedy}") from error


def _typed(
    engine: Engine, macros: Macros, draft: Job, opened: list[OpenTable], options: ReadOptions
) -> list[TypedTable]:
    """The tables, ready to be read. A file's values are checked and typed by their roles first."""
    of_events = [
        text for metric in draft.metrics for text in (metric.value, metric.where, *metric.inputs.values())
    ]
    of_exposures = [draft.exposures.where, *_sql_of(draft.exposures.dimensions)] if draft.exposures else []
    sql = [[*of_events, *(sql for scan in draft.scans for sql in _sql_of(scan.dimensions))], of_exposures]
    jmeter = opened[0].file.jmeter_fields if opened[0].file else {}
    zone = draft.settings.time_zone
    typed = [
        typed_file(engine, macros, one.table, one.file, *needs, zone) if one.file else TypedTable(one.table)
        for one, needs in zip(
            opened, zip(checked_uses(macros, draft), sql, [jmeter, {}], strict=False), strict=True
        )
    ]
    if jmeter:
        filters = [metric.where for metric in draft.metrics]
        typed[0] = with_chosen_rows(engine, typed[0], jmeter, options.jmeter_rows, filters)
    elif opened[0].file and k6_form(opened[0].file.columns):
        typed[0] = without_userless_rows(engine, typed[0], draft)
    return typed


def _sql_of(dimensions: Iterable[Dimension]) -> list[str | None]:
    return [one.sql for dimension in dimensions for one in (dimension, *dimension.parts)]


def _with_day_types(engine: Engine, macros: Macros, job: Job, tables: list[TypedTable]) -> Job:
    """A file's times are typed as it is read. Those of a table on the connection may be numbers."""

    def typed(one: Read, table: TypedTable) -> Read:
        given = {"time": one.time, "partition": one.partition}
        columns = {key: sql for key, sql in given.items() if sql and one.table.types}
        of_a_file = {"time": "date" if one.time in table.dates else "timestamp"} if one.time else {}
        return macros.with_day_types(one, of_a_file | _types(engine, macros, one.table, columns))

    exposures = typed(job.exposures, tables[1]) if job.exposures else None
    return replace(job, scans=tuple(typed(scan, tables[0]) for scan in job.scans), exposures=exposures)


def _with_numbers(engine: Engine, macros: Macros, scan: Scan, notes: list[str]) -> Scan:
    measured = macros.measured_sql(scan)
    types = _types(engine, macros, scan.table, {sql: sql for sql in measured.values()})
    notes += [
        f"{name} is a duration, and is read in milliseconds."
        for name, sql in measured.items()
        if macros.value_kind(types[sql]) == "duration"
    ]
    return macros.with_numeric_values(scan, types)


def _types(engine: Engine, macros: Macros, table: InputTable, columns: dict[str, str]) -> dict[str, str]:
    """The engine's name for the type of each piece of SQL."""
    if not columns:
        return {}
    values = ", ".join(f"{sql} as value_{number}" for number, sql in enumerate(columns.values()))
    types = engine.columns(f"(select {values} from {macros.input_item(table)}) as given_values")
    return dict(zip(columns, types.values(), strict=True))


def _have_one_id_type(engine: Engine, macros: Macros, job: Job) -> bool:
    selects = [f"(select {one.unit} from {macros.input_item(one.table)}) as ids" for one in job.inputs]
    types = {type_name for select in selects for type_name in engine.columns(select).values()}
    return len(types) == 1 and engine.is_exact_id(types.pop())
