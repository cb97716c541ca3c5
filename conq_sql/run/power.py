"""A power analysis: counts a job's past events, and works out what an experiment on them would need."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from conq_sql.errors import ConqError, listing
from conq_sql.escapes import printable
from conq_sql.inference.power import Forecast, forecasts
from conq_sql.inference.power_noise import measured_noises
from conq_sql.job.macros import Config, macros_for
from conq_sql.job.types import Job
from conq_sql.power_result import PowerResult
from conq_sql.progress import Progress
from conq_sql.run.assembly import no_events
from conq_sql.run.binding import BoundJob
from conq_sql.run.power_counting import History, counted_histories
from conq_sql.run.power_design import Question
from conq_sql.run.power_notes import history_notes, need_notes
from conq_sql.run.power_period import chosen_period
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import KEY_LEVELS
from conq_sql.tables.power import Curve, DailyPlan, Design, Target
from conq_sql.tables.statistics import MEAN

# The percentiles to suggest, where the one that was asked for is out of reach.
_ALTERNATIVES = (0.5, 0.75, 0.9)
_USUAL_PRIMARY = 0.9
# Older days are not counted, unless a longer experiment is considered.
_LONGEST_HISTORY = 56


def planned_experiment(
    bound: BoundJob, question: Question, progress: Progress, zero_filled: Collection[str] = ()
) -> PowerResult:
    """The `zero_filled` metrics will also count units that the past events lack, as zeros."""
    job, design = bound.job, question.design_under(bound.job.settings)
    named = _named_primary(job, question.primary)
    asked = {*(question.quantiles or KEY_LEVELS), *([named.quantile] if named and named.quantile else [])}
    levels = sorted({*asked, *_ALTERNATIVES})
    histories, health = _histories(bound, question, levels, progress)
    by_target = {
        forecast.noise.target: forecast
        for history in histories
        for forecast in _forecasts(history, levels, design, history.metric.name in zero_filled)
    }
    shown = {target: one for target, one in by_target.items() if target.quantile in (None, *asked)}
    primary = _primary(named, list(shown.values()), question)
    needs = {target: one.need(design) for target, one in by_target.items() if design.effect is not None}
    noun = bound.macros.unit_noun(job.scans[0].unit) or "user"
    notes = bound.notes + history_notes(job, histories, zero_filled, noun)
    plan = _daily_plan(shown[primary], design)
    notes += need_notes(histories, shown, needs.get(primary), plan, design, noun)
    return PowerResult(
        design=design,
        curves=[_curve(one, design) for one in shown.values()],
        primary=primary,
        target_needs=[need for target, need in needs.items() if target in shown],
        alternatives=[need for target, need in needs.items() if target not in shown],
        plan=plan,
        noun=noun,
        adjusted={target.metric for target, one in shown.items() if one.is_adjusted},
        value_units={one.name: one.value_unit for one in job.metrics},
        health=health,
        notes=list(map(printable, notes)),
    )


def _histories(
    bound: BoundJob, question: Question, levels: Sequence[float], progress: Progress
) -> tuple[list[History], list[Row]]:
    histories: list[History] = []
    health: list[Row] = []
    for scan in bound.job.scans:
        progress("Finding the days with events", 0, 0)
        period = chosen_period(bound, scan, max(question.design.max_days, _LONGEST_HISTORY), question.sample)
        job = bound.macros.past_job(bound.job, scan, period.first_day, period.last_day, period.groups)
        counted, left_out = counted_histories(bound, job, period, levels, progress)
        histories, health = histories + counted, health + left_out
    if not histories:
        raise no_events(health)
    order = [metric.name for metric in bound.job.metrics]
    return sorted(histories, key=lambda history: order.index(history.metric.name)), health


def _forecasts(
    history: History, levels: Sequence[float], design: Design, is_zero_filled: bool
) -> Iterator[Forecast]:
    sign = -1 if (design.effect or 0) < 0 else {"lower": -1, "higher": 1}.get(history.metric.better or "", 0)
    noises = measured_noises(history.tables, () if is_zero_filled else levels)
    sample, is_per_unit = history.period.sample, history.tables.is_per_unit
    for forecast in forecasts(
        noises, history.growth, design.max_days, sample=sample, is_per_unit=is_per_unit, sign=sign
    ):
        if not is_zero_filled:
            yield forecast
        elif forecast.noise.target.statistic == MEAN.name:
            yield forecast.with_zeros()


def _named_primary(job: Job, keys: Config | None) -> Target | None:
    if keys is None:
        return None
    # A verdict must know which way is better, but a plan need not.
    metrics = [dict(metric, better=metric.better or "lower") for metric in job.metrics]
    [rule] = json.loads(macros_for().decision_rules({"primary": keys}, metrics) or "")["rules"]
    return Target(rule["metric"], rule["quantile"], rule["statistic"], rule["threshold"])


def _primary(named: Target | None, shown: Sequence[Forecast], question: Question) -> Target:
    """Unless one is named, it is the first metric's P90 or its highest percentile, or else its mean."""
    targets = [one.noise.target for one in shown]
    if named and named not in targets:
        known = listing([str(one.quantile or one.statistic) for one in targets if one.metric == named.metric])
        raise ConqError(
            f"The past events of metric {named.metric!r} cannot measure the statistic that primary asks for. "
            + (f"Choose from {known}." if known else "None of them could be counted.")
        )
    if named:
        return targets[targets.index(named)]
    own = [one.noise for one in shown if one.noise.target.metric == targets[0].metric]
    usable = [one.target for one in own if one.status == "ok" or question.quantiles] or [
        one.target for one in own
    ]
    levels = {one.quantile: one for one in usable if one.quantile}
    if _USUAL_PRIMARY in levels or (levels and question.quantiles):
        return levels.get(_USUAL_PRIMARY) or levels[max(levels)]
    return next((one for one in usable if one.statistic), usable[0])


def _curve(forecast: Forecast, design: Design) -> Curve:
    noise, units = forecast.noise, design.traffic * forecast.units
    detectable = forecast.detectable(design).tolist()
    return Curve(noise.target, noise.status, noise.value, units.tolist(), detectable, forecast.known_days)


def _daily_plan(forecast: Forecast, design: Design) -> DailyPlan | None:
    if design.effect is None or not (days := forecast.need(design).days):
        return None
    daily = replace(design, sequential=True)
    return DailyPlan(forecast.days_needed(daily), forecast.power_after(days, daily))
