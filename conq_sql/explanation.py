"""What `explain` returns. Each way to show it is imported on first use."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from conq_sql.result import Result
from conq_sql.tables.explanation import ExplanationTables

if TYPE_CHECKING:
    from conq_sql.display.charts.figure import Figure


class Explanation(ExplanationTables):
    """The segments whose effect differs from everyone else's, and the columns whose mix has changed."""

    overall: Result

    def summary(self) -> str:
        """The findings in a few sentences."""
        from conq_sql.display.text.explanation import explanation_summary

        return explanation_summary(self)

    def plot(self) -> "Figure":
        """Each finding's effect curve beside that of everyone else, for a notebook or for `.save`."""
        from conq_sql.display.charts.explanation import explanation_figure

        return explanation_figure(self)

    def report(self, path: str | PathLike[str]) -> Path:
        """Write the report: one HTML file that works offline, or Markdown if the name ends in .md."""
        return self.overall.report(path, explanations=[self])

    def __repr__(self) -> str:
        from conq_sql.display.text.explanation import explanation_digest
        from conq_sql.display.text.terminal import blocks_as_text

        return blocks_as_text(explanation_digest(self), self.overall.notes)

    def _repr_html_(self) -> str:
        from conq_sql.display.page.notebook import blocks_as_html
        from conq_sql.display.text.explanation import explanation_digest

        return blocks_as_html(explanation_digest(self), self.overall)
