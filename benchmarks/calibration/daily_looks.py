"""False findings and power when an experiment is read on each of its days.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.daily_looks
The CDF tables come from numpy, which is far quicker than the SQL and which the tests hold equal to it.
"""

import json
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rich.progress import track
from scipy.special import lambertw

import conq_sql
from benchmarks.calibration import tables
from benchmarks.calibration.outcomes import ALPHA, GRID
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import STUDY_SEED
from conq_sql.inference import infer_slices
from conq_sql.inference.sequential import day_alpha
from conq_sql.tables.columns import concatenate, rows_where
from conq_sql.tables.covariates import covariate_columns
from tests.cuped import oracle

DAYS, USERS = 14, 1500
ALPHAS = day_alpha(ALPHA, np.arange(1, DAYS + 1), np.array(DAYS))
# A margin of zero makes a false `worse` as likely as it can be.
RULES = {
    "primary": {"quantile": 0.5},
    "guardrails": [{"quantile": 0.9, "margin": 0}, {"statistic": "mean", "margin": 0}],
    "better": "lower",
}
_STAMP = {"salt": "", "hash_method": "", "format_version": 2, "buckets": oracle.BUCKETS}


@dataclass(frozen=True)
class Traffic:
    name: str
    # How many users arrive on each day, against the others.
    arrivals: tuple = (1,) * DAYS
    is_pareto: bool = False
    is_weekly: bool = False

    def days(self, rng, scale):
        """The CDF table as of each day, with the day's number as its segment."""
        first_day = rng.choice(DAYS, USERS, p=np.array(self.arrivals) / sum(self.arrivals))
        rate = 0.3 * (1 + rng.pareto(1.5, USERS)) if self.is_pareto else rng.exponential(1, USERS)
        days = np.arange(-7, DAYS)
        weekend = self.is_weekly & (days % 7 >= 5)
        counts = rng.poisson(np.outer(rate, 1 + weekend)) + (days == first_day[:, None])
        user, day = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
        is_treated, bucket = rng.random(USERS) < 0.5, rng.integers(oracle.BUCKETS, size=USERS)
        values = 400 * np.exp(0.5 * rng.normal(size=USERS)[user] + 0.6 * rng.normal(size=len(user)))
        since = days[day] - first_day[user]
        values *= (1 + 0.3 * weekend[day]) * np.where(is_treated[user] & (since >= 0), scale, 1)

        def events(last_day, treated):
            own = (is_treated[user] == treated) & (first_day[user] <= last_day)
            periods = own & (since >= 0) & (days[day] <= last_day), own & (since < 0) & (since >= -7)
            return oracle.Events(*(part for rows in periods for part in (values[rows], bucket[user[rows]])))

        pairs = [{"control": events(last, False), "treatment": events(last, True)} for last in range(DAYS)]
        return concatenate([oracle.slice_table(arms, segment=f"{n:02}") for n, arms in enumerate(pairs, 1)])


SCENARIOS = [
    Traffic("Steady arrivals"),
    Traffic("One cohort", (1,) + (0,) * (DAYS - 1)),
    Traffic("A ramp", (1, 1, 1, 2, 2, 2, 4, 4, 4, 4, 4, 4, 4, 4)),
    Traffic("Heavy users", is_pareto=True),
    Traffic("Weekly cycles", (2, 2, 2, 2, 2, 4, 4) * 2, is_weekly=True),
]


def _random(scenario, purpose, trial):
    return np.random.default_rng([STUDY_SEED, zlib.crc32(f"{purpose} {scenario.name}".encode()), trial])


def _without_cuped(cdf):
    return {name: values for name, values in cdf.items() if name not in covariate_columns(cdf)}


def _infer(cdf, levels):
    return infer_slices(cdf, controls={"default": "control"}, levels=levels, alpha=ALPHA, method="conq")


