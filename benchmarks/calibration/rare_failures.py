"""How often the interval of a share misses when there are no failures, or only a handful.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.rare_failures
"""

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rich.progress import track

from benchmarks.calibration import tables
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import STUDY_SEED
from conq_sql.inference import infer_slices
from conq_sql.tables.columns import concatenate
from tests import oracle

ALPHA = 0.05
TRIALS = 1000
# The failures to expect in the control and in the treatment, if both had the treatment's size.
EXPECTED = [(0.2, 0.2), (1, 1), (4, 4), (0, 1), (0, 3), (0, 8), (3, 0)]


@dataclass(frozen=True)
class Failures:
    name: str
    control_users: int = 300
    users: int = 300
    mean_events: int = 5
    # Whether a failure takes all the events of a user, and not just one.
    takes_the_user: bool = False

    def chance(self, expected):
        return expected / self.users / (1 if self.takes_the_user else self.mean_events)

    def arm(self, rng, users, expected):
        """Whether each event succeeded, and its bucket."""
        user = np.repeat(np.arange(users), rng.geometric(1 / self.mean_events, users))
        draws = rng.random(users)[user] if self.takes_the_user else rng.random(len(user))
        return 1.0 * (draws >= self.chance(expected)), rng.integers(0, 100, users)[user]


SCENARIOS = [
    Failures("One event a user", mean_events=1),
    Failures("One event a user, 95/5 split", 1900, 100, mean_events=1),
    Failures("Single events fail"),
    Failures("Whole users fail", takes_the_user=True),
    Failures("Whole users fail, 95/5 split", 1900, 100, takes_the_user=True),
    Failures("Whole users fail, 30 users", 30, 30, mean_events=50, takes_the_user=True),
]


def miss_rate(scenario, expected, trials=TRIALS):
    """The share of intervals that miss the true difference."""
    rng, parts = np.random.default_rng([STUDY_SEED, zlib.crc32(f"{scenario.name}{expected}".encode())]), []
    for trial in range(trials):
        arms = {
            "control": scenario.arm(rng, scenario.control_users, expected[0]),
            "treatment": scenario.arm(rng, scenario.users, expected[1]),
        }
        parts.append(oracle.slice_table(arms, thresholds=[], experiment=str(trial)))
    controls = dict.fromkeys(map(str, range(trials)), "control")
    means = infer_slices(
        concatenate(parts), controls=controls, levels=[0.5], alpha=ALPHA, method="conq"
    ).means
    rows = pd.DataFrame(means).query("statistic == 'mean'")
    truth = scenario.chance(expected[0]) - scenario.chance(expected[1])
    # A missing interval counts as a miss.
    return 1 - ((rows["abs_diff_low"] <= truth) & (truth <= rows["abs_diff_high"])).mean()


def of_scenario(scenario):
    cells = {"{} and {}".format(*pair): f"{100 * miss_rate(scenario, pair):.1f}" for pair in EXPECTED}
    return {"Scenario": scenario.name, **cells}


def publish(pool):
    rows = list(track(pool.map(of_scenario, SCENARIOS), "Rare failures", len(SCENARIOS)))
    tables.rewrite(
        Path(__file__).parents[2] / "docs/background/rare-failures.md", {"failures": pd.DataFrame(rows)}
    )


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
