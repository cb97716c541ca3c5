"""Results go to standard output; progress and warnings go to standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from conq_sql.cli.options import group
from conq_sql.progress import Progress, silent

if TYPE_CHECKING:
    from conq_sql.display.text.digest import Block
    from conq_sql.result import AAResult, Result
    from conq_sql.tables.columns import Columns

_MOST_REMARKS = 20

table_options = group(
    click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), help="[default: table]"),
    click.option("--output", metavar="FILE", help="Write the results here; .csv and .json set the format."),
    click.option("--means", metavar="FILE", help="Also write the means and shares, as .csv or .json."),
    click.option("--all-levels", is_flag=True, help="Show every level in the table."),
)
output_options = group(
    table_options, click.option("--report", metavar="FILE", help="Also write an HTML report.")
)


@dataclass(frozen=True)
class Output:
    form: str | None
    output: str | None
    report: str | None
    all_levels: bool
    means: str | None

    def __post_init__(self) -> None:
        if self.means and not self.means.lower().endswith((".csv", ".json")):
            raise click.UsageError(
                f"--means {self.means!r} has no known format. End the name in .csv or .json."
            )
        files = [Path(name).resolve() for name in (self.output, self.report, self.means) if name]
        if len(set(files)) < len(files):
            raise click.UsageError("--output, --means and --report name the same file. Give each its own.")

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Output":
        """Removes the flags of `output_options` from a command's arguments."""
        return cls(*(options.pop(name, None) for name in ("form", "output", "report", "all_levels", "means")))

    def show(self, result: "Result") -> None:
        from conq_sql.display.text.digest import digest

        self.write(result.effects, digest(result, all_levels=self.all_levels))
        self.write_means(result.mean_table)
        print_remarks(result)
        if self.report:
            say(f"Report: {result.report(self.report)}")

    def write(self, table: "Columns", blocks: Iterable["Block"]) -> None:
        """The table as CSV or JSON, or else the blocks that sum it up."""
        from conq_sql.files.output import replacing

        if self.output:
            with replacing(self.output) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
                self._write(table, blocks, stream)
        else:
            self._write(table, blocks, sys.stdout)

    def write_means(self, table: "Columns") -> None:
        if self.means:
            Output(None, self.means, None, False, None).write(table, ())

    def _write(self, table: "Columns", blocks: Iterable["Block"], stream: TextIO) -> None:
        from rich.console import Console

        from conq_sql.display.text.terminal import print_blocks
        from conq_sql.files.output import write_csv, write_json

        form = self.form or (self.output or "").rpartition(".")[2].lower()
        if writer := {"csv": write_csv, "json": write_json}.get(form):
            writer(table, stream)
        else:
            print_blocks(blocks, Console(file=stream))


def say(text: str, label: str = "", colour: str | None = None) -> None:
    from conq_sql.display.text.values import printable

    click.echo(click.style(label, fg=colour, bold=bool(colour)) + printable(text), err=True)


def print_remarks(result: "Result | AAResult") -> None:
    from conq_sql.display.text.remarks import remarks

    notes, warnings = result.notes + remarks(result.health, "note"), remarks(result.health, "warn")
    for label, colour, texts in (("Note: ", None, notes), ("Warning: ", "yellow", warnings)):
        for text in texts[:_MOST_REMARKS]:
            say(text, label, colour)
        if len(texts) > _MOST_REMARKS:
            say(f"{len(texts) - _MOST_REMARKS:,} more are in the health table and the report.", label, colour)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and nothing in a pipe or a log."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TaskProgressColumn())
    console = Console(stderr=True)
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=console, transient=True, redirect_stdout=False
    ) as bar:

        def update(step: str, done: int, total: int) -> None:
            if not bar.tasks or bar.tasks[0].description != step:
                for finished in bar.task_ids:
                    bar.remove_task(finished)
                bar.add_task(step, total=total or None)
            bar.update(bar.task_ids[0], completed=done)

        yield update