def _mixture_finds(estimates, errors):
    """A normal-mixture confidence sequence, tuned to be narrowest at the last day's size."""
    ratio = (-lambertw(-(ALPHA**2) / np.e, -1).real - 1) * (errors[-1] / errors) ** 2
    return (np.abs(estimates) > errors * np.sqrt((1 + 1 / ratio) * np.log((1 + ratio) / ALPHA**2))).any()


def _at_the_median(effects):
    """An interval at some alpha leaves zero just when the p-value is under that alpha."""
    rows = rows_where(effects, effects["quantile"] == 0.5)
    p_values, estimates = rows["p_value"], np.log1p(rows["pct_diff"] / 100)
    return {
        "One look": p_values[-1] < ALPHA,
        "No plan": (p_values < ALPHA).any(),
        "Plan": (p_values < ALPHAS).any(),
        "Mixture": _mixture_finds(estimates, rows["pct_diff_se"] / (100 + rows["pct_diff"])),
        "estimate": estimates[-1],
    }


def _verdict_is_false(cdf, effects, means):
    """No verdict can be reached unless one of its p-values is under its day's alpha."""
    named = [effects["p_value"][effects["quantile"] == level] for level in (0.5, 0.9)] + [means["p_value"]]
    if not (np.array(named) < ALPHAS).any():
        return False
    size, schedule = len(cdf["bin"]), {"day": DAYS, "planned_days": DAYS, "first_day": "2025-03-01"}
    labels = _STAMP | {"segment": "overall", "schedule": json.dumps(schedule)}
    days = cdf | {name: np.full(size, text, dtype=object) for name, text in labels.items()}
    days["as_of"] = "2025-03-" + cdf["segment"]
    today = rows_where(days, cdf["segment"] == str(DAYS))
    [decision] = conq_sql.infer(today, timeline_cdf=days, quantiles=0.5, **RULES).decisions
    return decision["verdict"] != "inconclusive"


def without_an_effect(scenario, trials):
    """By whether CUPED is used, a row for each trial."""
    rows = {False: [], True: []}
    for trial in range(trials):
        cdf = scenario.days(_random(scenario, "looks", trial), 1)
        for uses_cuped, table in {False: _without_cuped(cdf), True: cdf}.items():
            effects, means = _infer(table, GRID)
            bands = np.fmin.reduce(effects["curve_p_value"].reshape(DAYS, -1), axis=1)
            found = {"Band": (bands < ALPHAS).any(), "Verdict": _verdict_is_false(table, effects, means)}
            rows[uses_cuped].append(_at_the_median(effects) | found)
    return {uses_cuped: pd.DataFrame(own) for uses_cuped, own in rows.items()}


def with_an_effect(scenario, uses_cuped, scale, trials):
    cdfs = (scenario.days(_random(scenario, "power", trial), scale) for trial in range(trials))
    return pd.DataFrame(
        _at_the_median(_infer(cdf if uses_cuped else _without_cuped(cdf), [0.5]).effects) for cdf in cdfs
    )


def table_rows(scenario, trials=400):
    """The effect is three standard deviations of the last estimate, which one look finds in 85% of trials."""
    false_findings, power = [], []
    for uses_cuped, nulls in without_an_effect(scenario, trials).items():
        shifted = with_an_effect(scenario, uses_cuped, np.exp(3 * nulls["estimate"].std()), trials // 2)
        key = {"Scenario": scenario.name + ", CUPED" * uses_cuped}
        for table, rows in ((false_findings, nulls), (power, shifted.drop(columns="No plan"))):
            table.append(key | (100 * rows.drop(columns="estimate").mean()).map("{:.1f}".format).to_dict())
    return false_findings, power


def publish(pool):
    parts = zip(*track(pool.map(table_rows, SCENARIOS), "Daily looks", len(SCENARIOS)), strict=True)
    false_findings, power = (pd.DataFrame([row for rows in part for row in rows]) for part in parts)
    page = Path(__file__).parents[2] / "docs/background/verdict-calibration.md"
    tables.rewrite(page, {"false": false_findings, "power": power})


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
