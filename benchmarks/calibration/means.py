"""The error rates of means and shares, of the finding as a whole, and of the test between segments.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.means
"""

from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import tables, trials
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import (
    ARMS,
    SCENARIOS,
    STUDY_SEED,
    Flights,
    Population,
    Scenario,
    geometric,
)
from conq_sql.display.text.summary import findings

ALPHA = 0.05
_EVENTS_PER_QUERY = 4_000_000
_EVENTS_PER_SCENARIO = 300_000_000


@dataclass(frozen=True)
class Rate:
    """Values of 0 and 1, or a log-normal amount in place of the 1. A shift multiplies the chance."""

    chance: float
    events_each: int = 1
    spread: float = 0

    def draw(self, rng, users, scale):
        user = np.repeat(np.arange(users), geometric(self.events_each)(rng, users))
        proneness = rng.exponential(size=users)[user] if self.events_each > 1 else 1
        happened = rng.random(len(user)) < scale * self.chance * proneness
        return happened * (rng.lognormal(3, self.spread, len(user)) if self.spread else 1.0), user


RATES = [
    Scenario("Rate of 0.1%", 20_000, 1.0, Rate(0.001)),
    Scenario("Rate of 1%", 3000, 0.5, Rate(0.01)),
    Scenario("Rate of 1%, 10 events a user", 1000, 0.5, Rate(0.01, events_each=10)),
    Scenario("Rate of 1%, 95/5 split", 500, 1.0, Rate(0.01), control_users=9500),
    Scenario("Rate of 20%", 1000, 0.25, Rate(0.2)),
    Scenario("Revenue, 99% zeros", 10_000, 0.5, Rate(0.01, spread=1)),
    Scenario("Revenue, 99% zeros, 2,000 users", 2000, 1.0, Rate(0.01, spread=1)),
]


def _threshold(scenario):
    """Near P90, and inside a bin."""
    population = scenario.population
    return None if isinstance(population, Rate) else 2.7 * population.median + 0.3


def _analyze(events, seed, **options):
    with duckdb.connect(config={"threads": 1}) as connection:
        connection.execute("set enable_progress_bar = false")
        settings = {"seed": seed, "hash": "native", "variance": "linearized", "connection": connection}
        return conq_sql.analyze(
            events, experiment="trial", unit="unit", variant="arm", control=0, **settings, **options
        )


