"""Counts past events by day, and fetches what a power analysis needs of them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

import numpy as np

from conq_sql.engines.base import Engine
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.inference.power_growth import Growth
from conq_sql.inference.power_noise import Tables, wanted_bins
from conq_sql.job.macros import Config, macros_for
from conq_sql.job.types import Job, Metric, Stage
from conq_sql.progress import Progress
from conq_sql.run.binding import BoundJob
from conq_sql.run.power_period import Period, date_of
from conq_sql.tables.cdf import checked_cdf
from conq_sql.tables.columns import Columns, Row, rows_where, typed_columns
from conq_sql.tables.health import health_rows, left_out_rows
from conq_sql.tables.keys import DEFAULT_EXPERIMENT

# Ten times the usual buckets measure a standard error to within about 2%, rather than 7%.
_MEASURING: Config = {"buckets": 1000, "variance": "linearized", "hash": "md5", "unit_checks": True}
# The noise is measured as of these days, and of the last.
_MEASURED_DAYS = (1, 2, 4, 7, 14, 28, 56, 112, 224)
_GROWTH = ("added_events", "added_units", "added_squares")


@dataclass(frozen=True)
class History:
    """What was counted of one metric. Its day 1 is the first on which it has events."""

    metric: Metric
    period: Period
    growth: Growth
    tables: Tables


def counted_histories(
    bound: BoundJob, job: Job, period: Period, levels: Sequence[float], progress: Progress
) -> tuple[list[History], list[Row]]:
    """For a `past_job`: its metrics that have events, and the health rows on what was left out."""
    job = bound.macros.with_adjusted_metrics_first(replace(job, settings=replace(job.settings, **_MEASURING)))
    with _keeping_engine(bound) as engine:
        progress("Counting by day", 0, 0)
        counts = _Counts(bound, engine, job, period)
        health, growths = counts.left_out(), counts.growths()
        if not growths:
            return [], health
        progress("Finding each day's noise", 0, 0)
        days = _measured_days(period)
        fine = counts.fine_cdf(period.last_day)
        by_metric = {metric.name: rows_where(fine, fine["metric"] == metric.name) for metric in job.metrics}
        edges = {
            metric.name: wanted_bins(by_metric[metric.name], levels)
            for metric in job.metrics
            if metric.name in growths and not _needs_all_bins(metric)
        }
        coarse = counts.coarse_cdf(edges, days)
    histories = []
    for metric in (metric for metric in job.metrics if metric.name in growths):
        first_day, growth = growths[metric.name]
        own = rows_where(coarse, coarse["metric"] == metric.name)
        by_day = {
            min(day - first_day + 1, len(growth)): rows_where(own, own["as_of"] == str(date_of(day)))
            for day in days
            if day >= first_day
        }
        tables = Tables(metric.name, by_metric[metric.name], by_day, bool(metric.per_unit))
        own_period = replace(period, first_day=first_day, last_day=first_day + len(growth) - 1)
        histories.append(History(metric, own_period, growth, tables))
    return histories, health


def _measured_days(period: Period) -> list[int]:
    length = period.last_day - period.first_day + 1
    return [period.first_day + number - 1 for number in _MEASURED_DAYS if number < length] + [period.last_day]


def _needs_all_bins(metric: Metric) -> bool:
    """A unit's total is binned afresh each day, a cap is found among the bins, and a histogram has few."""
    return bool(metric.per_unit or metric.cap_quantile or "value_low" in metric.inputs)


@contextmanager
def _keeping_engine(bound: BoundJob) -> Iterator[Engine]:
    if bound.keeps_stages:
        yield bound.engine
        return
    with closing(DuckDBEngine()) as local:
        yield local


