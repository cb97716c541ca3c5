"""How often an experiment finds the effect that `conq power` said it would find with 80% power.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.power
The plans come from conq_sql.power. The experiments' CDF tables come from numpy, which is far quicker than the
SQL and which the tests hold equal to it.
"""

import zlib
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import tables
from benchmarks.calibration.outcomes import ALPHA
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.power_traffic import CUPED_DAYS, FIRST_DAY, DailyUsers, Flights, SeldomUsers
from benchmarks.calibration.scenarios import STUDY_SEED
from conq_sql.inference import infer_slices
from conq_sql.inference.sequential import day_alpha
from conq_sql.tables.columns import concatenate
from tests import oracle
from tests.cuped import oracle as cuped_oracle

HISTORIES, EXPERIMENTS = 20, 20
QUANTILES = [0.5, 0.9]
LEVELS = {0.5: "P50", 0.9: "P90", None: "Mean"}
# By how many times as long as the history an experiment is, the share of them that should find the effect.
TARGETS = {1: (73, 87), 3: (68, 92)}
EVERY_READING = tuple(product([False, True], repeat=2))


@dataclass(frozen=True)
class Scenario:
    name: str
    traffic: DailyUsers | SeldomUsers | Flights
    lengths: tuple = (1, 3)
    # Whether it has CUPED, and whether it is read every day.
    readings: tuple = EVERY_READING
    split: dict = field(default_factory=lambda: {"control": 1, "treatment": 1})
    enrolled: float = 1


ONE_LOOK = {"lengths": (1,), "readings": ((False, False),)}
SCENARIOS = [
    Scenario("Daily users", DailyUsers()),
    Scenario("Seldom users", SeldomUsers()),
    Scenario("Flights", Flights(), lengths=(1,)),
    Scenario("Flights, two weeks later", Flights(delay=14), **ONE_LOOK),
    Scenario(
        "Seldom users, 99/1 split", SeldomUsers(4000), split={"control": 99, "treatment": 1}, **ONE_LOOK
    ),
    Scenario(
        "Daily users, 3 arms in 30% of the traffic",
        DailyUsers(6000),
        split={"control": 2, "treatment": 1, "other": 1},
        enrolled=0.3,
        **ONE_LOOK,
    ),
]


class Question(NamedTuple):
    """A row of a plan. Its level is None for the mean."""

    level: float | None
    days: int
    is_sequential: bool
    effect: float
    units: int


class Experiment:
    """Units are put in arms at random, and are exposed at their first event."""

    def __init__(self, rng, scenario, log):
        units, shares = log.unit.max() + 1, np.array(list(scenario.split.values()))
        chances = scenario.enrolled * shares / shares.sum()
        self.arm = np.searchsorted(np.cumsum(chances), rng.random(units))[log.unit]
        self.bucket = rng.integers(cuped_oracle.BUCKETS, size=units)[log.unit]
        exposed = np.full(units, np.inf)
        np.minimum.at(exposed, log.unit[log.day >= 0], log.day[log.day >= 0])
        self.log, self.exposed, self.arms = log, exposed[log.unit], len(shares)
        self.alpha = ALPHA / (self.arms - 1)

    def units(self, days):
        return len(np.unique(self.log.unit[(self.exposed < days) & (self.arm < self.arms)]))

    def finds(self, questions, uses_cuped):
        """Whether it finds each effect. Any planned day may show one, and the last is the likeliest."""
        found = self._shown([(one, one.days) for one in questions], uses_cuped)
        missed = [one for one in questions if one.is_sequential and one not in found]
        return found | self._shown([(one, day) for one in missed for day in range(1, one.days)], uses_cuped)

    def _shown(self, looks, uses_cuped):
        """The questions whose effect is significant at one of these looks."""
        if not looks:
            return set()
        parts = [self._cdf(one.effect, day, uses_cuped, f"{n:04}") for n, (one, day) in enumerate(looks)]
        effects, means = infer_slices(
            concatenate(parts), controls={"default": "control"}, levels=QUANTILES, alpha=ALPHA, method="conq"
        )
        shown = set()
        for number, (one, day) in enumerate(looks):
            table = effects if one.level else means
            row = len(QUANTILES) * number + QUANTILES.index(one.level) if one.level else number
            alpha = (
                day_alpha(self.alpha, np.array(day), np.array(one.days)) if one.is_sequential else self.alpha
            )
            if table["p_value"][row] < alpha and table["abs_diff"][row] > 0:
                shown.add(one)
        return shown

    def _cdf(self, effect, days, uses_cuped, metric):
        log, arms = self.log, {}
        during = (log.day >= 0) & (log.day < days)
        before = (log.day < 0) & (log.day >= self.exposed - CUPED_DAYS) & (self.exposed < days)
        for number, (name, factor) in enumerate({"control": 1, "treatment": 1 + effect / 100}.items()):
            own, earlier = during & (self.arm == number), before & (self.arm == number)
            arms[name] = factor * log.value[own], self.bucket[own], log.value[earlier], self.bucket[earlier]
        if uses_cuped:
            events = {name: cuped_oracle.Events(*arm) for name, arm in arms.items()}
            return cuped_oracle.slice_table(events, metric=metric)
        return oracle.slice_table({name: arm[:2] for name, arm in arms.items()}, thresholds=(), metric=metric)


