"""Chooses the days of past events that a power analysis counts, and the share of their units."""

import datetime
import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass

from conq_sql.display.text.values import counted
from conq_sql.errors import ConqError
from conq_sql.job.types import Scan
from conq_sql.run import daily
from conq_sql.run.binding import BoundJob

# The units are hashed into this many groups for sampling; see `sampling_group` in macros/state/power.
GROUPS = 1000
# A sample has at least this many rows, this many units, and this share of the units.
_SAMPLE_ROWS, _SAMPLE_UNITS, _SMALLEST_SAMPLE = 250_000, 10_000, 0.05
_LARGEST_SAMPLE = 0.8
# A full day has this part of the usual rows. A weekend, or a weekday that is always quiet, may have fewer.
_NEARLY_FULL, _QUIETEST = 2 / 3, 0.1
# CUPED needs a start before the events have shown their days. This one stands for none.
_NO_START = 1


@dataclass(frozen=True)
class Period:
    """Days are counted from 1970."""

    # CUPED reads the days from this one up to the first.
    read_from: int
    first_day: int
    last_day: int
    groups: int
    # The rows on the days that were neither chosen nor ruled out by `start` and `end`.
    unused_rows: int = 0

    @property
    def sample(self) -> float:
        return self.groups / GROUPS


def date_of(day: int) -> datetime.date:
    return datetime.date(1970, 1, 1) + datetime.timedelta(days=day)


NO_START = date_of(_NO_START)


def chosen_period(bound: BoundJob, scan: Scan, max_days: int, sample: float | None) -> Period:
    """The days from `start`, or else the latest that have their usual traffic. At most `max_days` count."""
    given = bound.job.experiments["*"]
    start, end = given.first_day if given.first_day != _NO_START else None, given.last_day
    earlier = max(metric.cuped_days for metric in scan.metrics)
    limit = min(daily.today(bound.job.settings.time_zone) - 1, end or math.inf)
    limit = int(min(limit, start + max_days - 1) if start else limit)
    if start and end and sample and start <= limit:
        return Period(start - earlier, start, limit, round(GROUPS * sample))
    surveyed = bound.engine.fetch_rows(bound.macros.traffic_survey(bound.job, scan, start or 1, limit))
    rows = {int(day): int(count) for day, count, _ in surveyed}
    if not rows:
        since = f"from {date_of(start)} " if start else ""
        raise ConqError(
            f"No events are dated {since}up to {date_of(limit)}, so there is no history to plan from. Only "
            "days that have ended count. Check time, and any where, start or end."
        )
    full_days = _full_days(rows)
    last_day = limit if limit == end and end in rows else full_days[-1]
    first_day = (
        start or min(day for day in [*full_days, last_day] if day > last_day - max_days - earlier) + earlier
    )
    if first_day > last_day:
        raise ConqError(
            f"There is too little history for CUPED. cuped_days is {earlier}, and the events cover only "
            f"{counted(last_day - first_day + earlier + 1, 'day')}, so none is left to measure the noise on. "
            f"Give {earlier + 7} days of events or more, or fewer cuped_days."
        )
    used = sum(count for day, count in rows.items() if first_day - earlier <= day <= last_day)
    units = sum(int(count) for day, _, count in surveyed if day >= first_day)
    groups = round(GROUPS * (sample or _sample_for(used, units)))
    return Period(first_day - earlier, first_day, last_day, groups, sum(rows.values()) - used)


def _full_days(rows: Mapping[int, int]) -> list[int]:
    """Those that a history may begin or end on. The others were cut short, or hold only stray rows."""
    usual = statistics.median(count for count in rows.values() if count >= max(rows.values()) / 100)

    def is_full(day: int) -> bool:
        a_week_away = max(rows.get(day - 7, 0), rows.get(day + 7, 0))
        if a_week_away >= _QUIETEST * usual:
            return rows[day] >= _NEARLY_FULL * min(a_week_away, usual)
        return rows[day] >= usual * (_QUIETEST if date_of(day).weekday() >= 5 else _NEARLY_FULL)

    return sorted(filter(is_full, rows))


def _sample_for(rows: int, units: int) -> float:
    share = max(_SAMPLE_ROWS / rows, _SAMPLE_UNITS / max(units, 1), _SMALLEST_SAMPLE)
    return math.ceil(100 * share) / 100 if share <= _LARGEST_SAMPLE else 1
