"""False positives with `stratify_by` and `phases`, and what a ramp's early phases are worth.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.strata
"""

from dataclasses import replace
from pathlib import Path

import duckdb
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import tables
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.strata_scenarios import DAYS, RAMP, SCENARIOS, WIDE_BINS

_LEVELS = {0.5: "P50", 0.9: "P90"}
_SHOWN = (*_LEVELS.values(), "Mean")
LAST_PHASE = replace(RAMP, keys={"where": "is_late"}, trials=200)
DAILY = replace(RAMP, keys=RAMP.keys | {"planned_days": DAYS} | WIDE_BINS, trials=500, trials_per_query=25)


def analyzed(scenario, trials):
    """One query, with an experiment for each trial."""
    settings = {"seed": trials[0], "hash": "native", "variance": "linearized", "quantiles": list(_LEVELS)}
    columns = {"experiment": "trial", "unit": "unit", "variant": "arm", "value": "value", "control": 0}
    with duckdb.connect(config={"threads": 1}) as connection:
        connection.execute("set enable_progress_bar = false")
        rows = pd.concat(map(scenario.rows, trials), ignore_index=True)
        return conq_sql.analyze(rows, connection=connection, **columns, **settings, **scenario.keys)


def outcomes(scenario):
    """The rows of the effects and the means, or with a plan those of the timeline."""
    parts = []
    for first in range(0, scenario.trials, scenario.trials_per_query):
        result = analyzed(scenario, range(scenario.trials)[first : first + scenario.trials_per_query])
        chosen = (
            [result.timeline_table]
            if "planned_days" in scenario.keys
            else [result.effects, result.mean_table]
        )
        parts += map(pd.DataFrame, chosen)
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(of=rows["quantile"].map(_LEVELS).mask(rows["statistic"] == "mean", "Mean"))


def _excludes_zero(rows, stem):
    return (rows[f"{stem}_low"] > 0) | (rows[f"{stem}_high"] < 0)


def _percents(flags, rows):
    rates = 100 * flags.groupby(rows["of"]).mean()
    return {name: f"{rates[name]:.1f}" for name in _SHOWN}


def _widths(rows):
    return (rows["pct_diff_high"] - rows["pct_diff_low"]).groupby(rows["of"]).median()


def false_positives(rows):
    unstratified = _percents(_excludes_zero(rows, "unstratified_pct_diff"), rows)["P50"]
    middle = rows[rows["of"] == "P50"]
    errors = (f"{(middle[name] ** 2).mean() ** 0.5:.1f}" for name in ("pct_diff", "unstratified_pct_diff"))
    return _percents(_excludes_zero(rows, "abs_diff"), rows) | {
        "P50, unstratified": unstratified,
        "Error at P50": " against ".join(errors),
    }


def sections(found):
    """The tables, from a function that gives a scenario's outcomes."""
    days = found(DAILY).dropna(subset="of")
    ever = (
        _excludes_zero(days, "sequential_abs")
        .groupby([days["experiment"], days["of"]])
        .any()
        .reset_index(name="ever")
    )
    widths = _widths(found(RAMP)) / _widths(found(LAST_PHASE))
    ramps = [
        {"Measure": "False positives on any of 15 days under a plan, in percent *"}
        | _percents(ever["ever"], ever),
        {"Measure": "The interval's width, over that from the last phase's users alone"}
        | {name: f"{widths[name]:.2f}" for name in _SHOWN},
    ]
    return {
        "strata": pd.DataFrame(
            [
                {"Scenario": one.name, "Trials": f"{one.trials:,}"} | false_positives(found(one))
                for one in SCENARIOS
            ]
        ),
        "ramps": pd.DataFrame(ramps),
    }


def publish(pool):
    scenarios = [DAILY, *SCENARIOS, LAST_PHASE]
    found = list(track(pool.map(outcomes, scenarios), "Strata", len(scenarios)))
    page = Path(__file__).parents[2] / "docs/background/strata-method.md"
    tables.rewrite(page, sections(lambda scenario: found[scenarios.index(scenario)]))


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
