"""The error rates of canaries, whose arms have only a few hosts.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.canaries
"""

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rich.progress import track
from scipy.special import ndtri

from benchmarks.calibration import tables
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import STUDY_SEED
from conq_sql.inference import infer_slices
from conq_sql.tables.columns import concatenate
from tests import oracle

ALPHA = 0.05
SHIFT = 1.5
TRIALS = 1000
_TRIALS_A_BATCH = 100


@dataclass(frozen=True)
class Canary:
    """Log-normal requests. The deviations of their logarithms are `between` hosts and `within` one."""

    control_hosts: int
    canary_hosts: int
    between: float
    note: str = ""
    within: float = 0.6
    median: float = 200
    requests: int = 500
    # The deviation of the logarithm of a host's number of requests.
    unevenness: float = 0
    is_rounded: bool = False
    # The share of hosts that stall in 15% of their requests.
    stalling: float = 0
    is_bootstrapped: bool = False

    @property
    def name(self):
        return ", ".join(
            filter(None, [f"{self.control_hosts:,}/{self.canary_hosts}", str(self.between), self.note])
        )

    @property
    def threshold(self):
        """Near P90."""
        return self.median * np.exp(ndtri(0.9) * np.hypot(self.between, self.within))

    def arm(self, rng, hosts, scale):
        """The values, and their buckets."""
        sizes = np.ceil(self.requests * rng.lognormal(0, self.unevenness, hosts)).astype(int)
        host = np.repeat(np.arange(hosts), sizes)
        logs = rng.normal(0, self.between, hosts)[host] + rng.normal(0, self.within, len(host))
        if self.stalling:
            logs += 1.5 * (rng.random(hosts) < self.stalling)[host] * (rng.random(len(host)) < 0.15)
        values = scale * self.median * np.exp(logs)
        return np.round(values) if self.is_rounded else values, rng.integers(0, 100, hosts)[host]

    def cdf(self, rng, trial, weights):
        arms = {
            "control": self.arm(rng, self.control_hosts, 1),
            "same": self.arm(rng, self.canary_hosts, 1),
            "shifted": self.arm(rng, self.canary_hosts, SHIFT),
        }
        return oracle.slice_table(arms, weights, thresholds=[self.threshold], experiment=str(trial))


SCENARIOS = [
    *(Canary(*hosts, between) for between in (0.08, 0.3) for hosts in ((18, 2), (15, 5), (8, 8), (3, 3))),
    Canary(2, 2, 0.08),
    Canary(1000, 3, 0.08, "50 requests a host", requests=50),
    Canary(18, 2, 0.3, "bootstrap", is_bootstrapped=True),
    Canary(3, 3, 0.08, "bootstrap", is_bootstrapped=True),
    Canary(15, 5, 0.08, "whole ms near 20", median=20, is_rounded=True),
    Canary(3, 3, 0.3, "whole ms near 20", median=20, is_rounded=True),
    Canary(15, 5, 0.3, "uneven traffic", unevenness=0.5),
    Canary(15, 5, 0.08, "a fifth of hosts stall", stalling=0.2),
    Canary(8, 8, 0.3, "0.1 within a host", within=0.1),
]


def rows_of(scenario, trials):
    """The effects and the means of some trials. `of` names each row's percentile or statistic."""
    rng, parts = np.random.default_rng([STUDY_SEED, zlib.crc32(scenario.name.encode())]), []
    for first in range(0, trials, _TRIALS_A_BATCH):
        weights = oracle.balanced_weights(rng) if scenario.is_bootstrapped else None
        batch = range(first, min(first + _TRIALS_A_BATCH, trials))
        cdf = concatenate([scenario.cdf(rng, trial, weights) for trial in batch])
        controls = dict.fromkeys(map(str, batch), "control")
        effects, means = map(
            pd.DataFrame, infer_slices(cdf, controls=controls, levels=[0.5, 0.95], alpha=ALPHA, method="conq")
        )
        parts.append(effects.assign(of=effects["quantile"].map({0.5: "P50", 0.95: "P95"})))
        parts.append(means.assign(of=means["statistic"].map({"mean": "Mean", "share_above": "Share"})))
    return pd.concat(parts, ignore_index=True)


def rates(scenario, trials=TRIALS):
    """By percentile or statistic, as shares of all trials."""
    rows = rows_of(scenario, trials)
    same, shifted = (rows[rows["treatment"] == arm] for arm in ("same", "shifted"))
    outcomes = {
        "false": same["p_value"] < ALPHA,
        "power": shifted["abs_diff_low"] > 0,
        "given": same["p_value"].notna(),
    }
    return pd.DataFrame({name: flags.groupby(rows["of"]).mean() for name, flags in outcomes.items()})


def of_scenario(scenario):
    found = 100 * rates(scenario)
    cells = {
        name: "{false:.1f} / {power:.0f}".format(**found.loc[name])
        for name in ("P50", "P95", "Mean", "Share")
    }
    refused = " / ".join(f"{100 - found.loc[name, 'given']:.0f}" for name in ("P50", "P95"))
    return {"Hosts, deviation": scenario.name, **cells, "No interval at P50 / P95": refused}


def publish(pool):
    rows = list(track(pool.map(of_scenario, SCENARIOS), "Canaries", len(SCENARIOS)))
    tables.rewrite(
        Path(__file__).parents[2] / "docs/background/canary-calibration.md", {"canaries": pd.DataFrame(rows)}
    )


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
