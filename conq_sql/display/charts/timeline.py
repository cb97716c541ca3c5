"""The effect at one quantile or statistic as of each day, with its interval."""

import math

from conq_sql.display.charts import palette
from conq_sql.display.charts.effect import AXES
from conq_sql.display.charts.parts import VegaSpec, field, layer, level_rule, strips
from conq_sql.display.text.scores import Score
from conq_sql.display.text.values import interval, percent
from conq_sql.tables.columns import Row
from conq_sql.tables.statistics import CAPPED

# What the chart's CSV file has of its rows.
SAVED = ("day", "day_number", "scale", "estimate", "low", "high")


def timeline_chart(score: Score, days: list[Row]) -> VegaSpec | None:
    """`days` are its comparison's rows of the timeline. None if too few of them have an interval."""
    names = ("quantile",) if "quantile" in score.row else ("statistic", "threshold")
    # Each day may have a cap of its own.
    names = names[:1] if score.row.get("statistic") == CAPPED.name else names
    own = [row for row in days if all(_is_same(row[name], score.row[name]) for name in names)]
    rows = [point for row in own if (point := _point(row, score))]
    if len(rows) < 2:
        return None
    # The first days' intervals are far wider, and may run off the chart.
    ends = [0, *score.margins, *(row[end] for row in rows[len(rows) // 3 :] for end in ("low", "high"))]
    ends += [row["estimate"] for row in rows]
    room = (max(ends) - min(ends)) * 0.1 or 1
    last_day = max(rows[-1]["day_number"], own[-1]["planned_days"] if own[-1]["planned_days"] > 0 else 0)
    axis = {"title": "Day", "tickMinStep": 1, "tickCount": 7, "format": "d", "grid": False}
    x = field("day_number", axis=axis, scale={"domain": [0.5, last_day + 0.5], "nice": False})
    y_axis = {**AXES[score.scale], "title": None, "tickCount": 4}
    y = field("low", axis=y_axis, scale={"domain": [min(ends) - room, max(ends) + room], "nice": False})
    colour = palette.TONES["doubt"] if score.is_in_doubt else palette.INK
    layers = [
        layer("area", {"x": x, "y": y, "y2": {"field": "high"}}, color=palette.BAND, opacity=0.75),
        level_rule(0, color=palette.INK, strokeWidth=1),
        *(level_rule(at, color=palette.TONES["worse"], strokeDash=[4, 3]) for at in score.margins),
        layer("line", {"x": x, "y": field("estimate")}, color=palette.MUTED, strokeWidth=1.5),
        layer("circle", {"x": x, "y": field("estimate")}, color=colour, size=40, clip=False),
        strips(x | {"field": "left"}, ["Up to", "Change", "Interval"]),
    ]
    return {"height": 150, "data": {"values": rows}, "layer": layers}


def _is_same(first: object, second: object) -> bool:
    return first == second or (first != first and second != second)


def _point(row: Row, score: Score) -> Row | None:
    low, estimate, high = (row[f"{score.scale}_diff{end}"] for end in ("_low", "", "_high"))
    if not math.isfinite(low + estimate + high):
        return None
    write = percent if score.scale == "pct" else score.write_difference
    number = int(row["day_number"])
    return {
        **{"day": row["day"], "day_number": number, "left": number - 0.5, "right": number + 0.5},
        **{"low": low, "estimate": estimate, "high": high},
        "scale": "percent" if score.scale == "pct" else "absolute",
        "Up to": f"day {number}, {row['day']}",
        **{"Change": write(estimate), "Interval": interval(write(low), write(high))},
    }
