"""Made-up ramps and rollouts without any effect, in which late units are slower and less active."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIRST_DAY = pd.Timestamp("2024-05-01")
COLUMNS = {"unit": "unit", "variant": "arm", "value": "value", "time": "time"}


def moments(days):
    return (FIRST_DAY + pd.to_timedelta(days, "D")).floor("us")


def date_of(day):
    return str(moments(day).date())


@dataclass(frozen=True)
class Ramp:
    """The treatment's percent of the traffic in each phase. A unit is exposed on its first visit.

    In a rollout, units `move` to the treatment as its share grows. They are exposed again on their
    "next visit", or "at once" on the morning of the phase's first day.
    """

    percents: tuple[float, ...] = (10, 30, 50)
    phase_days: int = 4
    move: str | None = None
    # The part of the days over which units enter.
    entering: float = 1
    # Whether some units have no event on their first visit. Only exposures then tell when they entered.
    has_silent_visits: bool = True

    @property
    def days(self):
        return len(self.percents) * self.phase_days

    def keys(self):
        """The experiment's keys that describe it."""
        splits = [{"control": 100 - percent, "treatment": percent} for percent in self.percents]
        phases = [{"start": date_of(n * self.phase_days), "split": one} for n, one in enumerate(splits)]
        return {"split": splits[0], "phases": phases[1:]} | ({"two_arms": "follow"} if self.move else {})

    def draw(self, rng, units, earlier_days=0, *, is_blocked=False):
        """The events, with their true `arm`, and the exposures. More values are lost as time goes on.

        If assignment `is_blocked`, each day's new units fit the split almost exactly.
        """
        entered = rng.uniform(0, self.entering * self.days, units)
        lateness, lot = entered / self.days, rng.uniform(0, 100, units)
        lot = np.argsort(np.argsort(entered)) * 61.803399 % 100 if is_blocked else lot
        daily_visits = rng.gamma(2, 0.5, units) * (1.2 - lateness)
        returning = np.repeat(np.arange(units), rng.poisson(daily_visits * (self.days - entered)))
        earlier = np.repeat(np.arange(units), rng.poisson(daily_visits * earlier_days))
        first = np.flatnonzero(rng.random(units) >= 0.6 * lateness * self.has_silent_visits)
        unit = np.concatenate([first, returning, earlier])
        before = entered[earlier] - rng.uniform(0, earlier_days, len(earlier))
        day = np.concatenate([entered[first], rng.uniform(entered[returning], self.days), before])
        level = rng.normal(0, 0.3, units) + 0.5 * lateness
        value = np.exp(5 + level[unit] + 0.02 * day + rng.normal(0, 0.6, len(unit)))
        is_lost = rng.random(len(unit)) < 0.005 + 0.01 * lateness[unit] + 0.025 * day / self.days

        def arms(of_units, on):
            switched = np.maximum(on - (0.3 if self.move == "at once" else 0), entered[of_units])
            phase = (switched if self.move else entered[of_units]) // self.phase_days
            return np.where(lot[of_units] < np.take(self.percents, phase.astype(int)), "treatment", "control")

        seen_unit, seen_day = np.arange(units), entered
        if self.move == "next visit":
            seen_unit = np.concatenate([seen_unit, unit[day > entered[unit]]])
            seen_day = np.concatenate([seen_day, day[day > entered[unit]]])
        for start in range(self.phase_days, self.days, self.phase_days) if self.move == "at once" else ():
            known = np.flatnonzero(entered < start)
            seen_unit = np.concatenate([seen_unit, known])
            seen_day = np.concatenate([seen_day, np.full(len(known), start + 0.3 + 1e-9)])
        events = {"unit": unit, "arm": arms(unit, day), "time": moments(day), "day": np.floor(day)}
        exposures = {"unit": seen_unit, "arm": arms(seen_unit, seen_day), "time": moments(seen_day)}
        return pd.DataFrame(events | {"value": np.where(is_lost, np.nan, value)}), pd.DataFrame(exposures)
