"""What CUPED gains, and how often its intervals miss.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.cuped
The CDF tables come from numpy, which is far quicker than the SQL and which the tests hold equal to it.
"""

import zlib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from rich.progress import track

from benchmarks.calibration import tables
from benchmarks.calibration.outcomes import ALPHA, GRID
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import STUDY_SEED, Population, flights_table
from conq_sql.inference import infer_slices
from tests.cuped import oracle
from tests.oracle import balanced_weights

SHOWN = {"P20": 0.2, "P50": 0.5, "P90": 0.9, "P99": 0.99}


@dataclass(frozen=True)
class Returning:
    """Users with events in two periods, at one rate and one speed. They are counted over both arms."""

    name: str
    users: int = 10_000
    population: Population = field(default_factory=Population)
    with_history: float = 0.8
    treated_share: float = 0.5
    is_pareto: bool = False
    shift: float = 0.05
    more_activity: float = 0
    per_unit: bool = False

    def periods(self, rng):
        """Who is treated; and the values and their users, during the experiment and before it."""
        people, is_treated = self.population, rng.random(self.users) < self.treated_share
        rate = 3 * (1 + rng.pareto(1.5, self.users)) if self.is_pareto else rng.exponential(10, self.users)
        speed = people.between_users * rng.normal(size=self.users)
        zeros = rng.uniform(0, 2 * people.zeros, self.users)

        def period(rates, scale):
            user = np.repeat(np.arange(self.users), rng.poisson(rates))
            values = np.exp(speed[user] + people.within_users * rng.normal(size=len(user))) * scale[user]
            values = people.recorded(people.median * values * (rng.random(len(user)) >= zeros[user]))
            if not self.per_unit:
                return values, user
            active, counts = np.unique(user, return_counts=True)
            return np.bincount(user, values)[active] / counts, active

        during = period(rate * (1 + self.more_activity * is_treated), 1 + self.shift * is_treated)
        before = period(rate * (rng.random(self.users) < self.with_history), np.ones(self.users))
        return is_treated, during, before

    def true_percent(self, levels):
        return self.population.true_percent(levels, 1 + self.shift)


class Flights(Returning):
    """Minutes in the air in July and August, on those of May and June."""

    def periods(self, rng):
        (minutes, plane), before = _flights((7, 8)), _flights((5, 6))
        is_treated = rng.random(5000) < 0.5
        return is_treated, (minutes * (1 + self.shift * is_treated[plane]), plane), before


@cache
def _flights(months):
    flights = flights_table()
    chosen = flights["month"].isin(months).to_numpy()
    return flights["air_time"].to_numpy()[chosen], pd.factorize(flights["tailnum"])[0][chosen]


SCENARIOS = [
    Returning("10,000 users"),
    Returning("1,000 users", 1000),
    Returning("Steady users", population=Population(between_users=0.7, within_users=0.3), with_history=0.95),
    Returning("Pareto activity", 4000, is_pareto=True),
    Returning("95/5 split", treated_share=0.05),
    Returning("History predicts nothing", 4000, Population(between_users=0)),
    Flights("Flights by plane"),
    Returning("100 users an arm", 200),
    Returning("Ties: whole ms near 20", 2000, Population(20, whole=True), shift=0),
    Returning("30% zeros", 2000, Population(zeros=0.3)),
    Returning("Treatment adds 30% activity", 2000, more_activity=0.3),
    Returning("Unit-level mean", 4000, Population(between_users=0.7, within_users=0.3), 0.95, per_unit=True),
    Returning("An effect of 100%", 2000, shift=1),
]


def arms_of(scenario, rng):
    is_treated, during, before = scenario.periods(rng)
    bucket = rng.integers(oracle.BUCKETS, size=len(is_treated))

    def of_arm(treated):
        for values, user in (during, before):
            yield values[is_treated[user] == treated]
            yield bucket[user[is_treated[user] == treated]]

    return {"control": oracle.Events(*of_arm(False)), "treatment": oracle.Events(*of_arm(True))}


def outcomes(scenario, trials):
    """The effects and the mean of each trial, with CUPED and without. Odd trials are linearized."""
    parts = []
    for trial in range(trials):
        rng = np.random.default_rng([STUDY_SEED, zlib.crc32(f"cuped {scenario.name}".encode()), trial])
        weights = None if trial % 2 else balanced_weights(rng)
        cdf = oracle.slice_table(arms_of(scenario, rng), weights)
        plain = {name: values for name, values in cdf.items() if not name.startswith("pre_")}
        adjusted, unadjusted = _rows(cdf), _rows(plain)
        parts.append(pd.DataFrame(adjusted | {"plain": unadjusted["pct_diff"], "trial": trial}))
    return pd.concat(parts)


def _rows(cdf):
    """The mean is a last row, at the level 1."""
    effects, means = infer_slices(
        cdf, controls={"default": "control"}, levels=GRID, alpha=ALPHA, method="conq"
    )
    of_the_mean = {"quantile": [1], "pct_band_low": [np.nan], "pct_band_high": [np.nan]} | means
    names = ["quantile", "status", "cuped_status", "variance_reduction", "pct_diff"]
    names += [f"pct_{kind}_{side}" for kind in ("diff", "band") for side in ("low", "high")]
    return {name: np.append(effects[name], of_the_mean[name][0]) for name in names}


def scores(scenario, trials=2000):
    """By level: the misses among `ok` rows, the variance left, and the bias; and the band's misses."""
    rows = outcomes(scenario, trials)
    with np.errstate(invalid="ignore"):
        truth = scenario.true_percent(rows["quantile"].clip(upper=0.99).to_numpy())

    def outside(kind):
        return (rows[f"pct_{kind}_low"] > truth + 1e-9) | (rows[f"pct_{kind}_high"] < truth - 1e-9)

    rows = rows.assign(missed=outside("diff").where(rows["status"] == "ok"), error=rows["pct_diff"] - truth)
    by_level = rows.groupby("quantile")
    levels = pd.DataFrame(
        {
            "missed": (100 * by_level["missed"].mean()).where(by_level["missed"].count() >= trials / 10),
            "left": by_level["pct_diff"].var() / by_level["plain"].var(),
            "stated": 1 - by_level["variance_reduction"].median(),
            "bias": by_level["error"].mean() / by_level["error"].std(),
        }
    )
    return levels, 100 * outside("band").groupby(rows["trial"].to_numpy()).any().mean()


def table_rows(scenario):
    levels, band = scores(scenario)
    named = {name: levels.loc[level] for name, level in (SHOWN | {"Mean": 1}).items()}
    misses = {name: f"{row['missed']:.1f}" for name, row in named.items()}
    worst_bias = max(abs(row["bias"]) for row in named.values() if np.isfinite(row["bias"]))
    left = {name: f"{row['left']:.2f} / {row['stated']:.2f}" for name, row in named.items() if name != "P20"}
    key = {"Scenario": scenario.name}
    return key | left, key | misses | {"Band": f"{band:.1f}", "Bias": f"{worst_bias:.2f}"}


def publish(pool):
    gains, misses = zip(*track(pool.map(table_rows, SCENARIOS), "CUPED", len(SCENARIOS)), strict=True)
    page = Path(__file__).parents[2] / "docs/background/cuped-calibration.md"
    tables.rewrite(page, {"gains": pd.DataFrame(gains), "misses": pd.DataFrame(misses)})


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
