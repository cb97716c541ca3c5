"""The report: one HTML file that needs no network."""

import os
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

from conq_sql.display.charts.parts import whole
from conq_sql.display.page.bars import bars
from conq_sql.display.page.panel import Panel
from conq_sql.display.page.payloads import panel_payload, story_message
from conq_sql.display.page.searches import SearchPart
from conq_sql.display.page.templates import render
from conq_sql.display.text.anchors import anchor, comparison_anchor
from conq_sql.display.text.daily_view import as_read_daily
from conq_sql.display.text.explanation import SearchWords, search_words
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.markdown import as_markdown
from conq_sql.display.text.opening import terms
from conq_sql.display.text.overview import by_evidence, chance_remark
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.stories import overview_line, shared_warnings, stories
from conq_sql.display.text.story import Story
from conq_sql.display.text.summary import NO_RESULTS
from conq_sql.errors import ConqError, listing
from conq_sql.files.output import is_markdown, replacing
from conq_sql.job.code_cache import cached_code
from conq_sql.tables.columns import Row, records
from conq_sql.tables.explanation import ExplanationTables
from conq_sql.tables.results import ResultTables

# Charts are nearly all of the file's size. Past this many comparisons, the rest are listed only.
MOST_CHARTED = 300
# Each with the notes of its explanation.
_Searches = Sequence[tuple[SearchWords, Sequence[str]]]


def write_report(
    result: ResultTables,
    path: str | os.PathLike[str],
    explanations: Sequence[ExplanationTables] = (),
    form: str | None = None,
) -> Path:
    """Write the report, replacing any earlier one only once it is complete."""
    searches = [(words, one.overall.notes) for one in explanations for words in search_words(one)]
    known = {*result.effects["experiment"], *result.mean_table.get("experiment", ())}
    for name in sorted({words.search.experiment for words, _ in searches} - known):
        raise ConqError(
            f"An explanation is of the experiment {name!r}, and this result has {listing(sorted(known))}. "
            "Give explanations of the same experiments."
        )
    is_text = form == "markdown" if form else is_markdown(path)
    text = as_markdown(result, [words for words, _ in searches]) if is_text else _page(result, searches)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
    return Path(path).expanduser()


def _page(result: ResultTables, searches: _Searches) -> str:
    told = stories(result)
    found = [finding for story in told for finding in story.findings]
    panels = _panels(told, by_evidence(found))
    days: dict[tuple[str, ...], list[Row]] = {}
    for row in records(as_read_daily(result.timeline_table, result.alpha)):
        days.setdefault((row["experiment"], row["metric"], row["treatment"]), []).append(row)
    for story in told:
        for head in filter(panels.__contains__, story.heads):
            panels[head].days = days.get((story.name, head.comparison.metric, head.comparison.treatment), [])
    parts = {story: _search_parts(story, searches, result) for story in told}
    alerts = [*result.alerts, *result.assumptions]
    drawn = [*panels.values(), *(panel for own in parts.values() for part in own for panel in part.panels)]
    payloads = {panel.anchor: panel_payload(panel, alerts) for panel in drawn}
    for story, own in parts.items():
        payloads[anchor(story.name)] = {
            "message": story_message(story, [part.words.gist for part in own], alerts)
        }
    return render(
        "report.html",
        result,
        alerts=alerts
        + [text for name, text in result.without_verdict.items() if name not in {one.name for one in told}],
        alpha=result.alpha,
        method=result.method,
        as_of=result.as_of,
        stories=told,
        heading=overview_line(told) if told else NO_RESULTS,
        shared_warnings=shared_warnings(result, told),
        is_checked=any(row["status"] == "ok" for row in result.health),
        chance=chance_remark(found, result.alpha),
        uncharted=len(found) - len(panels),
        panels=panels,
        searches=parts,
        payloads=payloads,
        chart_settings=whole({}),
        anchor=anchor,
        bars=bars,
        terms=terms,
        chart_library=_chart_library(),
    )


def _search_parts(story: Story, searches: _Searches, result: ResultTables) -> list[SearchPart]:
    return [
        SearchPart(words, story, [text for text in notes if text not in result.notes])
        for words, notes in searches
        if words.search.experiment == story.name
    ]


def _panels(told: list[Story], ranked: list[Finding]) -> dict[Finding, Panel]:
    """Panels for the findings with the most evidence, the whole populations before any segment."""
    places = {finding: (story, family) for story in told for family in story.families for finding in family}
    charted: dict[Finding, None] = {}
    for finding in sorted(ranked, key=lambda finding: not finding.comparison.is_overall):
        if len(charted) < MOST_CHARTED:
            charted |= dict.fromkeys((places[finding][1][0], finding))

    panels: dict[Finding, Panel] = {}
    for head in (finding for finding in charted if finding is places[finding][1][0]):
        story, family = places[head]
        parent = panels[head] = Panel(
            head, story, comparison_anchor(head.comparison), contrasts=contrasts(family)
        )
        for finding in filter(charted.__contains__, family[1:]):
            panels[finding] = Panel(finding, story, comparison_anchor(finding.comparison), parent)
            parent.segments.setdefault(finding.comparison.dimension, []).append(panels[finding])
        for siblings in parent.segments.values():
            # A segment too small for an interval gets no small chart: its wild estimates would mislead.
            steady = [panel for panel in siblings if panel.comparison.has_intervals]
            for panel in steady:
                kind = panel.comparison.leads_with_means
                panel.among = [one.comparison for one in steady if one.comparison.leads_with_means == kind]
    return panels


@cache
def _chart_library() -> str:
    """Bundling it takes over a second."""
    import vl_convert  # Large, and not needed for Markdown.

    entry = "window.vegaEmbed = vegaEmbed;"
    return cached_code(lambda: vl_convert.javascript_bundle(entry), version("vl-convert-python"), entry)
