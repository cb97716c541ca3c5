"""Infers a run's CDF tables under each experiment's plan: today's look, and the timeline."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from conq_sql.inference import infer_slices
from conq_sql.inference.arm import Floats
from conq_sql.inference.sequential import day_alpha, with_sequential
from conq_sql.inference.table import Inferred
from conq_sql.job.types import Settings
from conq_sql.tables.cdf import checked_cdf
from conq_sql.tables.columns import Columns, concatenate, row_count, rows_where, typed_columns
from conq_sql.tables.effects import TIMELINE_COLUMNS, typed_effects
from conq_sql.tables.groups import group_rows
from conq_sql.tables.keys import KEY_LEVELS, OVERALL
from conq_sql.tables.plans import Rules, Schedule
from conq_sql.tables.warnings import Warnings


@dataclass(frozen=True)
class Looks:
    settings: Settings
    controls: Mapping[str, str]
    treatments: Mapping[str, Sequence[str]]
    warnings: Warnings
    schedules: Mapping[str, Schedule]
    rules: Mapping[str, Rules]
    # The metrics that have one value for each unit.
    unit_level: Collection[str]

    @cached_property
    def levels(self) -> list[float]:
        """The settings' quantiles, and any others that a verdict of any experiment rests on."""
        named = [level for rules in self.rules.values() for level in rules.quantiles]
        return sorted({*self.settings.quantiles, *named})

    def has_timeline(self, experiment: str) -> bool:
        return experiment in self.schedules and bool(self.schedules[experiment].first_day)

    def inputs_of(self, experiment: str) -> tuple[object, ...]:
        """All that an experiment's results depend on, other than its rows of the CDF tables."""
        arms = self.controls[experiment], sorted(set(self.treatments[experiment]))
        plan = self.schedules.get(experiment), self.rules.get(experiment)
        settings = self.levels, self.settings.alpha, self.settings.method, sorted(self.unit_level)
        return experiment, arms, plan, settings, self.warnings.inputs_of(experiment)

    def infer(
        self,
        cdf: Columns,
        alpha: float,
        levels: Sequence[float],
        on_progress: Callable[[int, int], None] | None = None,
    ) -> Inferred:
        return infer_slices(
            cdf,
            controls=self.controls,
            treatments=self.treatments,
            levels=levels,
            alpha=alpha,
            method=self.settings.method,
            kept_ratio=self.warnings.kept_ratio,
            needs_nonzero={
                (experiment, rule.metric)
                for experiment, own in self.rules.items()
                for rule in own.rules
                if rule.statistic == "share_nonzero"
            },
            on_progress=on_progress,
        )

    def today(self, cdf: Columns, on_progress: Callable[[int, int], None] | None) -> Inferred:
        levels = self.levels
        inferred = self.infer(cdf, self.settings.alpha, levels, on_progress)
        return self._with_the_plan(inferred, cdf, levels, partial(self._of_schedule, "day"))

    def timeline(self, experiment: str, days: Columns) -> Columns:
        """From `days_as_segments`."""
        schedule, rules = self.schedules[experiment], self.rules.get(experiment)
        levels = sorted({*KEY_LEVELS, *(rules.quantiles if rules else ())})
        days = rows_where(days, days["dimension"] == OVERALL)
        inferred = self.infer(days, self.settings.alpha, levels)
        inferred = self._with_the_plan(inferred, days, levels, lambda table: table["segment"].astype(float))
        table = concatenate([typed_effects(part, TIMELINE_COLUMNS) for part in inferred])
        table["day"][:] = [schedule.date_of(int(number)) for number in table["day_number"]]
        table["segment"][:] = OVERALL
        # The sort is stable, so each day keeps its quantiles before its statistics.
        names = [table[name].astype(str) for name in ("day", "treatment", "metric")]
        return self.warnings.beside_effects(rows_where(table, np.lexsort(names)))

    def _with_the_plan(
        self, inferred: Inferred, cdf: Columns, levels: Sequence[float], days: Callable[[Columns], Floats]
    ) -> Inferred:
        if not self.schedules:
            return inferred
        planned_days = partial(self._of_schedule, "planned_days")
        for table in inferred:
            table |= {"day_number": days(table), "planned_days": planned_days(table)}
        return with_sequential(
            inferred,
            cdf,
            partial(self.infer, levels=levels),
            lambda table: day_alpha(self.settings.alpha, days(table), planned_days(table)),
        )

    def _of_schedule(self, key: str, table: Columns) -> Floats:
        numbers = np.full(row_count(table), np.nan)
        for (experiment,), rows in group_rows([table["experiment"]]).items():
            numbers[rows] = getattr(self.schedules.get(experiment), key, None) or np.nan
        return numbers


def days_as_segments(rows: Columns, schedule: Schedule) -> Columns:
    """One experiment's timeline up to its latest day, as a CDF table with a `day_number`.

    That number is the segment of the whole population too. Other slices are there for the verdict alone.
    """
    dates = typed_columns(rows, {"as_of": "label"}, "The timeline's CDF table")["as_of"]
    numbers = np.zeros(len(dates), dtype=int)
    for (date,), chosen in group_rows([dates]).items():
        numbers[chosen] = schedule.number_of(date[:10])
    rows = {name: values for name, values in rows.items() if name != "as_of"}
    counts = (numbers >= 1) & (numbers <= schedule.day)
    days, numbers = checked_cdf(rows_where(rows, counts)), numbers[counts]
    segments = np.where(days["dimension"] == OVERALL, numbers.astype(str).astype(object), days["segment"])
    return days | {"segment": segments, "day_number": numbers}
