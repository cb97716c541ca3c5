"""The study's pictures, as Vega-Lite."""

import numpy as np
import pandas as pd
import vl_convert

from benchmarks.calibration import paper_evaluation as paper
from benchmarks.calibration.tables import METHODS
from conq_sql.display.text.values import level_name

NAMES = {method: name.strip("`") for method, name in METHODS.items()}
COLOURS = {
    "conq": "#0072b2",
    "paper": "#e69f00",
    "Delta": "#009e73",
    "DELTA": "#009e73",
    "Delta, no clusters": "#cc79a7",
}
_CONFIG = {
    "font": "sans-serif",
    "view": {"stroke": None},
    "axis": {"gridColor": "#eee", "titleFontWeight": "normal", "labelFontSize": 11},
    "header": {"labelFontSize": 13, "labelFontWeight": "bold", "title": None},
    "legend": {"orient": "top", "title": None, "labelFontSize": 12, "symbolOpacity": 1},
    "title": {"anchor": "start", "fontSize": 14},
}


def save_all(folder, levels, fleet):
    folder.mkdir(exist_ok=True)
    charts = {"false-positives": _false_positives(levels), "against-delta": _against_delta(fleet)}
    for name, chart in charts.items():
        png = vl_convert.vegalite_to_png({**chart, "config": _CONFIG}, scale=1.2)
        (folder / f"calibration-{name}.png").write_bytes(png)


def _data(table):
    return {"values": table.dropna().to_dict("records")}


def _number(field, title, **more):
    return {"field": field, "type": "quantitative", "title": title, **more}


def _colour(names):
    return {"field": "method", "scale": {"domain": names, "range": [COLOURS[name] for name in names]}}


def _false_positives(levels):
    rows = levels[levels["method"].isin(NAMES)].assign(method=lambda rows: rows["method"].map(NAMES))
    scale = {"type": "sqrt", "domain": [0, 100]}
    x = _number("false_positives", "False positives (%)", scale=scale, axis={"values": [0, 5, 20, 50, 100]})
    y = {"field": "scenario", "sort": list(rows["scenario"].unique()), "title": None}
    dots = {"x": x, "y": y, "color": _colour(list(NAMES.values())) | {"legend": None}}
    return {
        "title": "A dot for each of five levels. The line is the promised 5%.",
        "data": _data(rows[["scenario", "method", "false_positives"]]),
        "facet": {"column": {"field": "method", "sort": list(NAMES.values())}},
        "spec": {
            "width": 165,
            "layer": [
                {"mark": {"type": "rule", "color": "#555"}, "encoding": {"x": {"datum": 5}}},
                {"mark": {"type": "circle", "size": 55, "opacity": 0.7}, "encoding": dots},
            ],
        },
    }


def _against_delta(fleet):
    rows = [
        {
            "hconcat": [
                _scatter(p_values, "conq", name),
                _scatter(p_values, "paper", name),
                _discoveries(p_values, name),
            ]
        }
        for level in (0.5, 0.9)
        for p_values, name in [(paper.p_values(fleet, level), level_name(level))]
    ]
    return {"vconcat": rows}


def _scatter(p_values, method, level):
    return {
        "title": f"{level}: {method} against DELTA",
        "width": 220,
        "height": 220,
        "data": _data(pd.DataFrame({"x": p_values[paper.DELTA], "y": p_values[method]})),
        "mark": {"type": "circle", "size": 10, "opacity": 0.5, "color": COLOURS[method]},
        "encoding": {"x": _number("x", "DELTA's p-value"), "y": _number("y", f"{method}'s p-value")},
    }


def _discoveries(p_values, level):
    methods = {"conq": "conq", "paper": "paper", "DELTA": paper.DELTA}
    rows = [
        {"method": name, "threshold": threshold, "found": 100 * (p_values[method] < threshold).mean()}
        for name, method in methods.items()
        for threshold in np.geomspace(0.0001, 0.2, 30)
    ]
    log = {"scale": {"type": "log", "nice": False}, "axis": {"values": [0.0001, 0.001, 0.01, 0.1]}}
    return {
        "title": f"{level}: discoveries",
        "width": 220,
        "height": 220,
        "data": _data(pd.DataFrame(rows)),
        "mark": "line",
        "encoding": {
            "x": _number("threshold", "Threshold on the p-value", **log),
            "y": _number("found", "Comparisons below it (%)"),
            "color": _colour(list(methods)) | {"legend": {"orient": "right"}},
        },
    }
