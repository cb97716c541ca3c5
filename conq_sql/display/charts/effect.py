"""The main chart: the effect against the percentile, with its interval, its band and the finding."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from conq_sql.display.charts import palette
from conq_sql.display.charts.parts import (
    VegaSpec,
    curve,
    field,
    layer,
    level_rule,
    over_levels,
    strip_edges,
    toned_points,
)
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.values import confidence

Scale = Literal["pct", "abs"]

AXES = {
    "pct": {
        "title": "Change from the control",
        "labelExpr": "datum.value ? format(datum.value, '+,.4~g') + '%' : '0'",
    },
    "abs": {
        "title": "Treatment minus control",
        "labelExpr": "datum.value ? format(datum.value, '+,.6~g') : '0'",
    },
}


def natural_scale(comparison: Comparison) -> Scale:
    """Percent, unless that would leave out levels whose difference is known."""
    return "abs" if (np.isnan(comparison["pct_diff"]) & np.isfinite(comparison["abs_diff"])).any() else "pct"


def extent(shown: Sequence[Comparison], scale: Scale) -> list[float]:
    """A range that holds zero and every estimate. A few very wide bands in the tail may run past it."""
    estimates, bounds = (
        np.concatenate([[0.0], *(each[name][np.isfinite(each[name])] for each in shown for name in names)])
        for names in (
            [f"{scale}_diff"],
            [f"{stem}_{end}" for stem in _ranges(scale) for end in ("low", "high")],
        )
    )
    low = min(estimates.min(), np.quantile(bounds, 0.04, method="lower"))
    high = max(estimates.max(), np.quantile(bounds, 0.96, method="higher"))
    span = high - low or 1.0
    low, high = max(min(low, bounds.min()), low - span / 4), min(max(high, bounds.max()), high + span / 4)
    # The room on top is for the words of the finding.
    return [float(low - span * 0.08), float(high + span * 0.16)]


def effect_chart(
    finding: Finding, alpha: float, scale: Scale, *, among: Sequence[Comparison] = ()
) -> VegaSpec:
    """The chart at full size or, given the comparisons it stands `among`, small and on their common axis."""
    each, small = finding.comparison, bool(among)
    height = 170 if small else 320
    estimate, domain = f"{scale}_diff", extent(among or [each], scale)
    layers = _finding_spans(finding, 11 if small else 14)
    for stem, (colour, width) in _ranges(scale).items():
        layers += _shaded(stem, estimate, domain, colour, width)
    layers += [
        level_rule(0, color=palette.INK, strokeWidth=1),
        curve("line", {"y": field(estimate)}, color=palette.MUTED, strokeWidth=1),
        toned_points(estimate, 12 if small else 34),
        _status_marks(height),
    ]
    axis: VegaSpec = {**AXES[scale], "tickCount": 4 if small else 6}
    if small and scale == "pct":
        axis["title"] = None
    y = {"axis": axis, "scale": {"domain": domain, "nice": False}}
    if scale == "pct":
        effect = ["Change", f"{confidence(alpha)} interval", "Whole-curve band", "Difference"]
    else:
        effect = ["Difference", "Interval of difference", "Whole-curve band", "Change"]
    hover = ["Percentile", "Control", "Treatment", *effect, "p-value", "Status"]
    return over_levels(each, layers, y, hover, height)


def _ranges(scale: Scale) -> dict[str, tuple[str, int]]:
    """Each shaded range, widest first, with its colour and its width as a bar."""
    return {f"{scale}_band": (palette.BAND, 14), f"{scale}_diff": (palette.INTERVAL, 6)}


def _shaded(stem: str, estimate: str, domain: list[float], colour: str, width: int) -> list[VegaSpec]:
    """An area, and a bar at each level that stands alone. An open side runs to the edge of the chart."""
    # In a histogram's open bucket there is a bound and no estimate.
    known = " || ".join(f"isValid(datum.{name})" for name in (estimate, f"{stem}_low", f"{stem}_high"))
    tested = f"isValid(datum.p) && ({known})"
    ends = [
        {
            "as": end,
            "calculate": f"{tested} ? isValid(datum.{stem}_{end}) ? datum.{stem}_{end} : {edge} : null",
        }
        for end, edge in zip(("low", "high"), domain, strict=True)
    ]
    bounds = {"y": field("low"), "y2": {"field": "high"}}
    area = curve("area", bounds, color=colour, opacity=0.75)
    bars = layer("rule", {"x": field("x"), **bounds}, where="datum.alone", color=colour, strokeWidth=width)
    return [{**shape, "transform": [*shape.get("transform", []), *ends]} for shape in (area, bars)]


def _finding_spans(finding: Finding, font_size: int) -> list[VegaSpec]:
    """A tint behind each range of levels that the finding names, and its word on the longest."""
    edges, x = strip_edges(finding.comparison), finding.comparison["quantile"] * 100
    spans, words = [], []
    for sign, direction in finding.directions.items():
        runs = finding.comparison.runs(finding.signs == sign)
        colour = palette.colour_of(direction.tone)
        spans += [
            {"left": max(edges[run[0]], x[run[0]] - 0.5), "right": min(edges[run[-1] + 1], x[run[-1]] + 0.5)}
            | {"colour": colour}
            for run in runs
        ]
        if runs:
            word = direction.word + ", in doubt" * finding.comparison.is_in_doubt
            words.append({"x": x[max(runs, key=len)].mean(), "word": word, "colour": colour})
    if not spans:
        return []
    tint = {"field": "colour", "scale": None}
    shade = layer("rect", {"x": field("left"), "x2": {"field": "right"}, "fill": tint}, opacity=0.09)
    # A word stays inside the chart, however near the edge its levels are.
    place, room = (
        f"(datum.x - ({edges[0]})) / {edges[-1] - edges[0]} * width",
        f"length(datum.word) * {font_size * 0.3:g}",
    )
    inside = f"clamp({place}, {room}, width - {room}) - {place}"
    text = layer(
        "text",
        {"x": field("x"), "text": {"field": "word"}, "fill": tint},
        y=font_size,
        dx={"expr": inside},
        fontSize=font_size,
        fontWeight="bold",
    )
    return [{**shade, "data": {"values": spans}}, {**text, "data": {"values": words}}]


def _status_marks(height: int) -> VegaSpec:
    return layer(
        "point",
        {"x": field("x")},
        where="datum.Status != 'ok'",
        y=height - 5,
        shape="diamond",
        size=36,
        filled=True,
        opacity=1,
        color=palette.TONES["unknown"],
    )