def _batches(count, events_each):
    step = min(max(_EVENTS_PER_QUERY // events_each, 1), 250)
    return [range(first, min(first + step, count)) for first in range(0, count, step)]


def _true_percent(scenario):
    """The shift in the mean, where it is known."""
    population = scenario.population
    is_plain = isinstance(population, Rate) or not (population.whole or population.timeouts)
    return 100 * scenario.shift if is_plain else np.nan


def of_scenario(scenario, has_threshold=True):
    events_each = sum(len(values) for values, _ in scenario.arms(0).values())
    count = min(_EVENTS_PER_SCENARIO // events_each // 10 * 10, 2000)
    means, sentences = [], []
    for batch in _batches(count, events_each):
        events = trials.events_of({trial: scenario.arms(trial) for trial in batch})
        threshold = 200.5 if isinstance(scenario, Flights) else _threshold(scenario)
        threshold = threshold if has_threshold else None
        result = _analyze(events, batch[0], value="value", thresholds=threshold, unit_checks=False)
        means.append(pd.DataFrame(result.mean_table))
        sentences += [(ARMS[int(one.comparison.treatment)], one.differs) for one in findings(result)]
    rows, found = pd.concat(means), pd.DataFrame(sentences).groupby(0)[1].mean()
    is_ok = rows["status"] == "ok"
    same = (
        rows[is_ok & (rows["treatment"] == "1")]
        .groupby("statistic")["p_value"]
        .apply(lambda p: (p < ALPHA).mean())
    )
    shifted, truth = (
        rows[is_ok & (rows["treatment"] == "2") & (rows["statistic"] == "mean")],
        _true_percent(scenario),
    )
    missed = ((shifted["pct_diff_low"] > truth) | (shifted["pct_diff_high"] < truth)).mean()
    rates = {
        "Mean": same.get("mean", np.nan),
        "Not zero": same.get("share_nonzero", np.nan),
        "Above": same.get("share_above", np.nan),
        "Mean, shifted": missed if np.isfinite(truth) else np.nan,
        "Not `ok`": 1 - is_ok.mean(),
        "Finding: false": found["same"],
        "Finding: power": found["shifted"],
    }
    return {
        "Scenario": scenario.name + ("" if has_threshold else ", no threshold"),
        "Trials": f"{count:,}",
        **{name: f"{100 * rate:.1f}" for name, rate in rates.items()},
    }


@dataclass(frozen=True)
class Segmented:
    """Three unequal segments. One treatment has the same effect in each, and one does not."""

    name: str
    users: int = 1000
    population: object = field(default_factory=Population)
    segment_by_event: bool = False
    per_unit: str | None = None
    shift: float = 0.1
    extra: float = 0.2

    def events(self, trial):
        rng = np.random.default_rng([STUDY_SEED, len(self.name), trial])
        parts = []
        for arm, (shift, extra) in enumerate([(0, 0), (self.shift, 0), (self.shift, self.extra)]):
            values, unit = self.population.draw(rng, self.users, 1 + shift)
            segment = rng.choice(3, len(unit), p=[0.5, 0.3, 0.2])
            segment = segment if self.segment_by_event else segment[np.searchsorted(unit, unit)]
            if isinstance(self.population, Rate):
                values = np.maximum(
                    values, (segment == 0) & (rng.random(len(unit)) < extra * self.population.chance)
                )
            else:
                values = values * np.array([1 + extra, 1.5, 0.7])[segment]
            ids = (3 * trial + arm) * 100_000 + unit
            parts.append(
                pd.DataFrame({"trial": trial, "arm": arm, "unit": ids, "part": segment, "value": values})
            )
        return pd.concat(parts)


SEGMENTED = [
    Segmented("Each user in one segment"),
    Segmented("The same, 150 users", users=150, extra=0.5),
    Segmented("Each user in several", segment_by_event=True),
    Segmented("Each user in several, unit-level mean", segment_by_event=True, per_unit="mean"),
    Segmented("Unit-level sum, a zero in the other segments", per_unit="sum", extra=0.5),
    Segmented("A rate of 2%", 6000, Rate(0.02), extra=1),
]


def of_segments(scenario, count=1000):
    rows = []
    for batch in _batches(count, 8 * len(scenario.events(0))):
        events = pd.concat(map(scenario.events, batch))
        options = {
            "value": "value",
            "by": "part",
            "per_unit": scenario.per_unit,
            "quantiles": [0.5, 0.9, 0.99],
        }
        if scenario.per_unit == "sum":
            options["exposures"] = events[["trial", "arm", "unit"]].drop_duplicates()
        result = _analyze(events, batch[0], unit_checks=bool(scenario.per_unit), **options)
        effects, means = result.to_pandas(), pd.DataFrame(result.mean_table)
        rows += [
            effects.assign(of=effects["quantile"].map("P{:.0%}".format).str[:-1]),
            means.assign(of=means["statistic"]),
        ]
    tested = pd.concat(rows).query("segment == '0'").dropna(subset="segments_p_value")
    rejected = (
        (tested["segments_p_value"] < ALPHA)
        .groupby([tested["of"], tested["treatment"]])
        .agg(["mean", "size"])
    )
    rates = rejected["mean"].where(rejected["size"] >= count / 2).unstack()
    headings = {"P50": "P50", "P90": "P90", "P99": "P99", "mean": "Mean", "share_nonzero": "Not zero"}
    cells = {
        heading: "{:.1f} / {:.0f}".format(*100 * rates.loc[name]) if name in rates.dropna().index else None
        for name, heading in headings.items()
    }
    return {"Scenario": scenario.name, **cells}


def publish(pool):
    means = list(track(pool.map(of_scenario, SCENARIOS + RATES), "Means", len(SCENARIOS + RATES)))
    # A threshold takes a part of the finding's alpha from the mean.
    means += pool.map(of_scenario, [one for one in SCENARIOS if one.name == "Whole ms near 20"], [False])
    segments = list(track(pool.map(of_segments, SEGMENTED), "Segments", len(SEGMENTED)))
    page = Path(__file__).parents[2] / "docs/background/means-calibration.md"
    tables.rewrite(page, {"means": pd.DataFrame(means), "segments": pd.DataFrame(segments)})


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
