"""A finding's effect curve beside that of everyone else, on one axis."""

from conq_sql.display.charts.captions import effect_key, mean_key, title
from conq_sql.display.charts.data import point_rows
from conq_sql.display.charts.figure import Figure
from conq_sql.display.charts.parts import VegaSpec, whole
from conq_sql.display.charts.small import small_chart
from conq_sql.display.text.explanation import search_words
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.remarks import warning_lines
from conq_sql.tables.explanation import ExplanationTables

_WIDTH = 380
_MOST_WARNINGS = 3


def explanation_figure(explanation: ExplanationTables) -> Figure:
    rows, warnings = [], warning_lines(explanation.health, _MOST_WARNINGS)
    for words in search_words(explanation):
        for found in words.search.found or (None,):
            lines = [words.evidence(found) if found else words.scope, *warnings]
            named = words.pair(found)
            charts = [
                _chart(curve, [*named.values()]) | {"title": title(name, [], 14)}
                for name, curve in named.items()
            ]
            first = next(iter(named.values()))
            key = (
                mean_key(first)
                if any(one.comparison.leads_with_means for one in named.values())
                else effect_key(first)
            )
            rows.append({"hconcat": charts, "spacing": 24, "title": title(words.title, [*lines, key])})
    return standing_alone({"vconcat": rows, "spacing": 36, "padding": 16})


def standing_alone(chart: VegaSpec) -> Figure:
    """A chart that carries its own rows."""
    spec = whole(chart)
    return Figure(spec if "data" in chart else {key: part for key, part in spec.items() if key != "data"})


def _chart(finding: Finding, among: list[Finding]) -> VegaSpec:
    chart = small_chart(finding, [one.comparison for one in among])
    return chart | {"data": chart.get("data") or {"values": point_rows(finding)}, "width": _WIDTH}
