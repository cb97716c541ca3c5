"""What an analysis and an A/A check return. Each way to show them is imported on first use."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from conq_sql.errors import ConqError
from conq_sql.tables.columns import Row
from conq_sql.tables.results import AATables, ResultTables

if TYPE_CHECKING:
    from conq_sql.display.charts.figure import Figure
    from conq_sql.tables.explanation import ExplanationTables


class Result(ResultTables):
    """The effects table, with the health checks and the settings that explain it."""

    def summary(self) -> str:
        """The finding for each comparison, in words."""
        from conq_sql.display.text.summary import summary

        return summary(self)

    def plot(self, **which: str) -> "Figure":
        """The effect curve, for a notebook or for `.save("effect.png")`.

        Where there are several, choose by `experiment`, `metric`, `treatment`, `dimension` or `segment`.
        """
        from conq_sql.display.charts.figure import CHOICES, figure

        for name in which.keys() - CHOICES:
            choices = ", ".join(f"{choice}=" for choice in CHOICES)
            raise ConqError(f"plot has no {name!r}. Choose with {choices}; a `by` column is a dimension.")
        return figure(self, **which)

    def report(self, path: str | PathLike[str], *, explanations: Sequence["ExplanationTables"] = ()) -> Path:
        """Write the report: one HTML file that works offline, or Markdown if the name ends in .md.

        `explanations` are results of `explain` on the same experiments, whose segments it then shows too.
        """
        from conq_sql.display.page.report import write_report

        return write_report(self, path, explanations)

    def to_markdown(self) -> str:
        """The verdicts and the scorecards, for a pull request or a chat."""
        from conq_sql.display.text.markdown import as_markdown

        return as_markdown(self)

    def scorecard(self) -> list[Row]:
        """The same as plain data, ready for JSON: one dict for each experiment and treatment."""
        from conq_sql.display.text.scorecard import scorecard

        return scorecard(self)

    def __repr__(self) -> str:
        from conq_sql.display.text.terminal import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from conq_sql.display.page.notebook import as_html

        return as_html(self)


class AAResult(AATables):
    """False-positive rates and minimum detectable effects, a row per metric, segment and quantile."""

    def __repr__(self) -> str:
        from conq_sql.display.text.aa_digest import aa_digest
        from conq_sql.display.text.terminal import blocks_as_text

        return blocks_as_text(aa_digest(self), self.notes)

    def _repr_html_(self) -> str:
        from conq_sql.display.page.notebook import blocks_as_html
        from conq_sql.display.text.aa_digest import aa_digest

        return blocks_as_html(aa_digest(self), self)
