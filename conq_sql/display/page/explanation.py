"""The report of a search for segments: one HTML file without scripts, whose charts are pictures."""

import base64
import os
from pathlib import Path

from conq_sql.display.charts.explanation import chart_key, paired_charts, standing_alone
from conq_sql.display.page.templates import render
from conq_sql.display.text.explanation import SearchWords, search_words
from conq_sql.display.text.mix import mix_notes
from conq_sql.display.text.remarks import remarks
from conq_sql.files.output import replacing
from conq_sql.tables.explanation import ExplanationTables, FoundSegment


def write_explanation(explanation: ExplanationTables, path: str | os.PathLike[str]) -> Path:
    page = render(
        "explanation.html",
        explanation.overall,
        searches=search_words(explanation),
        warnings=remarks(explanation.health, "warn"),
        mix_notes=mix_notes(explanation.health),
        assumptions=explanation.overall.assumptions,
        pictures=_pictures,
        chart_key=chart_key,
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return Path(path).expanduser()


def _pictures(words: SearchWords, found: FoundSegment | None) -> list[tuple[str, str]]:
    """Each chart's description, and its SVG in base 64."""
    return [
        (description, base64.b64encode(standing_alone(chart).to_svg().encode()).decode())
        for description, chart in paired_charts(words, found)
    ]
