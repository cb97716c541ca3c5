"""In k6's results the unit is the virtual user, which its CSV and its JSON hold in different places."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from conq_sql.engines.base import Engine
from conq_sql.errors import MissingColumnError
from conq_sql.job.macros import Config
from conq_sql.job.request import Request
from conq_sql.job.stand_ins import ROW_COLUMN
from conq_sql.job.types import Job
from conq_sql.run.file_columns import TypedTable


@dataclass(frozen=True)
class _Form:
    """The columns that tell one of k6's outputs, and those among its own that matter here."""

    signs: frozenset[str]
    metric: str
    metadata: str


_CSV = _Form(frozenset({"metric_name", "metric_value", "extra_tags"}), "metric_name", "metadata")
_JSON = _Form(frozenset({"metric", "type", "data.time", "data.value"}), "metric", "data.metadata")
_RECORD_USERS = (
    "k6 records the virtual user only if vu is among its system tags. "
    "Run it with --system-tags vu,name,status,expected_response, and give --unit vu."
)


def k6_form(columns: Collection[str]) -> _Form | None:
    known = {name.casefold() for name in columns}
    return next((form for form in (_CSV, _JSON) if form.signs <= known), None)


def k6_mentions(request: Request) -> list[str]:
    """What to look for in a file besides the request's own names, as nested keys are found on demand."""
    units = {str(metric["unit"]).casefold() for metric in request.metrics}
    return [f"{_JSON.metadata}.vu"] if units & {"vu", _JSON.metadata} else []


def with_k6_users(request: Request, columns: Collection[str]) -> Request:
    """The request for events with these columns. Unless they are k6's, it is unchanged."""
    known, form = {name.casefold() for name in columns}, k6_form(columns)
    if form is None or request.exposures:
        return request
    remarks = list(request.remarks)
    metrics = [_with_user(metric, form, known, remarks) for metric in request.metrics]
    if form.metric not in re.findall(r"\w+", " ".join(request.mentioned).casefold()):
        remarks.append(
            "k6 writes all of its metrics to one file, and no filter chooses one of them. "
            f"For the requests' times, add --where \"{form.metric} = 'http_req_duration'\"."
        )
    return replace(request, metrics=metrics, remarks=tuple(remarks))


def without_userless_rows(engine: Engine, typed: TypedTable, job: Job) -> TypedTable:
    """k6's gauges belong to no user. Unless a filter keeps them, they must not pass for lost ids."""
    filters = {metric.where for metric in job.metrics}
    if None in filters:
        return typed
    tests = [f"{scan.unit} is not null" for scan in job.scans]
    tests += [typed.rewritten.get(text, text) for text in sorted(filter(None, filters))]
    is_kept, rows = f"coalesce({' or '.join(tests)}, false)", typed.table.relation
    [count] = engine.fetch(f"select count(*) as n from {rows} where not {is_kept}")["n"]
    if not count:
        return typed
    note = f"Left out {count:,} of k6's rows that belong to no virtual user and do not pass the filter."
    return replace(
        typed, table=replace(typed.table, relation=f"(select * from {rows} where {is_kept})"), notes=[note]
    )


def _with_user(metric: Config, form: _Form, known: set[str], remarks: list[str]) -> Config:
    given = str(metric["unit"])
    unit = given.strip().casefold()
    user, iteration = f"{form.metadata}.vu", f"{form.metadata}.iter"
    if unit == form.metadata and user in known:
        remarks.append(
            f"The unit is the virtual user, vu, and not the whole of {given!r}, which can change with each "
            "iteration. Give --unit vu to say so."
        )
        return {**metric, "unit": user}
    if unit == "vu" and unit not in known and user in known:
        return {**metric, "unit": user}
    if unit == form.metadata and iteration in known:
        raise MissingColumnError(f"{given!r} tells iterations apart, not users. {_RECORD_USERS}")
    if unit not in known and unit != ROW_COLUMN:
        remedy = "For k6's virtual user, give --unit vu." if {"vu", user} & known else _RECORD_USERS
        raise MissingColumnError(f"There is no column {given!r} in these k6 results. {remedy}")
    if unit in (form.metadata, "extra_tags", "iter", iteration):
        remarks.append(
            f"The unit is {given!r}, which is not k6's virtual user. If one user has several values of it, "
            "the confidence intervals are too narrow. Give --unit vu instead."
        )
    return metric
