"""Puts a Result together from the CDF and health tables, by whichever route they came."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from conq_sql.display.text.remarks import remarks
from conq_sql.errors import ConqError
from conq_sql.inference import add_q_values
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Job, Settings
from conq_sql.progress import Progress
from conq_sql.result import Result
from conq_sql.run.after_the_plan import as_of_the_plan
from conq_sql.run.controls import find_controls, variants_of, wanted_controls
from conq_sql.run.decisions import decisions
from conq_sql.run.looks import Looks, days_as_segments
from conq_sql.run.missing_verdicts import why_no_verdict, without_results
from conq_sql.tables.columns import Columns, Row, concatenate, row_count, rows_where, typed_columns
from conq_sql.tables.effects import DECISION_COLUMNS, TIMELINE_COLUMNS, blank_effects, in_order, table_of
from conq_sql.tables.health import left_out_rows
from conq_sql.tables.keys import EVERYONE, OVERALL, WITHOUT_DOMINANT_UNIT
from conq_sql.tables.plans import rules_of, schedules_of
from conq_sql.tables.warnings import Warnings, carried_warnings

# Gives an experiment's rows of the timeline's CDF table.
TimelineOf = Callable[[str], Columns]


def by_experiment(timeline_cdf: Columns) -> TimelineOf:
    if not row_count(timeline_cdf):
        return lambda _: {}
    names = typed_columns(timeline_cdf, {"experiment": "label"}, "The timeline's CDF table")["experiment"]
    return lambda experiment: rows_where(timeline_cdf, names == experiment)


class Findings(NamedTuple):
    """The result tables of some experiments. Their q-values are not final, as those span all experiments."""

    effects: Columns
    means: Columns
    timeline: Columns
    decisions: Columns


def result_of(
    cdf: Columns,
    control: Any,
    settings: Settings,
    health: list[Row],
    notes: list[str],
    progress: Progress,
    timeline_of: TimelineOf = lambda _: {},
) -> Result:
    assembly = Assembly(cdf, control, settings, health, notes)
    found = assembly.inferred([cdf], timeline_of, progress, partial(progress, "Inferring effects"))
    return assembly.result([found], cdf)


class Assembly:
    """The steps of `result_of`, for a caller that has the CDF table in batches, or some results already."""

    def __init__(
        self, arms: Columns, control: Any, settings: Settings, health: list[Row], notes: list[str]
    ) -> None:
        """`arms` is the CDF table of all experiments, or only its labels and its optional columns."""
        if not row_count(arms):
            raise no_events(health)
        variants, carried = variants_of(arms), carried_warnings(arms, health)
        wanted, schedules, rules = wanted_controls(control, arms), schedules_of(arms), rules_of(arms)
        moved = {row["experiment"] for row in health + carried if row["measure"] == "units_in_two_arms"}
        judged = [name for name in moved & rules.keys() & schedules.keys() if schedules[name].has_later_rows]
        try:
            controls, self._without_comparison = find_controls(variants, wanted, judged)
        except ConqError as error:
            # An arm may be missing because all of its rows were left out.
            raise ConqError("\n  ".join([str(error), *remarks(left_out_rows(health), "warn")[:10]])) from None
        self._health = health + carried
        treatments = {experiment: list(labels) for experiment, labels in variants.items()}
        # An arm with units but no events shows as missing, rather than not at all.
        for row in self._health:
            if row["measure"] == "units" and row["experiment"] in treatments:
                treatments[row["experiment"]].append(row["variant"])
        # A missing control withholds a verdict too.
        doubts = Warnings(self._health + self._without_comparison)
        self._described = described_by(arms, notes)
        self.looks = Looks(
            settings, controls, treatments, doubts, schedules, rules, self._described["per_unit"]
        )
        self.as_of: str = self._described["as_of"]
        # The latest day of each experiment, which a partial run may have left behind the others.
        self._last_days = dict(sorted(set(zip(arms["experiment"], arms.get("as_of", ()), strict=False))))
        # Why some experiments have no verdict, which no result table holds.
        self.notes: dict[str, str] = {}

    def inferred(
        self,
        batches: Iterable[Columns],
        timeline_of: TimelineOf,
        progress: Progress,
        on_slice: Callable[[int, int], None] | None = None,
    ) -> Findings:
        """Each batch has whole metrics, and together they have whole experiments."""
        parts, for_verdicts, experiments = [], [], set[str]()
        guarded = {rule.by for rules in self.looks.rules.values() for rule in rules.rules if rule.by}
        for batch in batches:
            dimensions = set(batch["dimension"])
            unshown = [name for name in dimensions if name.startswith(WITHOUT_DOMINANT_UNIT)]
            shown = rows_where(batch, ~np.isin(batch["dimension"], unshown)) if unshown else batch
            parts.append(self.looks.today(shown, on_slice))
            is_needed = np.isin(batch["experiment"], list(self.looks.rules))
            is_needed &= np.isin(batch["dimension"], [OVERALL, *unshown, *guarded])
            for_verdicts.append(rows_where(batch, is_needed))
            experiments.update(batch["experiment"])
        warnings = Warnings(self._health)
        effects, means = (warnings.beside_effects(concatenate(of)) for of in zip(*parts, strict=True))
        return Findings(
            effects, means, *self._over_time(experiments, concatenate(for_verdicts), timeline_of, progress)
        )

    def dated_today(self, experiment: str, earlier: Findings) -> Findings:
        """Without a schedule, a verdict is dated by the last day counted, which moves on."""
        dates = earlier.decisions["decided_on"].copy()
        if experiment not in self.looks.schedules:
            dates[dates != ""] = self._last_days.get(experiment, "")
        return earlier._replace(decisions=earlier.decisions | {"decided_on": dates})

    def result(self, parts: Sequence[Findings], cdf: Columns | None = None) -> Result:
        """`parts` together have every experiment once."""
        tables = (concatenate(of) for of in zip(*parts, strict=True))
        whole = Findings(*(map(in_order, tables) if len(parts) > 1 else tables))
        return Result(
            effects=add_q_values(whole.effects),
            mean_table=add_q_values(whole.means),
            timeline_table=whole.timeline,
            decision_table=whole.decisions,
            alpha=self.looks.settings.alpha,
            method=self.looks.settings.method,
            health=self._health + self._without_comparison,
            cdf=Warnings(self._health).beside_cdf(cdf) if cdf and self._health else cdf or {},
            without_verdict=without_results(self._health, self.looks.controls) | self.notes,
            **self._described | {"notes": [*self._described["notes"], *self.notes.values()]},
        )

    def _over_time(
        self, experiments: set[str], today: Columns, timeline_of: TimelineOf, progress: Progress
    ) -> tuple[Columns, Columns]:
        """The timeline and the verdicts."""
        looks, timelines = self.looks, [blank_effects(0, TIMELINE_COLUMNS)]
        verdicts: list[Row] = []
        chosen = sorted({*looks.schedules, *looks.rules} & experiments)
        for done, experiment in enumerate(chosen):
            progress("Computing the timeline and the verdicts", done, len(chosen))
            schedule = looks.schedules.get(experiment)
            rows = timeline_of(experiment) if looks.has_timeline(experiment) else {}
            days = days_as_segments(rows, schedule) if schedule and row_count(rows) else {}
            if row_count(days):
                timelines.append(looks.timeline(experiment, days))
            if experiment not in looks.rules:
                continue
            planned = as_of_the_plan(looks, experiment, days)
            if cause := why_no_verdict(planned, experiment, days):
                self.notes[experiment] = cause
            else:
                own = rows_where(today, today["experiment"] == experiment)
                verdicts += decisions(planned, experiment, own, days, self._last_days.get(experiment, ""))
        return concatenate(timelines), table_of(verdicts, DECISION_COLUMNS)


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
    others = " Other results end early too; see the as_of column." if len(lagging) > 1 else ""
    return [f"Metric {metric!r} in experiment {experiment!r} is counted only up to {day}.{others}"]


def no_events(health: list[Row]) -> ConqError:
    left_out = left_out_rows(health)
    reasons = remarks(left_out, "warn") + remarks(left_out, "note")
    opening = (
        "No events could be counted." if reasons else "There are no rows, so there is nothing to compare."
    )
    return ConqError("\n  ".join([opening, *reasons[:10]]))