class _Counts:
    """The stages of a job that counts by day. They are kept on `engine`, which may be a local DuckDB."""

    def __init__(self, bound: BoundJob, engine: Engine, job: Job, period: Period) -> None:
        self._bound, self._engine, self._job, self._macros = bound, engine, job, macros_for(engine.dialect)
        loading = bound.macros.loading_job(job)
        during = bound.macros.reading_days(loading, period.first_day, period.last_day)
        # With one arm the sketch needs nothing of the units, so one read gives both.
        unjoined = replace(during, has_units=False)
        [(key, read)] = bound.macros.one_run_reads([(unjoined, ["unit_days", "event_sketch"], {})]).items()
        cells = {key: self._kept("cells", read["select"], read["columns"])}
        self._unit_days = engine.stage(
            "unit_days", self._macros.one_run_select(unjoined, "unit_days", {}, cells)
        )
        select = self._macros.one_run_select(unjoined, "event_sketch", {}, cells)
        self._sketches: dict[Stage, str] = {"event_sketch": engine.stage("event_sketch", select)}
        if any(metric.cuped_days for metric in job.metrics):
            before = bound.macros.reading_days(loading, period.read_from, period.first_day - 1)
            self._sketches["pre_sketch"] = self._earlier_events(before, during)

    def _earlier_events(self, job: Job, during: Job) -> str:
        """Reads the days before the first, for the units that have events from then on."""
        macros = self._bound.macros
        is_kept = self._engine is self._bound.engine
        unit_days = self._unit_days if is_kept else macros.one_run_select(during, "unit_days", {}, {})
        units = macros.one_run_select(job, "units", {"unit_days": unit_days}, {})
        units = self._engine.stage("units", units) if is_kept else units
        select = macros.one_run_select(job, "pre_sketch", {"units": units}, {})
        return self._kept("pre_sketch", select, macros.stage_columns(job, "pre_sketch"))

    def _kept(self, name: str, select: str, columns: Mapping[str, str | None]) -> str:
        """A result of the warehouse, as a table of the engine."""
        warehouse, local = self._bound.engine, self._engine
        if local is warehouse or not isinstance(local, DuckDBEngine):
            return warehouse.stage(name, select)
        types = {column: type_name or "text" for column, type_name in columns.items()}
        table = local.empty_table(name, types)
        for batch in warehouse.fetch_batches(self._bound.macros.travelling_rows(self._job, select, types)):
            local.append(table, batch, types)
        return table

    def left_out(self) -> list[Row]:
        """Without the units, the health checks only count rows."""
        [scan], settings = self._job.scans, replace(self._job.settings, unit_checks=False)
        metrics = tuple(replace(metric, per_unit=None) for metric in scan.metrics)
        job = replace(
            self._job,
            has_units=False,
            settings=settings,
            metrics=metrics,
            scans=(replace(scan, metrics=metrics),),
        )
        staged = self._macros.built_stages(job, {"event_sketch": self._sketches["event_sketch"]})
        select = self._macros.health(job, staged, {})
        return left_out_rows(health_rows(self._engine.fetch(select)))

    def growths(self) -> dict[str, tuple[int, Growth]]:
        """By metric, its first day with events and its growth from then on."""
        fetched = self._engine.fetch(self._macros.daily_growth(self._unit_days))
        roles = {"metric": "label"} | dict.fromkeys(("day_number", *_GROWTH), "number")
        table, found = typed_columns(fetched, roles, "The daily growth"), {}
        for metric in set(table["metric"]):
            own = rows_where(table, table["metric"] == metric)
            days = own["day_number"].astype(int)
            totals = (np.cumsum(np.bincount(days - days.min(), own[name]), dtype=float) for name in _GROWTH)
            found[metric] = int(days.min()), Growth(*totals)
        return found

    def fine_cdf(self, last_day: int) -> Columns:
        return self._cdf(
            {"event_sketch": self._macros.in_one_bucket(self._sketches["event_sketch"], last_day)}, [last_day]
        )

    def coarse_cdf(self, edges: Mapping[str, Sequence[int]], days: Sequence[int]) -> Columns:
        return self._cdf(
            {name: self._macros.in_few_bins(one, edges, days) for name, one in self._sketches.items()}, days
        )

    def _cdf(self, sketches: Mapping[Stage, str], days: Sequence[int]) -> Columns:
        staged = self._macros.built_stages(self._job, {**sketches, "unit_days": self._unit_days})
        batch = {"days": {DEFAULT_EXPERIMENT: list(days)}}
        table = self._engine.fetch(
            self._macros.timeline_rows(self._job, staged, batch, [], self._engine.stage)
        )
        dates = typed_columns(table, {"as_of": "label"}, "The timeline's CDF table")
        return checked_cdf({name: values for name, values in table.items() if name != "as_of"}) | dates
