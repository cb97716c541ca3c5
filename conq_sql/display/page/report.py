"""The report: one HTML file that needs no network."""

import os
from functools import cache
from pathlib import Path

import vl_convert

from conq_sql.display.page.panel import Panel
from conq_sql.display.page.templates import render
from conq_sql.display.text.digest import key_changes
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.overview import by_evidence, chance_remark, tally
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.summary import NO_RESULTS, families, findings
from conq_sql.files.output import replacing
from conq_sql.tables.results import ResultTables

# Charts are nearly all of the file's size. Past this many comparisons, the rest are listed only.
MOST_CHARTED = 300


def write_report(result: ResultTables, path: str | os.PathLike[str]) -> Path:
    """Write the report, replacing any earlier one only once it is complete."""
    with replacing(path) as draft:
        draft.write_text(_page(result), encoding="utf-8")
    return Path(path).expanduser()


def _page(result: ResultTables) -> str:
    found = findings(result)
    ranked = by_evidence(found)
    groups = families(found)
    panels = _panels(groups, ranked, result.alpha)
    return render(
        "report.html",
        result,
        alpha=result.alpha,
        method=result.method,
        as_of=result.as_of,
        heading=tally(found) if found else NO_RESULTS,
        overview=ranked if len(groups) > 1 or len(panels) < len(found) else [],
        chance=chance_remark(found, result.alpha),
        key_changes=key_changes,
        panels=panels,
        chart_library=_chart_library(),
    )


def _panels(groups: list[list[Finding]], ranked: list[Finding], alpha: float) -> dict[Finding, Panel]:
    """Panels in the order of the page: families by evidence, each followed by its segments."""
    family_of = {finding: group for group in groups for finding in group}
    charted: dict[Finding, None] = {}
    for finding in ranked:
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
            steady = [panel for panel in siblings if panel.comparison.tested.any()]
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
    return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
