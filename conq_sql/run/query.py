"""The whole job as one query or as a script, to paste into a warehouse."""

import warnings

from conq_sql.engines.formatting import formatted
from conq_sql.errors import ConqError, ConqWarning
from conq_sql.job.expressions import checked_uses
from conq_sql.job.macros import Macros
from conq_sql.job.request import Request
from conq_sql.job.table_names import table_sql
from conq_sql.job.types import InputTable
from conq_sql.run.script import script_of

_WORKS_OUT_DAYS = (
    "This query works out days_since_exposure from the times. If the events have a column of that name, and "
    "you mean that column, give it as SQL: (days_since_exposure)."
)


def query_to_paste(
    macros: Macros,
    request: Request,
    names: list[str],
    result: str,
    *,
    script: bool,
    scratch_schema: str | None,
) -> str:
    """`names` are those of the events and of any exposures."""
    if scratch_schema is not None and not script:
        raise ConqError(
            "A single query creates no table, so it needs no scratch_schema. Remove scratch_schema, or add "
            "script (--script)."
        )
    job = request.job(macros, *(InputTable(table_sql(macros, name), name, None) for name in names))
    if any(experiment.timeline for experiment in job.experiments.values()):
        raise ConqError(
            "A single query gives one result, not one for each day, so it cannot use planned_days or "
            "timeline. Remove those options, set end to the last day that has ended, and give planned_days "
            "and day to conq infer instead."
        )
    if job.settings.max_statement_size and not script:
        raise ConqError(
            "A single query cannot be split into smaller statements. Remove max_statement_size, or add "
            "script (--script)."
        )
    checked_uses(macros, job)
    steps = "".join(f" {step.replace(' local', '')};" for step in macros.planner_settings())
    advice = f"-- Much quicker after:{steps}\n" if steps else ""
    if for_later := [name for name in ("quantiles", "alpha", "method") if name in request.settings]:
        advice += (
            f"-- This query does not depend on {', '.join(for_later)}. Give the same options to conq infer.\n"
        )
    assumed = (
        request.metrics[0].get("time") if request.exposures and "time" not in request.exposures else None
    )
    remarks = [_WORKS_OUT_DAYS] if any(map(macros.has_days_since_exposure, job.scans)) else []
    if assumed:
        remarks.append(
            f"This query assumes that the exposures have the column {assumed!r} too. Name the exposures' "
            "time column with exposure_time (--exposure-time), or set exposure_time to '' if they have "
            "none."
        )
    for remark in remarks:
        warnings.warn(remark, ConqWarning, stacklevel=3)
        advice += f"-- {remark}\n"
    if script:
        return advice + script_of(macros, job, result, scratch_schema)
    return advice + formatted(macros.standalone(job, result), macros.dialect)
