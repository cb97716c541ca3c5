"""How often a verdict passes a regression, withholds a clear win, or believes a broken experiment.

Alone: python -m benchmarks.calibration.decisions
"""

import zlib
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import tables
from benchmarks.calibration.decision_scenarios import BROKEN, DAY, SOUND, START
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import STUDY_SEED
from conq_sql.display.text.values import level_name

MARGIN = 10
_EVENTS_PER_ANALYSIS = 2_000_000
_COLUMNS = {"experiment": "trial", "unit": "unit", "variant": "arm", "control": 0, "value": "x"}


def verdicts(scenario, effect, trials=None, **rules):
    """The percentage of the trials that end in each verdict."""
    trials, found = trials or scenario.trials, Counter()
    seed = [STUDY_SEED, zlib.crc32(f"decisions {scenario.name} {effect}".encode())]
    step = max(_EVENTS_PER_ANALYSIS // (5 * scenario.users), 1)
    for first in range(0, trials, step):
        events = pd.concat(
            scenario.events(np.random.default_rng([*seed, trial]), effect).assign(trial=trial)
            for trial in range(first, min(first + step, trials))
        )
        options = _COLUMNS | {"better": "lower", "quantiles": [0.5], "variance": "linearized"}
        timed = (
            events.assign(time=START + events.day * DAY + DAY / 2) if "time" in scenario.options else events
        )
        result = conq_sql.analyze(timed, **options, **scenario.options, **rules)
        found.update(row["verdict"] for row in result.decisions)
    assert found.total() == trials
    return Counter({name: 100 * count / trials for name, count in found.items()})


def _heading(scenario):
    level = scenario.rule.get("quantile")
    rule = level_name(level) if level else "Mean"
    return {
        "Scenario": scenario.name,
        "Rule": rule,
        "Users": f"{scenario.users:,}",
        "Trials": scenario.trials,
    }


def of_sound(number, trials=None):
    scenario = SOUND[number]
    regression = verdicts(scenario, 2 * MARGIN / 100, trials, guardrails=scenario.rule | {"margin": MARGIN})
    win = verdicts(scenario, -2 * MARGIN / 100, trials, primary=scenario.rule)
    return _heading(scenario) | {
        "Regression passes": f"{regression['no_harm']:.1f}",
        "Regression reads `worse`": f"{regression['worse']:.1f}",
        "Win is withheld": f"{abs(100 - win['better']):.1f}",
    }


def of_broken(number, trials=None):
    scenario = BROKEN[number]
    found = verdicts(scenario, 0, trials, primary=scenario.rule)
    return _heading(scenario) | {f"`{name}`": f"{found[name]:.1f}" for name in ("better", "check_health")}


def publish(pool):
    sound = pd.DataFrame(track(pool.map(of_sound, range(len(SOUND))), "Sound decisions", len(SOUND)))
    broken = pd.DataFrame(track(pool.map(of_broken, range(len(BROKEN))), "Broken experiments", len(BROKEN)))
    page = Path(__file__).parents[2] / "docs/background/verdict-calibration.md"
    tables.rewrite(page, {"sound": sound, "broken": broken})


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
