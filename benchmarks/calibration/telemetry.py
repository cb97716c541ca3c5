"""How often intervals miss with weights, ratios, caps, histograms and a covariate.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.telemetry
"""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from rich.progress import track

import conq_sql
from benchmarks.calibration import tables
from benchmarks.calibration.outcomes import ALPHA
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.telemetry_scenarios import COVARIATES, HISTOGRAMS, MEANS, SCALES, WEIGHTS

_TRIALS_PER_QUERY = 100
_LEVELS = {0.5: "P50", 0.9: "P90", 0.99: "P99"}
_STATISTICS = {"mean": "Mean", "share_above": "Share", "share_capped": "Share capped"}
_CURVES = ("P50", "P90", "P99", "Mean", "Share")


def analyzed(scenario, trials):
    """One query, with an experiment for each trial. Only the weights are judged on the whole curve."""
    settings = {"seed": trials[0], "hash": "native", "unit_checks": False, "variance": "linearized"}
    settings |= {} if scenario in WEIGHTS else {"quantiles": list(_LEVELS)}
    columns = {"experiment": "trial", "unit": "unit", "variant": "arm", "control": 0}
    with duckdb.connect(config={"threads": 1}) as connection:
        connection.execute("set enable_progress_bar = false")
        rows = pd.concat(map(scenario.rows, trials), ignore_index=True)
        return conq_sql.analyze(rows, connection=connection, **columns, **settings, **scenario.metric_keys)


def judged(scenario, result):
    """The rows that the tables show, and whether each `missed`. A missing bound sets no limit."""
    effects, means = result.to_pandas(), pd.DataFrame(result.mean_table)
    effects["of"], means["of"] = (
        effects["quantile"].round(2).map(_LEVELS),
        means["statistic"].map(_STATISTICS),
    )
    rows = pd.concat([part.dropna(subset="of") for part in (effects, means) if len(part)], ignore_index=True)
    if scenario in MEANS:
        rows = rows[rows["statistic"].notna()]
    truth = _true_percent(scenario.population, rows)
    low, high = (rows[f"pct_diff_{side}"].astype("Float64").astype(float) for side in ("low", "high"))
    missed, width = (low > truth) | (high < truth), high - low
    has_interval = width.notna() | (rows["status"] == "open_bucket") & (rows["of"] != "Mean")
    return rows.assign(missed=missed.astype(float).where(has_interval), width=width)


def _true_percent(population, rows):
    """Under a cap, the truth is the effect at the cap that the result states."""
    scale = np.take(SCALES, rows["treatment"].astype(int))
    ratio = pd.Series(scale, rows.index, dtype=float)
    if rows["threshold"].notna().any():
        shares = [population.share_above(rows["threshold"], one) for one in (scale, 1)]
        ratio = (shares[0] / shares[1]).fillna(ratio)
    if (is_cap := rows["statistic"] == "share_capped").any():
        cap = rows["threshold"].where(is_cap).groupby(rows["experiment"]).transform("max")
        capped = population.capped_mean(cap, scale) / population.capped_mean(cap, 1)
        ratio = ratio.mask(rows["of"] == "Mean", capped)
    return 100 * (ratio - 1)


def outcomes(scenario):
    firsts = range(0, scenario.trials, _TRIALS_PER_QUERY)
    batches = [range(scenario.trials)[first : first + _TRIALS_PER_QUERY] for first in firsts]
    return pd.concat([judged(scenario, analyzed(scenario, batch)) for batch in batches], ignore_index=True)


def _key(scenario):
    return {"Scenario": scenario.name, "Sampling": scenario.sampling}


def _misses(rows, names):
    """With no effect, and with one. A rate is left out where most trials gave no interval."""
    missed = rows.groupby(["of", "treatment"])["missed"]
    rates = (100 * missed.mean()).where(missed.count() >= missed.size() / 2).unstack().dropna()
    return {
        name: "{:.1f} / {:.1f}".format(*rates.loc[name]) if name in rates.index else None for name in names
    }


def _false_curves(rows):
    p_values = rows.query("treatment == '1' and of == 'P50'")["curve_p_value"]
    return f"{100 * (p_values < ALPHA).mean():.1f}"


def _widths(rows):
    """With no effect: the median width, and the percent of intervals that lack a bound."""
    cells = {}
    for name in _CURVES:
        widths = rows[(rows["treatment"] == "1") & (rows["of"] == name) & rows["missed"].notna()]["width"]
        unbounded = f" ({100 * widths.isna().mean():.0f}% unbounded)" if widths.isna().any() else ""
        cells[name] = f"{widths.fillna(np.inf).median():.1f}{unbounded}".replace("inf", "∞")
    return cells


def sections(found):
    """The tables, from a function that gives a scenario's outcomes."""
    rows = {
        "weights": [
            _key(one) | _misses(found(one), _CURVES) | {"Whole curve": _false_curves(found(one))}
            for one in WEIGHTS
        ],
        "ratios-and-caps": [_key(one) | _misses(found(one), ("Mean", "Share capped")) for one in MEANS],
        "histograms": [
            {"Scenario": one.name} | _misses(found(one), _CURVES) for one in HISTOGRAMS + COVARIATES
        ],
        "histogram-widths": [{"Scenario": one.name} | _widths(found(one)) for one in HISTOGRAMS],
    }
    return {name: pd.DataFrame(table) for name, table in rows.items()}


def publish(pool):
    scenarios = WEIGHTS + MEANS + HISTOGRAMS + COVARIATES
    found = list(track(pool.map(outcomes, scenarios), "Telemetry", len(scenarios)))
    page = Path(__file__).parents[2] / "docs/background/calibration.md"
    tables.rewrite(page, sections(lambda scenario: found[scenarios.index(scenario)]))


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