def outcomes(scenario, number, experiments=EXPERIMENTS):
    """A row for each experiment that follows one history, and each way to plan and read it."""
    rng = np.random.default_rng([STUDY_SEED, zlib.crc32(f"power {scenario.name}".encode()), number])
    known = scenario.traffic.history_days
    history = scenario.traffic.history(rng, known, number).frame()
    questions = {}
    for uses_cuped, is_sequential in scenario.readings:
        plan = _plan(scenario, history, uses_cuped, is_sequential)
        for length, level in product(scenario.lengths, LEVELS):
            row = plan[level, known * length]
            question = Question(level, row["days"], is_sequential, row["mde_pct"], row["units"])
            questions.setdefault(uses_cuped, []).append(question)
    rows = []
    for _ in range(experiments):
        log = scenario.traffic.draw(rng, known * max(scenario.lengths), number)
        experiment = Experiment(rng, scenario, log)
        units = {known * length: experiment.units(known * length) for length in scenario.lengths}
        for uses_cuped, own in questions.items():
            found = experiment.finds(own, uses_cuped)
            rows += [
                {"scenario": scenario.name, "history": number, "length": one.days // known}
                | {"level": LEVELS[one.level], "uses_cuped": uses_cuped, "is_sequential": one.is_sequential}
                | {"found": one in found, "units": one.units / units[one.days]}
                for one in own
            ]
    return pd.DataFrame(rows)


def _plan(scenario, history, uses_cuped, is_sequential):
    result = conq_sql.power(
        history,
        **{"unit": "unit", "value": "value", "time": "seen", "start": FIRST_DAY, "better": "higher"},
        quantiles=QUANTILES,
        split=scenario.split,
        traffic=scenario.enrolled,
        cuped_days=CUPED_DAYS * uses_cuped,
        sequential=is_sequential,
    )
    return {(row["quantile"], row["days"]): row for row in result.rows}


def summary(rows, length):
    """A rate outside its target is in bold."""
    low, high = TARGETS[length]
    lines = []
    for (name, uses_cuped, is_sequential), own in rows[rows.length == length].groupby(
        ["scenario", "uses_cuped", "is_sequential"], sort=False
    ):
        rates = 100 * own.groupby("level", sort=False).found.mean()
        lines.append(
            {"Traffic": name, "CUPED": "yes" if uses_cuped else "no"}
            | {"Looks": "daily" if is_sequential else "one"}
            | {
                level: f"{rate:.1f}" if low <= rate <= high else f"**{rate:.1f}**"
                for level, rate in rates.items()
            }
            | {"Users planned, over those seen": f"{own.units.mean():.2f}"}
        )
    return pd.DataFrame(lines)


def publish(pool):
    work = list(product(SCENARIOS, range(HISTORIES)))
    rows = pd.concat(track(pool.map(outcomes, *zip(*work, strict=True)), "Planned experiments", len(work)))
    page = Path(__file__).parents[2] / "docs/background/planning-calibration.md"
    tables.rewrite(page, {"measured": summary(rows, 1), "extrapolated": summary(rows, 3)})


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
