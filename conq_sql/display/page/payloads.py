"""What the report's script needs to draw, save and copy. It composes no sentence itself."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from conq_sql.display.charts.captions import LINE, finding_title, warnings_beside
from conq_sql.display.charts.data import points
from conq_sql.display.page.panel import Panel
from conq_sql.display.text.blocks import Block, as_message
from conq_sql.display.text.cells import full_cells
from conq_sql.display.text.opening import entry, opening
from conq_sql.display.text.story import Story
from conq_sql.files.output import csv_line
from conq_sql.tables.keys import COMPARISON_KEY, DEFAULT_EXPERIMENT, OVERALL

_LONGEST_PART = 24


def panel_payload(panel: Panel, alerts: Sequence[str]) -> dict[str, Any]:
    """`alerts` are sentences that must go wherever a result goes."""
    each, finding, story = panel.comparison, panel.finding, panel.story
    names = {name: getattr(each, name) for name in COMPARISON_KEY}
    context = names | {
        "value_unit": each.value_unit,
        "as_of": story.as_of,
        "warnings": each.shared("warnings"),
    }
    charts, tables = {}, {}
    for name, chart in panel.charts.items():
        cells = context | ({"statistic": chart.statistic} if chart.statistic else {})
        # The charts of the percentiles share one table.
        table = name if chart.statistic else "percentiles"
        headings, lead = csv_line([*cells, *chart.saved]), csv_line(cells.values())
        tables[table] = {"headings": headings, "lead": lead, "fields": chart.saved}
        charts[name] = {
            "spec": chart.spec,
            "key": textwrap.wrap(f"{chart.title}. {chart.key}", LINE),
            "table": table,
            "file": _file_name(each.experiment, each.metric, each.treatment, each.segment, chart.title),
        }
    warnings = warnings_beside(each, story.warnings)
    entries = tuple(map(entry, panel.scores))
    told = Block(
        each.full_title, finding.short_phrase, tuple(warnings), entries=entries, notes=(story.facts, *alerts)
    )
    return {
        "columns": {"x": []} if each.is_ratio else points(finding, finding.alpha),
        "headings": [] if each.is_ratio else list(full_cells(each, 0, finding.alpha)),
        "charts": charts,
        "tables": tables,
        "title": finding_title(finding, warnings, [story.facts, *alerts]),
        "message": as_message([told]),
    }


def story_message(story: Story, searches: Sequence[str], alerts: Sequence[str]) -> str:
    return as_message([*opening(story, story.warnings, is_brief=True), Block(notes=(*searches, *alerts))])


def _file_name(*names: str) -> str:
    """Letters, digits and underscores alone, which every file system takes."""
    parts = (
        re.sub(r"\W+", "_", name).strip("_") for name in names if name not in (DEFAULT_EXPERIMENT, OVERALL)
    )
    *labels, title = filter(None, parts)
    shortened = (
        part.encode()[: 2 * _LONGEST_PART].decode(errors="ignore")[:_LONGEST_PART] for part in labels
    )
    return "-".join(["conq", *shortened, title.lower()[: 2 * _LONGEST_PART]])
