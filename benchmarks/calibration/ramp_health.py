"""How often the health checks warn of sound and of broken ramps. It rewrites the table in docs/health.md."""

import zlib
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import tables
from benchmarks.calibration.ramps import COLUMNS, FAULTS, Ramp
from benchmarks.calibration.scenarios import STUDY_SEED

# By the units in both arms, the trials of broken traffic. Sound traffic has twice as many.
_TRIALS = {2000: 100, 20_000: 10}
_UNITS_PER_QUERY = 200_000
_OPTIONS = {"experiment": "trial", "better": "lower", "hash": "native", "digits": 1, "stage": "health"}

_RAMP, _ROLLOUT = Ramp(), Ramp(move="next visit")
# Each with whether it has exposures, and any fault.
SCENARIOS = {
    "A ramp of 10%, 30% and 50%": (_RAMP, True, None),
    "The same without exposures": (Ramp(has_silent_visits=False), False, None),
    "A ramp of 1%, 5%, 25%, 50% and 100%": (Ramp((1, 5, 25, 50, 100), phase_days=2), True, None),
    "A rollout, exposed again on the next visit": (_ROLLOUT, True, None),
    "A rollout, exposed again all at once": (Ramp(move="at once"), True, None),
    "A rollout to units that all entered in its first phase": (
        Ramp(move="next visit", entering=0.3),
        True,
        None,
    ),
    "A rollout without exposures": (Ramp(move="next visit", has_silent_visits=False), False, None),
} | {
    f"{kind} in which {words}": (ramp, True, fault)
    for kind, ramp in {"A ramp": _RAMP, "A rollout": _ROLLOUT}.items()
    for words, fault in FAULTS.items()
}


def warned_trials(name, units, trials):
    ramp, has_exposures, fault = SCENARIOS[name]
    route = {"exposures": "exposures", "exposure_time": "time"} if has_exposures else {}
    query = conq_sql.sql("events", **COLUMNS, **route, **ramp.keys(), **_OPTIONS)
    rng, warned = np.random.default_rng([STUDY_SEED, zlib.crc32(name.encode()), units]), 0
    for _ in range(trials * units // _UNITS_PER_QUERY):
        drawn = [ramp.draw(rng, units) for _ in range(_UNITS_PER_QUERY // units)]
        drawn = [fault(rng, *logs) for logs in drawn] if fault else drawn
        with duckdb.connect(config={"threads": 1}) as connection:
            connection.execute("set enable_progress_bar = false")
            for table, parts in zip(("events", "exposures"), zip(*drawn, strict=True), strict=True):
                own = [rows.assign(trial=n, unit=rows["unit"] + n * units) for n, rows in enumerate(parts)]
                connection.register(table, pd.concat(own))
            warned += connection.sql(query).df().query("status == 'warn'")["experiment"].nunique()
    return warned


def row(name):
    is_sound = SCENARIOS[name][2] is None
    sizes = {units: trials * (2 if is_sound else 1) for units, trials in _TRIALS.items()}
    return {"Traffic": name, "Is": "sound" if is_sound else "broken"} | {
        f"{units:,} units": f"{warned_trials(name, units, trials)} of {trials}"
        for units, trials in sizes.items()
    }


if __name__ == "__main__":
    table = pd.DataFrame(map(row, track(SCENARIOS, "Ramps")))
    tables.rewrite(Path(__file__).parents[2] / "docs" / "health.md", {"ramps": table})
