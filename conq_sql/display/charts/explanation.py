"""A finding's effect curve beside that of everyone else, on one axis."""

import textwrap

from conq_sql.display.charts import palette
from conq_sql.display.charts.data import points
from conq_sql.display.charts.effect import effect_chart, natural_scale
from conq_sql.display.charts.figure import Figure
from conq_sql.display.charts.means import mean_chart
from conq_sql.display.charts.parts import VegaSpec, whole
from conq_sql.display.text.explanation import SearchWords, search_words
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.remarks import warning_lines
from conq_sql.display.text.values import confidence
from conq_sql.tables.columns import Row
from conq_sql.tables.explanation import REST, ExplanationTables, FoundSegment
from conq_sql.tables.keys import OVERALL

_WIDTH = 380
_MOST_WARNINGS = 3


def explanation_figure(explanation: ExplanationTables) -> Figure:
    rows = []
    for words in search_words(explanation):
        remarks = [*warning_lines(explanation.health, _MOST_WARNINGS), chart_key(words)]
        for found in words.search.found or (None,):
            lines = [words.evidence(found) if found else words.scope, *remarks]
            charts = [chart for _, chart in paired_charts(words, found)]
            rows.append({"hconcat": charts, "spacing": 24, "title": _title(words.title, lines, 18)})
    return standing_alone({"vconcat": rows, "spacing": 36, "padding": 16})


def standing_alone(chart: VegaSpec) -> Figure:
    """A chart that carries its own rows."""
    spec = whole(chart)
    return Figure(spec if "data" in chart else {key: part for key, part in spec.items() if key != "data"})


def paired_charts(words: SearchWords, found: FoundSegment | None) -> list[tuple[str, VegaSpec]]:
    """A finding and everyone else, or without a finding everyone. Each comes with its description."""
    names = (
        {str(found.rank): words.numbered_name(found), REST: "Everyone else"}
        if found
        else {OVERALL: "Everyone"}
    )
    curves = [words.curves[segment] for segment in names]
    return [
        (f"{name}: {curve.text}", _chart(curve, curves) | {"title": _title(name, [], 14)})
        for name, curve in zip(names.values(), curves, strict=True)
    ]


def chart_key(words: SearchWords) -> str:
    everyone = words.curves[OVERALL]
    interval = f"{confidence(everyone.alpha)} interval"
    if everyone.comparison.shows_means:
        return f"Lines: each arm's {interval}."
    return f"Dark grey: {interval} at each percentile. Light grey: band for the whole curve."


def _chart(finding: Finding, among: list[Finding]) -> VegaSpec:
    shown = [one.comparison for one in among]
    if any(each.shows_means for each in shown):
        return mean_chart(finding, among=shown) | {"width": _WIDTH}
    is_in_percent = all(natural_scale(each) == "pct" for each in shown)
    chart = effect_chart(finding, finding.alpha, "pct" if is_in_percent else "abs", among=shown)
    columns = points(finding, finding.alpha)
    rows: list[Row] = [
        {name: values[row] for name, values in columns.items()} for row in range(len(columns["x"]))
    ]
    return chart | {"data": {"values": rows}, "width": _WIDTH}


def _title(text: str, paragraphs: list[str], size: int) -> VegaSpec:
    title = {"text": textwrap.wrap(text, 50 if size < 18 else 80), "anchor": "start", "fontSize": size}
    lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, 130)]
    return title | {"color": palette.INK, "subtitle": lines, "subtitleColor": palette.MUTED, "offset": 10}
