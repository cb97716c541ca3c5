"""The minimum detectable effect after each day."""

import math
import textwrap
from collections.abc import Sequence

from conq_sql.display.charts import palette
from conq_sql.display.charts.figure import Figure
from conq_sql.display.charts.parts import VegaSpec, field, layer, level_rule, whole
from conq_sql.display.text.power_digest import assumptions
from conq_sql.display.text.power_words import answer, target_name
from conq_sql.display.text.values import label
from conq_sql.errors import ConqError, listing
from conq_sql.tables.power import Curve, PowerTables

_COLOURS = (palette.TREATMENT, *(palette.TONES[tone] for tone in ("worse", "better", "higher", "unknown")))
_COLOURS += (palette.CONTROL,)
_MOST_CHARTS = 12
_TICKS = [step * 10.0**power for power in range(-3, 4) for step in (1, 2, 3, 5)]


def has_a_chart(result: PowerTables, metric: str) -> bool:
    return bool(_curves(result, metric))


def power_figure(result: PowerTables, metric: str | None) -> Figure:
    """A chart for each metric, or for the one that is named."""
    if metric is not None and metric not in result.metrics:
        raise ConqError(f"There is no metric {metric!r} to plot. Choose from {listing(result.metrics)}.")
    metrics = [name for name in result.metrics if metric in (None, name) and has_a_chart(result, name)]
    if not metrics:
        raise ConqError(
            "No effect can be detected on any day, so there is nothing to plot. The answer says why."
        )
    if len(metrics) > _MOST_CHARTS:
        raise ConqError(f"A figure holds {_MOST_CHARTS} metrics, and there are {len(metrics):,}. Choose one.")
    charts = [_chart(result, name) for name in metrics]
    spec = whole(
        {"vconcat": charts, "spacing": 36, "padding": 16, "resolve": {"scale": {"color": "independent"}}}
    )
    del spec["data"]
    return Figure(spec)


def _curves(result: PowerTables, metric: str) -> list[Curve]:
    """The primary comes first. Of many percentiles, a few are drawn at even steps."""
    own = [
        one for one in result.curves if one.target.metric == metric and any(map(math.isfinite, one.mde_pct))
    ]
    own.sort(key=lambda one: one.target != result.primary)
    return own[:1] + own[1:][:: -(-len(own[1:]) // (len(_COLOURS) - 1)) or 1]


def _chart(result: PowerTables, metric: str) -> VegaSpec:
    curves, effect = _curves(result, metric), result.design.size
    rows = [
        {"day": day, "mde": mde, "name": target_name(one.target)}
        for one in curves
        for day, mde in enumerate(one.mde_pct, start=1)
        if math.isfinite(mde)
    ]
    sizes = [mde for mde in (effect, *(mde for one in curves for mde in one.mde_pct)) if math.isfinite(mde)]
    domain, last_day, known = [min(sizes) / 1.2, max(sizes) * 1.2], len(curves[0].units), curves[0].known_days
    days = {"title": "Days", "values": _day_ticks(last_day), "format": "d", "grid": False}
    x = field("day", axis=days, scale={"domain": [0.5, last_day + 0.5], "nice": False})
    ticks = [tick for tick in _TICKS if domain[0] <= tick <= domain[1]]
    axis = {"title": "Minimum detectable effect (log scale)", "labelExpr": "format(datum.value, '~g') + '%'"}
    axis_values = {"values": ticks} if len(ticks) > 2 else {}
    y = field("mde", axis={**axis, **axis_values}, scale={"type": "log", "domain": domain, "nice": False})
    names = [target_name(one.target) for one in curves]
    colour = {"field": "name", "type": "nominal", "scale": {"domain": names, "range": _COLOURS[: len(names)]}}
    encoding = {"x": x, "y": y, "color": colour}
    layers = [
        layer("line", encoding, where=f"datum.day <= {known}", strokeWidth=2, point=last_day < 8),
        layer("line", encoding, where=f"datum.day >= {known}", strokeWidth=2, strokeDash=[5, 4]),
    ]
    key = [f"Dashed: extrapolated past the history's last day, day {known}."] if known < last_day else []
    if math.isfinite(effect):
        layers += [
            level_rule(effect, color=palette.INK, strokeWidth=1),
            _first_days(result, curves, encoding),
        ]
        key.append(f"Black line: {effect:g}%. A dot marks the first day that reaches it.")
    is_primary = metric == result.primary.metric
    heading = f"{label(metric)}: minimum detectable effect by day"
    lines = [*([heading] if is_primary else []), assumptions(result), " ".join(key)]
    return {
        "data": {"values": rows},
        "layer": layers,
        "width": 700,
        "height": 300,
        "title": {
            "text": textwrap.wrap(answer(result)[0] if is_primary else heading, 75),
            "subtitle": [line for text in lines for line in textwrap.wrap(text, 120)],
            **{"anchor": "start", "offset": 12, "color": palette.INK, "fontSize": 18},
            **{"subtitleColor": palette.MUTED, "subtitleLineHeight": 17, "subtitlePadding": 8},
        },
    }


def _day_ticks(last_day: int) -> list[int]:
    return (
        list(range(1, last_day + 1))
        if last_day <= 14
        else [1, *range(7, last_day + 1, 7 * -(-last_day // 84))]
    )


def _first_days(result: PowerTables, curves: Sequence[Curve], encoding: VegaSpec) -> VegaSpec:
    drawn = [one.target for one in curves]
    rows = [
        {"day": need.days, "mde": need.mde_pct, "name": target_name(need.target)}
        for need in result.target_needs
        if need.days and need.target in drawn
    ]
    return {**layer("circle", encoding, size=80, opacity=1), "data": {"values": rows}}
