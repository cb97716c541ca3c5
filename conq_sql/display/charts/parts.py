"""Vega-Lite pieces that all charts share.

Charts read the rows of `data.points`. Users' text reaches them only as data or as a title,
never as a field name or an expression.
"""

from typing import Any

from conq_sql.display.charts import palette
from conq_sql.display.text.comparison import Comparison

VegaSpec = dict[str, Any]

DATASET = "levels"
_FEW_LEVELS = 6
_CONFIG = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "domain": False,
        "ticks": False,
        "gridColor": palette.RULE,
        "labelColor": palette.MUTED,
        "labelFontSize": 12,
        "labelPadding": 6,
        "titleColor": palette.MUTED,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "titlePadding": 8,
    },
    "legend": {"orient": "top", "title": None, "labelFontSize": 12, "labelColor": palette.INK, "offset": 6},
    "mark": {"aria": False, "invalid": "break-paths-filter-domains"},
}


def whole(chart: VegaSpec) -> VegaSpec:
    """A chart that stands alone, once it is given its rows."""
    return {"data": {"name": DATASET}, "config": _CONFIG, "background": palette.PAPER, **chart}


def field(name: str, **options: Any) -> VegaSpec:
    return {"field": name, "type": "quantitative", **options}


def layer(mark: str, encoding: VegaSpec, *, where: str | None = None, **style: Any) -> VegaSpec:
    only = {"transform": [{"filter": where}]} if where else {}
    return {"mark": {"type": mark, "clip": True, **style}, "encoding": encoding, **only}


def curve(mark: str, encoding: VegaSpec, **style: Any) -> VegaSpec:
    """A line or an area, broken wherever levels were not computed."""
    return layer(mark, {"x": field("x"), "detail": {"field": "stretch"}, **encoding}, **style)


def level_rule(value: float, **style: Any) -> VegaSpec:
    return {**layer("rule", {"y": field("y")}, **style), "data": {"values": [{"y": value}]}}


def toned_points(y: str, size: int) -> VegaSpec:
    """A dot per level: an arrow where the finding names it, hollow where it has a status."""
    return layer(
        "point",
        {
            "x": field("x"),
            "y": field(y),
            "shape": {"field": "shape", "scale": None},
            "stroke": {"field": "colour", "scale": None},
            "fill": {"field": "fill", "scale": None},
            "size": {
                "condition": {"test": "datum.alone", "value": 70},
                "value": {"expr": f"width < 400 ? 12 : {size}"},
            },
        },
        opacity=1,
        strokeWidth=1,
        clip=False,
    )


def strip_edges(comparison: Comparison) -> list[float]:
    """Where each level's share of the percentile axis begins and ends."""
    x = comparison["quantile"] * 100
    margin = (x[-1] - x[0]) * (0.01 if len(x) > 20 else 0.06) or 10
    return [round(float(edge), 8) for edge in (x[0] - margin, *(x[1:] + x[:-1]) / 2, x[-1] + margin)]


def over_levels(
    comparison: Comparison, layers: list[VegaSpec], y: VegaSpec, hover: list[str], height: int
) -> VegaSpec:
    """Layers over the percentile axis, with a strip per level that shows `hover` when pointed at."""
    levels = (comparison["quantile"] * 100).round(8).tolist()
    ticks = [tick for tick in (1, *range(10, 100, 10), 99) if levels[0] <= tick <= levels[-1]]
    axis = {
        "values": levels if len(levels) <= _FEW_LEVELS or len(ticks) < 3 else ticks,
        "labelExpr": "'P' + datum.value",
        "labelOverlap": "greedy",
        "labelSeparation": 4,
        "labelFlush": False,
        "grid": False,
        "title": None,
    }
    edges = strip_edges(comparison)
    x = field("left", axis=axis, scale={"domain": [edges[0], edges[-1]], "zero": False, "nice": False})
    # Layers share their axes, so the first one that has a y sets that axis for all.
    first = next(each for each in layers if "y" in each["encoding"])
    first["encoding"] = {**first["encoding"], "y": {**first["encoding"]["y"], **y}}
    return {"height": height, "layer": [*layers, strips(x, hover)]}


def strips(left: VegaSpec, hover: list[str]) -> VegaSpec:
    """Unseen columns of the chart's full height, which show those fields when they are pointed at."""
    tooltip = [{"field": _escaped(name), "type": "nominal", "title": name} for name in hover]
    encoding = {"x": left, "x2": {"field": "right"}, "tooltip": tooltip}
    return layer("rect", encoding, fill=palette.INK, opacity=0) | {"name": "strips"}


def _escaped(name: str) -> str:
    """A dot, as in "99.9% interval", would otherwise mean a nested field."""
    return name.replace(".", "\\.")
