"""How often the health checks warn of sound experiments, and how small a breakage they catch.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.health_checks
"""

import zlib
from itertools import product
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import bad_days, breakages, tables
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import SCENARIOS, STUDY_SEED, Population

CHECKS = (
    *("unequal_loss", "unequal_activity", "unequal_participation", "split_changed"),
    *("open_windows", "dominant_unit", "dates_against_times"),
)
_COLUMNS = {"unit": "unit", "variant": "arm", "experiment": "trial", "time": "time", "control": 0}
_METRICS = [{"name": "events", "value": "value"}, {"name": "units", "value": "value", "per_unit": "mean"}]
ROUTES = {
    "With exposures": {"exposures": "exposures", "window_days": breakages.WINDOW_DAYS, "value": _METRICS},
    "Without": {"value": "value"},
}
_SHARES = (
    0.001,
    0.002,
    0.005,
    0.01,
    0.015,
    0.02,
    0.03,
    0.04,
    0.05,
    0.06,
    0.08,
    0.1,
    0.12,
    0.15,
    0.2,
    0.25,
    0.3,
)
BREAKAGES = {
    "The slowest events fail, and have no value": (breakages.slowest_fail, "of the arm's events"),
    "The slowest events are never logged": (breakages.slowest_never_logged, "of the arm's events"),
    "Some ids do not join": (breakages.ids_do_not_join, "of the arm's units"),
    "Rows are copied": (breakages.rows_copied, "of the arm's rows"),
    "Traffic ramps": (breakages.ramp, "points of the arm's share, halfway through"),
    "A placeholder id has slow events": (breakages.placeholder_id, "of the arm's events"),
    "Windows are still open": (breakages.windows_open, "of the units"),
    "Events have only a date": (breakages.dates_for_times, "of the events fall on the day of exposure"),
}
_EVENTS_PER_QUERY = 3_000_000
_EVENTS_PER_SCENARIO = 9_000_000


def warned_arms(draw, trials, route):
    """The trial and arm of each warning from the checks. `draw` gives a trial's logs."""
    query = conq_sql.sql("events", stage="health", **_COLUMNS, **ROUTES[route])
    step, found = max(_EVENTS_PER_QUERY // len(draw(0).unit), 1), []
    for first in range(trials.start, trials.stop, step):
        frames = [draw(trial).frames(trial) for trial in range(first, min(first + step, trials.stop))]
        with duckdb.connect(config={"threads": 1}) as connection:
            connection.execute("set enable_progress_bar = false")
            for name, parts in zip(("events", "exposures"), zip(*frames, strict=True), strict=True):
                connection.register(name, pd.concat(parts))
            found.append(connection.sql(query).df().query("status == 'warn' and measure in @CHECKS"))
    return pd.concat(found)[["experiment", "variant"]]


def _random(name, trial):
    return np.random.default_rng([STUDY_SEED, zlib.crc32(f"health {name}".encode()), trial])


def false_alarms(scenario):
    def draw(trial):
        return breakages.logged(_random(scenario.name, trial), list(scenario.arms(trial).values()))

    trials = min(_EVENTS_PER_SCENARIO // len(draw(0).unit) // 10 * 10, 1000)
    row = {"Scenario": scenario.name, "Trials": f"{trials:,}"}
    for route in ROUTES:
        warned = warned_arms(draw, range(trials), route)
        rates = (warned[warned["variant"].isin(["0", arm])]["experiment"].nunique() / trials for arm in "12")
        row[route] = " / ".join(f"{100 * rate:.1f}" for rate in rates)
    return row


def smallest_caught(name, users):
    """The first size that warns in 90 of 100 trials. One that fails in 6 of the first 20 is given up."""
    for size in _SHARES:

        def draw(trial, size=size):
            rng = _random(f"{name} {users}", trial)
            arms = [Population().draw(rng, users, 1) for _ in range(2)]
            return BREAKAGES[name][0](rng, breakages.logged(rng, arms), size)

        def caught(trials):
            return warned_arms(draw, trials, "With exposures")["experiment"].nunique()

        if (first := caught(range(20))) > 14 and first + caught(range(20, 100)) >= 90:
            return f"{100 * size:g}"
    return f"Over {100 * _SHARES[-1]:g}"


def publish(pool):
    sizes, small = (1000,), [scenario for scenario in SCENARIOS if scenario.users <= 10_000]
    sound = pd.DataFrame(track(pool.map(false_alarms, small), "Sound experiments", len(small)))
    cases = list(product(BREAKAGES, sizes))
    smallest = iter(
        list(track(pool.map(smallest_caught, *zip(*cases, strict=True)), "Breakages", len(cases)))
    )
    broken = pd.DataFrame(
        {
            "Breakage": name,
            **{f"{users:,} users an arm": next(smallest) for users in sizes},
            "In percent": unit,
        }
        for name, (_, unit) in BREAKAGES.items()
    )
    found = {"sound": sound, "broken": broken, "days": bad_days.table(pool)}
    tables.rewrite(Path(__file__).parents[2] / "docs/background/health-calibration.md", found)


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
