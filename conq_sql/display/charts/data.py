"""The rows that charts draw and that hovering shows: one per level."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conq_sql.display.charts import palette
from conq_sql.display.charts.parts import strip_edges
from conq_sql.display.text.cells import full_cells
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.values import amount

SMALLEST_P = 1e-8
_SHAPES = {1: "triangle-up", 0: "circle", -1: "triangle-down"}
_DRAWN = (
    *(f"{scale}_diff{end}" for scale in ("pct", "abs") for end in ("", "_low", "_high")),
    *(f"{scale}_band{end}" for scale in ("pct", "abs") for end in ("_low", "_high")),
    "pct_diff_se",
    *(f"{arm}_{part}" for arm in ("control", "treatment") for part in ("value", "cdf_se")),
)
# What a chart's CSV file has of those rows, under the names of the effects table.
SAVED = ("quantile", *_DRAWN, "p_value", "q_value", "status")
ERRORS = {
    "pct_diff_se": "Standard error of the change, in points",
    "control_cdf_se": "Standard error in control",
    "treatment_cdf_se": "Standard error in treatment",
}


def points(finding: Finding, alpha: float) -> dict[str, list[Any]]:
    """Column by column, which keeps the report small. A withheld number is None."""
    each = finding.comparison
    rows = range(len(finding.signs))
    stretch, alone = np.zeros(len(rows), dtype=int), np.zeros(len(rows), dtype=bool)
    for index, run in enumerate(each.runs(np.ones(len(rows), dtype=bool))):
        stretch[run] = index
    for run in each.runs(each.tested):
        alone[run] = len(run) == 1
    edges = strip_edges(each)
    tones = [way.tone if (way := finding.direction(row)) else "" for row in rows]
    colours = list(map(palette.colour_of, tones))
    cells = [full_cells(each, row, alpha) for row in rows]
    return {
        "x": (each["quantile"] * 100).round(8).tolist(),
        "left": edges[:-1],
        "right": edges[1:],
        "stretch": stretch.tolist(),
        "alone": alone.tolist(),
        "shape": [_SHAPES[sign] for sign in finding.signs.tolist()],
        "tone": tones,
        "colour": colours,
        "fill": np.where(each["status"] == "ok", colours, palette.PAPER).tolist(),
        "p": _numbers(np.maximum(each["p_value"], SMALLEST_P)),
        **{name: _numbers(each[name]) for name in (*_DRAWN, "quantile", "p_value", "q_value")},
        "status": each["status"].tolist(),
        **{heading: [level[heading] for level in cells] for heading in cells[0]},
        **{heading: [amount(value, digits=3) for value in each[name]] for name, heading in ERRORS.items()},
    }


def point_rows(finding: Finding) -> list[dict[str, Any]]:
    columns = points(finding, finding.alpha)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _numbers(values: NDArray[np.float64]) -> list[float | None]:
    return [float(f"{value:.8g}") if math.isfinite(value) else None for value in values.tolist()]
