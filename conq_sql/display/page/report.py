"""The report: one HTML file that needs no network."""

import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

import vl_convert

from conq_sql.display.page.bars import bars
from conq_sql.display.page.panel import Panel
from conq_sql.display.page.templates import render
from conq_sql.display.text.daily_view import as_read_daily
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.overview import by_evidence, chance_remark
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.story import stories, stray_warnings, tally
from conq_sql.display.text.summary import NO_RESULTS
from conq_sql.files.output import replacing
from conq_sql.job.code_cache import cached_code
from conq_sql.tables.columns import Row, records
from conq_sql.tables.results import ResultTables

# Charts are nearly all of the file's size. Past this many comparisons, the rest are listed only.
MOST_CHARTED = 300


def write_report(result: ResultTables, path: str | os.PathLike[str]) -> Path:
    """Write the report, replacing any earlier one only once it is complete."""
    with replacing(path) as draft:
        draft.write_text(_page(result), encoding="utf-8")
    return Path(path).expanduser()


def _page(result: ResultTables) -> str:
    told = stories(result)
    groups = [family for story in told for family in story.families]
    found = [finding for family in groups for finding in family]
    panels = _panels(groups, by_evidence(found), result.alpha)
    days: dict[tuple[str, ...], list[Row]] = {}
    for row in records(as_read_daily(result.timeline_table, result.alpha)):
        days.setdefault((row["experiment"], row["metric"], row["treatment"]), []).append(row)
    for story in told:
        for head in filter(panels.__contains__, story.heads):
            panels[head].rules = story.rules
            panels[head].days = days.get((story.name, head.comparison.metric, head.comparison.treatment), [])
    return render(
        "report.html",
        result,
        assumptions=result.assumptions,
        alpha=result.alpha,
        method=result.method,
        as_of=result.as_of,
        stories=told,
        heading=tally(told) if told else NO_RESULTS,
        stray_warnings=stray_warnings(result, told),
        is_checked=any(row["status"] == "ok" for row in result.health),
        chance=chance_remark(found, result.alpha),
        uncharted=len(found) - len(panels),
        panels=panels,
        bars=bars,
        chart_library=_chart_library(),
    )


def _panels(groups: list[list[Finding]], ranked: list[Finding], alpha: float) -> dict[Finding, Panel]:
    """Panels for the findings with the most evidence, the whole populations before any segment."""
    family_of = {finding: group for group in groups for finding in group}
    charted: dict[Finding, None] = {}
    for finding in sorted(ranked, key=lambda finding: not finding.comparison.is_overall):
        if len(charted) < MOST_CHARTED:
            charted |= dict.fromkeys((family_of[finding][0], finding))

    panels: dict[Finding, Panel] = {}
    for head in (finding for finding in charted if finding is family_of[finding][0]):
        parent = panels[head] = Panel(
            f"c{len(panels) + 1}", head, alpha, contrasts=contrasts(family_of[head])
        )
        for finding in filter(charted.__contains__, family_of[head][1:]):
            panels[finding] = Panel(f"c{len(panels) + 1}", finding, alpha, parent)
            parent.segments.setdefault(finding.comparison.dimension, []).append(panels[finding])
        for siblings in parent.segments.values():
            # A segment too small for an interval gets no small chart: its wild estimates would mislead.
            steady = [panel for panel in siblings if panel.comparison.has_intervals]
            for panel in steady:
                alike = [
                    one.comparison
                    for one in steady
                    if one.comparison.shows_means == panel.comparison.shows_means
                ]
                panel.among = alike
    return panels


@cache
def _chart_library() -> str:
    """Bundling it takes over a second."""
    entry = "window.vegaEmbed = vegaEmbed;"
    return cached_code(lambda: vl_convert.javascript_bundle(entry), version("vl-convert-python"), entry)
