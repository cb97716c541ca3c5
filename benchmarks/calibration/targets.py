"""The five targets, each judged from the scores. Every cell that misses one is named."""

import pandas as pd

from benchmarks.calibration.paper_evaluation import chance_totals
from benchmarks.calibration.scenarios import SCENARIOS
from conq_sql.display.text.values import level_name

CONTINUOUS = [scenario.name for scenario in SCENARIOS if scenario.continuous]
LARGE = [scenario.name for scenario in SCENARIOS if scenario.continuous and scenario.users >= 1000]


def verdicts(levels, curves, false_discoveries):
    levels = levels.assign(level=levels["quantile"].map(level_name)).set_index(
        ["method", "scenario", "level"]
    )
    conq, delta = (levels.xs(method) for method in ("conq", "delta"))
    misses = _misses(conq, "false_positives", "coverage").loc[LARGE]
    ok_misses = _misses(conq, "ok_false_positives", "ok_coverage")
    band_misses = _misses(curves, "band_false_positives", "band_coverage")
    power_lost = (delta["power"] - conq["power"]).loc[CONTINUOUS]
    correlations = conq["p_value_correlation_with_delta"].loc[CONTINUOUS].dropna()
    found, allowed = false_discoveries["conq", 0.05].sum(), chance_totals()[0.05].quantile(0.95)
    return [
        _verdict("1. Continuous data, 1,000 users or more: misses of 3.5% to 6.5%", misses, 3.5, 6.5),
        _verdict("1. The same: under 2% of rows are not `ok`", curves["rows_not_ok"].loc[LARGE], most=2),
        _verdict("2. Everywhere: `ok` intervals miss in at most 7%", ok_misses, most=7),
        _verdict("3. The band misses in at most 6%", band_misses, most=6),
        _verdict(
            "3. Its width over Bonferroni's is under 1",
            curves["band_over_bonferroni"],
            most=0.9999,
            form="{:.2f}",
        ),
        _verdict(
            "4. Continuous data: at most 3 points of power lost to delta", power_lost, most=3, form="{:.1f}"
        ),
        _verdict("4. The same: p-values correlate with delta's at 0.95", correlations, 0.95, form="{:.3f}"),
        {
            "Target": "5. No more false discoveries than chance allows",
            "Measured": f"{found} at 0.05; chance allows {allowed:.0f}",
            "Result": "Met" if found <= allowed else "Missed",
        },
    ]


def _misses(scores, false_positives, coverage):
    rates = {"no effect": scores[false_positives], "true effect": 100 - scores[coverage]}
    return pd.DataFrame(rates).stack().dropna()


def _verdict(target, cells, least=-float("inf"), most=float("inf"), form="{:.1f}%"):
    failing = cells[~cells.round(9).between(least, most)]
    by_scenario = failing.groupby(level=0, sort=False)
    places = [
        f"{name} ({', '.join(_cell(key, form.format(value)) for key, value in group.items())})"
        for name, group in by_scenario
    ]
    return {
        "Target": target,
        "Measured": f"{form.format(cells.min())} to {form.format(cells.max())}",
        "Result": f"Missed in {len(failing)} of {len(cells)}: {'; '.join(places)}" if places else "Met",
    }


def _cell(key, value):
    return f"{key[1]} {value}" if isinstance(key, tuple) else value
