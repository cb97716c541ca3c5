"""Puts a Result together from the CDF and health tables, by whichever route they came."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from conq_sql.display.text.remarks import remarks
from conq_sql.errors import ConqError
from conq_sql.inference import add_q_values
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Job, Settings
from conq_sql.progress import Progress
from conq_sql.result import Result
from conq_sql.run.controls import find_controls, variants_of, wanted_controls
from conq_sql.run.decisions import decisions, has_a_planned_look
from conq_sql.run.looks import Looks, days_as_segments
from conq_sql.tables.columns import Columns, Row, concatenate, row_count, rows_where, typed_columns
from conq_sql.tables.effects import DECISION_COLUMNS, TIMELINE_COLUMNS, blank_effects, table_of
from conq_sql.tables.health import left_out_rows
from conq_sql.tables.keys import EVERYONE, OVERALL
from conq_sql.tables.plans import rules_of, schedules_of
from conq_sql.tables.warnings import Warnings, carried_warnings

# Gives an experiment's rows of the timeline's CDF table.
TimelineOf = Callable[[str], Columns]
_PAST_THE_PLAN = (
    "Experiment {!r} has no verdict here: this table is of a day after its plan, and no timeline has a "
    "planned day. Give conq_timeline_cdf as timeline_cdf (--timeline-cdf), or check start."
)


def by_experiment(timeline_cdf: Columns) -> TimelineOf:
    if not row_count(timeline_cdf):
        return lambda _: {}
    names = typed_columns(timeline_cdf, {"experiment": "label"}, "The timeline's CDF table")["experiment"]
    return lambda experiment: rows_where(timeline_cdf, names == experiment)


def result_of(
    cdf: Columns,
    control: Any,
    settings: Settings,
    health: list[Row],
    notes: list[str],
    progress: Progress,
    batches: Iterable[Columns] | None = None,
    timeline_of: TimelineOf = lambda _: {},
) -> Result:
    """With `batches`, each of whole slices, `cdf` need hold only the labels of the arms."""
    if not row_count(cdf):
        raise no_events(health)
    variants = variants_of(cdf)
    wanted = wanted_controls(control, cdf)
    try:
        controls, without_comparison = find_controls(variants, wanted)
    except ConqError as error:
        # An arm may be missing because all of its rows were left out.
        raise ConqError("\n  ".join([str(error), *remarks(left_out_rows(health), "warn")[:10]])) from None
    health = health + carried_warnings(cdf, health)
    warnings = Warnings(health)
    treatments = {experiment: list(labels) for experiment, labels in variants.items()}
    # An arm with units but no events shows as missing, rather than not at all.
    for row in health:
        if row["measure"] == "units" and row["experiment"] in treatments:
            treatments[row["experiment"]].append(row["variant"])
    # A missing control withholds a verdict too.
    doubts = Warnings(health + without_comparison)
    looks = Looks(settings, controls, treatments, doubts, schedules_of(cdf), rules_of(cdf))
    parts, for_verdicts = [], []
    for batch in batches or [cdf]:
        parts.append(looks.today(batch, None if batches else partial(progress, "Inferring effects")))
        is_needed = (batch["dimension"] == OVERALL) & np.isin(batch["experiment"], list(looks.rules))
        for_verdicts.append(rows_where(batch, is_needed))
    described = described_by(cdf, notes)
    over_time = _over_time(looks, concatenate(for_verdicts), timeline_of, described, progress)
    effects, means = (
        warnings.beside_effects(add_q_values(concatenate(of))) for of in zip(*parts, strict=True)
    )
    return Result(
        effects=effects,
        mean_table=means,
        alpha=settings.alpha,
        method=settings.method,
        health=health + without_comparison,
        cdf={} if batches else warnings.beside_cdf(cdf) if health else cdf,
        **described | over_time,
    )


def _over_time(
    looks: Looks, today: Columns, timeline_of: TimelineOf, described: dict[str, Any], progress: Progress
) -> dict[str, Any]:
    """The fields of a Result for the timeline and the verdicts, with its notes."""
    timelines, notes = [blank_effects(0, TIMELINE_COLUMNS)], []
    verdicts: list[Row] = []
    experiments = sorted({*looks.schedules, *looks.rules})
    for done, experiment in enumerate(experiments):
        progress("Inferring the timeline and the verdicts", done, len(experiments))
        schedule = looks.schedules.get(experiment)
        rows = timeline_of(experiment) if schedule and schedule.first_day else {}
        days = days_as_segments(rows, schedule) if schedule and row_count(rows) else {}
        if row_count(days):
            timelines.append(looks.timeline(experiment, days))
        if experiment in looks.rules and has_a_planned_look(schedule, days):
            own = rows_where(today, today["experiment"] == experiment)
            as_of = max(own.get("as_of", ()), default="") or described["as_of"]
            verdicts += decisions(looks, experiment, own, days, as_of)
        elif experiment in looks.rules:
            notes.append(_PAST_THE_PLAN.format(experiment))
    return {
        "timeline_table": concatenate(timelines),
        "decision_table": table_of(verdicts, DECISION_COLUMNS),
        "notes": described["notes"] + notes,
    }


def check_experiments_occur(job: Job, cdf: Columns, health: list[Row]) -> None:
    """A misspelt name would leave its options unapplied."""
    seen = sorted({row["experiment"] for row in health if row["amount"]} - {EVERYONE})
    named = {experiment.name for experiment in job.experiments.values()} - {"*"}
    unseen = named - {job.experiments[name].name for name in seen if name in job.experiments}
    for name in sorted(unseen) if row_count(cdf) else ():
        macros_for().check_choice("An experiment's name", name, seen)


def described_by(table: Columns, notes: list[str]) -> dict[str, Any]:
    """The fields of a Result that a stored table carries in its optional columns."""

    def by_metric(column: str) -> dict[str, str]:
        pairs = set(zip(table["metric"], table[column], strict=True)) if column in table else set()
        return {metric: text for metric, text in pairs if text}

    as_of = max(table.get("as_of", [""])) or ""
    days = set(zip(table["experiment"], table["metric"], table["as_of"], strict=True)) if as_of else set()
    lagging = {(experiment, metric): day for experiment, metric, day in sorted(days) if day and day < as_of}
    return {
        "better": by_metric("better"),
        "value_units": by_metric("value_unit"),
        "per_unit": by_metric("per_unit"),
        "as_of": as_of,
        "lagging": lagging,
        "notes": notes + ([f"The results are as of {as_of}."] if as_of else []) + _lagging_notes(lagging),
    }


def _lagging_notes(lagging: dict[tuple[str, str], str]) -> list[str]:
    if not lagging:
        return []
    (experiment, metric), day = min(lagging.items(), key=lambda item: item[1])
    others = " Others end early too; see the as_of column." if len(lagging) > 1 else ""
    return [f"Metric {metric!r} in experiment {experiment!r} is counted only up to {day}.{others}"]


def no_events(health: list[Row]) -> ConqError:
    left_out = left_out_rows(health)
    reasons = remarks(left_out, "warn") + remarks(left_out, "note")
    opening = (
        "No events could be counted." if reasons else "There are no rows, so there is nothing to compare."
    )
    return ConqError("\n  ".join([opening, *reasons[:10]]))
