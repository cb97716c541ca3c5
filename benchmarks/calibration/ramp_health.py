"""How often the health checks warn of sound ramps and rollouts.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.ramp_health
"""

import zlib
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import tables
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.ramps import COLUMNS, Ramp
from benchmarks.calibration.scenarios import STUDY_SEED

# By the units in both arms, the trials.
_TRIALS = {2000: 200, 20_000: 20}
_UNITS_PER_QUERY = 200_000
_OPTIONS = {"experiment": "trial", "better": "lower", "hash": "native", "digits": 1, "stage": "health"}

# Each with whether it has exposures.
SCENARIOS = {
    "A ramp of 10%, 30% and 50%": (Ramp(), True),
    "The same without exposures": (Ramp(has_silent_visits=False), False),
    "A ramp of 1%, 5%, 25%, 50% and 100%": (Ramp((1, 5, 25, 50, 100), phase_days=2), True),
    "A rollout, exposed again on the next visit": (Ramp(move="next visit"), True),
    "A rollout, exposed again all at once": (Ramp(move="at once"), True),
    "A rollout to units that all entered in its first phase": (Ramp(move="next visit", entering=0.3), True),
    "A rollout without exposures": (Ramp(move="next visit", has_silent_visits=False), False),
}


def warned_trials(name, units, trials):
    ramp, has_exposures = SCENARIOS[name]
    route = {"exposures": "exposures", "exposure_time": "time"} if has_exposures else {}
    query = conq_sql.sql("events", **COLUMNS, **route, **ramp.keys(), **_OPTIONS)
    rng, warned = np.random.default_rng([STUDY_SEED, zlib.crc32(name.encode()), units]), 0
    for _ in range(trials * units // _UNITS_PER_QUERY):
        drawn = [ramp.draw(rng, units) for _ in range(_UNITS_PER_QUERY // units)]
        with duckdb.connect(config={"threads": 1}) as connection:
            connection.execute("set enable_progress_bar = false")
            for table, parts in zip(("events", "exposures"), zip(*drawn, strict=True), strict=True):
                own = [rows.assign(trial=n, unit=rows["unit"] + n * units) for n, rows in enumerate(parts)]
                connection.register(table, pd.concat(own))
            warned += connection.sql(query).df().query("status == 'warn'")["experiment"].nunique()
    return warned


def row(name):
    return {"Traffic": name} | {
        f"{units:,} units": f"{warned_trials(name, units, trials)} of {trials}"
        for units, trials in _TRIALS.items()
    }


def publish(pool):
    table = pd.DataFrame(track(pool.map(row, SCENARIOS), "Ramps", len(SCENARIOS)))
    tables.rewrite(Path(__file__).parents[2] / "docs/background/health-calibration.md", {"ramps": table})


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
