"""The chart of a rate, a ratio or a mean: a bar for each arm, with its confidence interval."""

import math
from collections.abc import Sequence

from conq_sql.display.charts import palette
from conq_sql.display.charts.parts import VegaSpec, field, layer
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.values import interval, label
from conq_sql.tables.columns import Row

_ARMS = ("control", "treatment")
# What the chart's CSV file has of its rows.
SAVED = ("arm", "estimate", "low", "high")


def mean_chart(finding: Finding, *, among: Sequence[Comparison] = ()) -> VegaSpec:
    """At full size or, given the comparisons that it stands `among`, small and on their common axis."""
    each, statistic = finding.comparison, finding.comparison.statistics[0]
    way = finding.directions.get(statistic.sign)
    colours = palette.BAND, palette.colour_of(way.tone) if way else palette.INTERVAL
    rows = []
    for arm, colour in zip(_ARMS, colours, strict=True):
        value, low, high = (statistic.row[f"{arm}_{part}"] for part in ("value", "low", "high"))
        ends = {"low": low, "high": high} if math.isfinite(low) else {"low": None, "high": None}
        words: Row = {
            "text": statistic.written(value),
            "Interval": interval(*map(statistic.written, (low, high))),
        }
        words |= {"arm": arm, "estimate": value if math.isfinite(value) else None}
        value = value if math.isfinite(value) else 0
        end = max(high if math.isfinite(high) else value, 0)
        rows.append(
            {"Arm": label(getattr(each, arm)), "value": value, "end": end, "colour": colour, **ends, **words}
        )

    axis = {
        "title": None if among else statistic.name,
        "tickCount": 4,
        "format": ".3~%" if statistic.is_share else ",.6~g",
    }
    x = field("value", axis=axis, scale={"domain": _extent(among or [each]), "nice": False})
    y = {"field": "Arm", "type": "nominal", "sort": None, "axis": {"title": None, "labelLimit": 140}}
    tooltip = [{"field": "Arm"}, {"field": "text", "title": statistic.name}, {"field": "Interval"}]
    layers = [
        layer(
            "bar",
            {"x": x, "y": y, "fill": {"field": "colour", "scale": None}, "tooltip": tooltip},
            height={"band": 0.6},
        ),
        layer(
            "rule",
            {"x": field("low"), "x2": {"field": "high"}, "y": y},
            where="isValid(datum.low)",
            color=palette.INK,
            strokeWidth=2,
        ),
        layer(
            "text",
            {"x": field("end"), "y": y, "text": {"field": "text"}},
            align="left",
            dx=6,
            fontSize=13,
            color=palette.INK,
        ),
    ]
    return {"height": 70 if among else 120, "data": {"values": rows}, "layer": layers}


def _extent(shown: Sequence[Comparison]) -> list[float]:
    """From zero, with room for the numbers beside the bars."""
    ends = [
        each.statistics[0].row[f"{arm}_{part}"]
        for each in shown
        if each.statistics
        for arm in _ARMS
        for part in ("value", "low", "high")
    ]
    low, high = (extreme([0.0, *filter(math.isfinite, ends)]) for extreme in (min, max))
    return [low, high + 0.25 * (high - low or 1)]
