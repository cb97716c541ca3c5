"""The charts behind the finding: each arm's quantiles, the p-values and the standard errors."""

import numpy as np

from conq_sql.display.charts import palette
from conq_sql.display.charts.data import ERRORS, SMALLEST_P
from conq_sql.display.charts.parts import VegaSpec, curve, field, layer, level_rule, over_levels, toned_points
from conq_sql.display.text.comparison import Comparison

_HEIGHT = 210
_ARMS: dict[str, VegaSpec] = {
    "control": {"color": palette.CONTROL, "strokeDash": [5, 3]},
    "treatment": {"color": palette.TREATMENT},
}


def arms_chart(comparison: Comparison) -> VegaSpec:
    values = np.concatenate([comparison[f"{arm}_value"] for arm in _ARMS])
    low, high = np.nanmin(values), np.nanmax(values)
    axis = {"title": None, "tickCount": 5, "format": ",.8~g"}
    y: VegaSpec = {"scale": {"zero": False}, "axis": axis}
    if low > 0 and high / 8 > low:
        y = {"scale": {"type": "log", "nice": False, "padding": 8}, "axis": {**axis, "title": "Log scale"}}
        if high / 1000 < low:
            steps = np.outer(10 ** np.floor(np.log10(low) + np.arange(4)), (1, 2, 5)).ravel()
            y["axis"]["values"] = steps[(low <= steps) & (steps <= high)].tolist()
    hover = ["Percentile", "Control", "Treatment", "Difference", "Status"]
    return over_levels(comparison, _both_arms(comparison, "value"), y, hover, _HEIGHT)


def p_value_chart(comparison: Comparison, alpha: float) -> VegaSpec:
    smallest = min(max(np.nanmin(comparison["p_value"]), SMALLEST_P), alpha / 2)
    decades = int(np.ceil(-np.log10(smallest) - 1e-9))
    notation = "datum.value < 5e-5 ? '.0e' : '~g'"
    y = {
        "scale": {"type": "log", "domain": [10.0**-decades, 1], "nice": False},
        "axis": {
            "title": None,
            "values": [10.0**-power for power in range(0, decades + 1, 2 if decades > 5 else 1)],
            "labelExpr": f"(datum.value < {SMALLEST_P * 2} ? '≤' : '') + format(datum.value, {notation})",
        },
    }
    layers = [
        level_rule(alpha, color=palette.THRESHOLD, strokeDash=[2, 3], strokeWidth=2),
        curve("line", {"y": field("p")}, color=palette.INTERVAL, strokeWidth=1),
        toned_points("p", 18),
    ]
    return over_levels(comparison, layers, y, ["Percentile", "p-value", "q-value", "Status"], _HEIGHT)


def change_error_chart(comparison: Comparison) -> VegaSpec:
    layers = _line(comparison, "pct_diff_se", {"color": palette.INK})
    y = {"axis": {"title": None, "tickCount": 5, "format": ",.4~g"}}
    return over_levels(comparison, layers, y, ["Percentile", ERRORS["pct_diff_se"], "Status"], _HEIGHT)


def share_error_chart(comparison: Comparison) -> VegaSpec:
    hover = ["Percentile", *(ERRORS[f"{arm}_cdf_se"] for arm in _ARMS), "Status"]
    y = {"axis": {"title": None, "tickCount": 5, "format": ".4~g"}}
    return over_levels(comparison, _both_arms(comparison, "cdf_se"), y, hover, _HEIGHT)


def _both_arms(comparison: Comparison, part: str) -> list[VegaSpec]:
    return [piece for arm, style in _ARMS.items() for piece in _line(comparison, f"{arm}_{part}", style)]


def _line(comparison: Comparison, column: str, style: VegaSpec) -> list[VegaSpec]:
    """A line, with dots if some level has no neighbour to join."""
    layers = [curve("line", {"y": field(column)}, strokeWidth=2, **style)]
    if any(len(run) == 1 for run in comparison.runs(np.isfinite(comparison[column]))):
        dots = {"x": field("x"), "y": field(column)}
        filled = "strokeDash" not in style
        layers.append(layer("point", dots, color=style["color"], filled=filled, opacity=1, clip=False))
    return layers
