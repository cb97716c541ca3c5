"""Past events to plan from, and experiments on the days that follow them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from tests.support.flights import flights

CUPED_DAYS = 7
FIRST_DAY = pd.Timestamp("2025-03-03")


@dataclass(frozen=True)
class Log:
    """Events by unit. Days count from 0, and those for CUPED are negative."""

    unit: np.ndarray
    day: np.ndarray
    value: np.ndarray

    def frame(self):
        seen = FIRST_DAY + pd.to_timedelta(24 * self.day + 12, "h")
        return pd.DataFrame({"unit": self.unit, "seen": seen, "value": self.value})


def _log(rng, unit, day):
    own = 0.5 * rng.normal(size=unit.max() + 1)
    return Log(unit, day, 400 * np.exp(own[unit] + 0.6 * rng.normal(size=len(unit))))


def _weekly(day):
    return np.where(day % 7 >= 5, 0.6, 1)


@dataclass(frozen=True)
class DailyUsers:
    """The same users throughout, some far more active than others."""

    users: int = 2000
    history_days = 7

    def draw(self, rng, days, _period):
        day = np.arange(-CUPED_DAYS, days)
        counts = rng.poisson(np.outer(rng.gamma(3, 0.5, self.users), _weekly(day)))
        unit, place = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), len(day))
        return _log(rng, unit, day[place])

    history = draw


@dataclass(frozen=True)
class SeldomUsers:
    """New users arrive every day. After each visit three in ten come back, five days later on average."""

    arrivals: int = 400
    history_days = 7

    def draw(self, rng, days, _period):
        day = np.arange(-60, days)
        first = np.repeat(day, rng.poisson(self.arrivals * _weekly(day)))
        visits = rng.geometric(0.7, len(first))
        unit = np.repeat(np.arange(len(first)), visits)
        waited = np.cumsum(rng.geometric(0.2, len(unit)))
        visit_day = first[unit] + waited - waited[(np.cumsum(visits) - visits)[unit]]
        events = rng.geometric(0.5, len(unit)) * ((visit_day >= -CUPED_DAYS) & (visit_day < days))
        return _log(rng, np.repeat(unit, events), np.repeat(visit_day, events))

    history = draw


@dataclass(frozen=True)
class Flights:
    """The minutes in the air of New York's flights, in 20 periods of 2013."""

    # How many days after its history an experiment starts. With none, only the planes' arms are new.
    delay: int = 0
    history_days = 14

    def history(self, _rng, days, period):
        return self._from(CUPED_DAYS + 16 * (period % 20), days)

    def draw(self, _rng, days, period):
        return self._from(CUPED_DAYS + 16 * (period % 20) + self.delay, days)

    @staticmethod
    def _from(first_day, days):
        year = _year_of_flights()
        rows = (year.day >= first_day - CUPED_DAYS) & (year.day < first_day + days)
        return Log(year.unit[rows], year.day[rows] - first_day, year.value[rows])


@cache
def _year_of_flights():
    table = flights(("year", "month", "day", "tailnum", "air_time")).dropna()
    day = pd.to_datetime(table[["year", "month", "day"]]).dt.dayofyear - 1
    return Log(pd.factorize(table.tailnum)[0], day.to_numpy(), table.air_time.to_numpy())
