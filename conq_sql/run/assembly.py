"""Puts a Result together from the CDF and health tables, by whichever route they came."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from conq_sql.display.text.remarks import remarks
from conq_sql.errors import ConqError
from conq_sql.inference import add_q_values, infer_slices
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Job, Settings
from conq_sql.progress import Progress
from conq_sql.result import Result
from conq_sql.run.controls import find_controls, variants_of, wanted_controls
from conq_sql.tables.columns import Columns, Row, concatenate, row_count
from conq_sql.tables.health import left_out_rows
from conq_sql.tables.keys import EVERYONE
from conq_sql.tables.warnings import Warnings, carried_warnings


def result_of(
    cdf: Columns,
    control: Any,
    settings: Settings,
    health: list[Row],
    notes: list[str],
    progress: Progress,
    batches: Iterable[Columns] | None = None,
) -> Result:
    """With `batches`, each of whole slices, `cdf` need hold only the labels of the arms."""
    if not row_count(cdf):
        raise no_events(health)
    variants = variants_of(cdf)
    controls, without_comparison = find_controls(variants, wanted_controls(control, cdf))
    health = health + carried_warnings(cdf, health)
    warnings = Warnings(health)
    treatments = {experiment: list(labels) for experiment, labels in variants.items()}
    # An arm with units but no events shows as missing, rather than not at all.
    for row in health:
        if row["measure"] == "units" and row["experiment"] in treatments:
            treatments[row["experiment"]].append(row["variant"])
    parts = [
        infer_slices(
            batch,
            controls=controls,
            treatments=treatments,
            levels=settings.quantiles,
            alpha=settings.alpha,
            method=settings.method,
            kept_ratio=warnings.kept_ratio,
            on_progress=None if batches else partial(progress, "Inferring effects"),
        )
        for batch in batches or [cdf]
    ]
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
        **described_by(cdf, notes),
    )


def check_experiments_occur(job: Job, cdf: Columns, health: list[Row]) -> None:
    """A misspelt name would leave its options unapplied."""
    seen = sorted({row["experiment"] for row in health if row["amount"]} - {EVERYONE})
    named = {experiment.name for experiment in job.experiments.values()} - {"*"}
    unseen = named - {job.experiments[name].name for name in seen if name in job.experiments}
    for name in sorted(unseen) if row_count(cdf) else ():
        macros_for().check_choice("An experiment's name", name, seen)


def described_by(table: Columns, notes: list[str]) -> dict[str, Any]:
    """The fields of a Result that a stored table carries in its optional columns."""
    directions = set(zip(table["metric"], table["better"], strict=True)) if "better" in table else set()
    as_of = max(table.get("as_of", [""])) or ""
    return {
        "better": {metric: better for metric, better in directions if better},
        "as_of": as_of,
        "notes": notes + ([f"The results are as of {as_of}."] if as_of else []),
    }


def no_events(health: list[Row]) -> ConqError:
    left_out = left_out_rows(health)
    reasons = remarks(left_out, "warn") + remarks(left_out, "note")
    opening = (
        "No events could be counted." if reasons else "There are no rows, so there is nothing to compare."
    )
    return ConqError("\n  ".join([opening, *reasons[:10]]))
