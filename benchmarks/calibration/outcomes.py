"""The cheap half of the study: conq's inference on stored CDF tables, set beside the peers and the truth."""

import numpy as np
import pandas as pd

from benchmarks.calibration.scenarios import ARMS, LEVELS
from conq_sql.inference import add_q_values, infer_slices

ALPHA = 0.05
GRID = np.arange(20, 100) / 100
_KEPT = [
    "method",
    "trial",
    "arm",
    "quantile",
    "status",
    "p_value",
    "q_value",
    "pct_diff_low",
    "pct_diff_high",
]


def inferred(cdf, method, levels, alpha=ALPHA):
    columns = {
        name: cdf[name].to_numpy() for name in cdf if name not in ("salt", "hash_method", "variance_method")
    }
    controls = dict.fromkeys(cdf["experiment"].unique(), "0")
    table = pd.DataFrame(
        add_q_values(
            infer_slices(columns, controls=controls, levels=levels, alpha=alpha, method=method).effects
        )
    )
    arm = np.array(ARMS)[table["treatment"].astype(int)]
    return table.assign(method=method, trial=table["experiment"].astype(int), arm=arm)


def of_stored_batch(cache, scenario, trials):
    return of_batch(scenario, cache.read(scenario, trials))


def of_batch(scenario, tables):
    """A row per method, trial, arm and level; and a row per trial and arm for conq's band."""
    curves = inferred(tables["bootstrap"], "conq", GRID)
    parts = [curves[curves["quantile"].isin(LEVELS)], inferred(tables["bootstrap"], "paper", LEVELS)]
    if "linearized" in tables:
        parts.append(inferred(tables["linearized"], "conq", LEVELS).assign(method="linearized"))
    points = pd.concat([*parts, tables["peers"].assign(status="ok")], ignore_index=True)[_KEPT]
    points["significant"] = points["p_value"] < ALPHA
    points["missed"] = _missed(scenario, points, "pct_diff")
    points["width"] = points["pct_diff_high"] - points["pct_diff_low"]

    curves["significant"] = curves["curve_p_value"] < ALPHA
    curves["missed"] = _missed(scenario, curves, "pct_band")
    curves["not_ok"] = curves["status"] != "ok"
    summaries = {"significant": "max", "missed": "max", "not_ok": "mean"}
    bands = curves.groupby(["trial", "arm"], as_index=False).agg(summaries)
    return points.assign(scenario=scenario.name), bands.assign(scenario=scenario.name)


def _missed(scenario, rows, bounds):
    """1 or 0, and NaN without an interval. With no true effect the test decides, as zeros have no percent."""
    with np.errstate(invalid="ignore"):
        truth = scenario.true_percent(rows["quantile"].to_numpy())
    low, high = rows[f"{bounds}_low"], rows[f"{bounds}_high"]
    outside = ((low > truth + 1e-9) | (high < truth - 1e-9)).astype(float).where(low.notna() | high.notna())
    false_positive = rows["significant"].astype(float).where(rows["p_value"].notna())
    return outside.where(rows["arm"] == "shifted", false_positive)
