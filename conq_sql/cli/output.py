"""Results go to standard output; progress and warnings go to standard error."""

import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO
from warnings import catch_warnings, simplefilter

import click

from conq_sql.cli.options import Decorator, group
from conq_sql.errors import ConqError, ConqWarning
from conq_sql.escapes import printable
from conq_sql.progress import Progress, silent

if TYPE_CHECKING:
    from conq_sql.display.text.blocks import Block
    from conq_sql.result import AAResult, Result
    from conq_sql.tables.columns import Columns

# The names of files, by their flags.
Files = dict[str, str | None]

_MOST_REMARKS = 20
_NARROWEST = 40
# Beside verdicts, more notes than this are left to the report.
_FEW_NOTES = 3
_FORMATS = ("csv", "json", "parquet")
_ENDINGS = "End the name in .csv, .json or .parquet."
# A file with such a name and the terminal's table in it would be of no use.
_OTHER_FORMATS = re.compile(
    "arrow|avro|db|duckdb|feather|jsonl|ndjson|ods|orc|pkl|pq|sqlite|tsv|xlsx?|xml"
    "|html?|pdf|png|svg|bz2|gz|xz|zip|zst"
)


def _table_options(*formats: str) -> Decorator:
    choices = click.Choice(["table", "markdown", *formats, *_FORMATS])
    return group(
        click.option("--format", "form", type=choices, help="[default: table]"),
        click.option(
            "--output",
            metavar="FILE",
            help="Write the results here; .md, .csv, .json or .parquet sets the format.",
        ),
        click.option(
            "--means",
            metavar="FILE",
            help="Also write the means, ratios and shares, as .csv, .json or .parquet.",
        ),
        click.option("--all-levels", is_flag=True, help="Show every percentile in the table."),
    )


_report_option = click.option(
    "--report", metavar="FILE", help="Also write a report: HTML, or Markdown if the name ends in .md."
)
table_options = _table_options()
search_options = group(table_options, _report_option)
output_options = group(_table_options("scorecard"), _report_option)
verdict_options = group(
    click.option("--timeline-output", metavar="FILE", help="Also write the timeline, in the same formats."),
    click.option("--decisions", metavar="FILE", help="Also write the verdicts, in the same formats."),
    click.option("--fail-on-worse", is_flag=True, help="Exit 1 if a verdict is worse, or 3 on check_health."),
    click.option(
        "--fail-on-inconclusive", is_flag=True, help="The same, and exit 4 unless each is better or no_harm."
    ),
)


@dataclass(frozen=True)
class Output:
    form: str | None = None
    output: str | None = None
    report: str | None = None
    all_levels: bool | None = None
    means: str | None = None
    timeline_output: str | None = None
    decisions: str | None = None
    fail_on_worse: bool | None = None
    fail_on_inconclusive: bool | None = None

    def __post_init__(self) -> None:
        self.check_files({})

    def check_files(self, more_tables: Files, charts: Files | None = None) -> None:
        """Refuses a name of no known format, or one that two flags share. A command adds its own files."""
        tables = {
            "--means": self.means,
            "--timeline-output": self.timeline_output,
            "--decisions": self.decisions,
        } | more_tables
        for flag, name in tables.items():
            if name and _suffix(name) not in _FORMATS:
                raise click.UsageError(f"{flag} {name!r} has no known format. {_ENDINGS}")
        for flag, name in (charts or {}).items():
            if name and _suffix(name) not in ("png", "svg"):
                raise click.UsageError(f"{flag} {name!r} has no known format. End the name in .png or .svg.")
        if not self.form and _OTHER_FORMATS.fullmatch(_suffix(self.output)):
            raise click.UsageError(
                f"--output {self.output!r} cannot be written in that format. {_ENDINGS} --report writes HTML."
            )
        if self.form == "parquet" and not self.output:
            raise click.UsageError("--format parquet needs --output, with a file's name or - for a pipe.")
        flags: dict[Path, str] = {}
        files = {"--output": self.output, "--report": self.report} | tables | (charts or {})
        for flag, name in files.items():
            if name and (other := flags.setdefault(Path(name).resolve(), flag)) != flag:
                raise click.UsageError(f"{other} and {flag} name the same file. Give each its own.")

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Output":
        """Removes the flags of this module from a command's arguments."""
        return cls(**{field.name: options.pop(field.name, None) for field in fields(cls)})

    @property
    def is_gate(self) -> bool:
        return bool(self.fail_on_worse or self.fail_on_inconclusive)

    def show(self, result: "Result") -> None:
        from conq_sql.cli.gate import failures
        from conq_sql.display.text.digest import digest, digest_to_share
        from conq_sql.files.output import write_json_rows

        verdicts = {row["verdict"] for row in result.decisions}
        if self._format == "scorecard":
            with self._stream() as stream:
                write_json_rows(result.scorecard(), stream)
            write_table(result.mean_table, self.means)
            has_warned = False
        else:
            is_to_share = self._format == "markdown" and not self.all_levels
            blocks = (
                digest_to_share(result) if is_to_share else digest(result, all_levels=bool(self.all_levels))
            )
            has_warned = self.write_both(result.effects, result.mean_table, blocks)
        write_table(result.timeline_table, self.timeline_output)
        write_table(result.decision_table, self.decisions)
        is_brief = has_warned and bool(verdicts) and not self.all_levels
        print_remarks(result, warnings=not has_warned, is_brief=is_brief)
        if self.report:
            say(f"Report: {result.report(self.report)}")
        lacking = " ".join(result.without_verdict.values())
        if (self.is_gate or self.decisions) and not verdicts:
            raise ConqError(
                lacking or "There is no verdict to write or to fail on. Give a primary or guardrails."
            )
        if self.timeline_output and not len(result.timeline_table["day"]):
            raise ConqError("There is no timeline to write. Set timeline or planned_days.")
        failed = failures(result.decisions, is_strict=bool(self.fail_on_inconclusive)) if self.is_gate else []
        for _, words in failed:
            say(words, "Failed: ", "red", is_for_scripts=True)
        if failed:
            sys.exit(failed[0][0])
        if self.is_gate and lacking:
            raise ConqError(lacking)

    def write_both(self, levels: "Columns", means: "Columns", blocks: Iterable["Block"]) -> bool:
        """The percentiles as by `write`, and the means. A ratio is among the means alone."""
        has_ratio, has_levels = "ratio" in means.get("value_kind", ()), len(levels.get("metric", ())) > 0
        is_summed_up = self.write(means if has_ratio and not has_levels else levels, blocks)
        write_table(means, self.means)
        if has_ratio and not is_summed_up and not (has_levels and self.means):
            rest = (
                "this table lacks it. --means FILE writes it"
                if has_levels
                else "these are the rows of the means table"
            )
            say(f"A ratio has no percentiles, so {rest}.", "Note: ")
        return is_summed_up

    def write(self, table: "Columns", blocks: Iterable["Block"]) -> bool:
        """The table in its format, or else the blocks that sum it up. It tells whether it was the blocks."""
        from rich.console import Console

        from conq_sql.display.text.terminal import print_blocks
        from conq_sql.files.output import replacing, write_csv, write_json, write_parquet

        if self._format == "parquet" and self.output:
            with replacing(self.output) as partial:
                write_parquet(table, partial)
            return False
        with self._stream() as stream:
            if writer := {"csv": write_csv, "json": write_json}.get(self._format):
                writer(table, stream)
                return False
            if self._format == "markdown":
                _write_markdown(list(blocks), stream)
            else:
                print_blocks(blocks, Console(file=stream), _warn)
        return True

    @property
    def _format(self) -> str:
        from conq_sql.files.output import is_markdown

        return self.form or ("markdown" if is_markdown(self.output) else _suffix(self.output))

    @contextmanager
    def _stream(self) -> Iterator[TextIO]:
        from conq_sql.files.output import replacing

        if not self.output:
            yield sys.stdout
            return
        with replacing(self.output) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
            yield stream


def _write_markdown(blocks: list["Block"], stream: TextIO) -> None:
    """Whoever runs the command sees the warnings too, unless the page itself is in front of them."""
    from conq_sql.display.text.markdown import blocks_as_markdown

    stream.write(blocks_as_markdown(blocks))
    for block in () if stream.isatty() else blocks:
        for text in block.warnings:
            _warn(text)


def _warn(text: str) -> None:
    say(text, "Warning: ", "yellow")


def _suffix(name: str | None) -> str:
    return Path(name or "").suffix[1:].lower()


def write_table(table: "Columns", file: str | None) -> None:
    if file:
        Output(output=file).write(table, ())


def say(text: str, label: str = "", colour: str | None = None, *, is_for_scripts: bool = False) -> None:
    """Only a real terminal wraps a line that scripts look for."""
    whole = wrapped(label + printable(text), heeds_columns=not is_for_scripts)
    click.echo(click.style(label, fg=colour, bold=bool(colour)) + whole[len(label) :], err=True)


def wrapped(text: str, *, heeds_columns: bool = False) -> str:
    """At the terminal's width. In a log or a pipe each message stays one line, to be searched for."""
    if not (sys.stderr.isatty() or (heeds_columns and "COLUMNS" in os.environ)):
        return text
    width = max(shutil.get_terminal_size().columns, _NARROWEST)
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(line) for line in text.split("\n"))


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """conq's own warnings are said at the end, without Python's file and line. Others are not for a user."""
    with catch_warnings(record=True) as caught:
        simplefilter("always", ConqWarning)
        yield
    for one in caught:
        if one.category is ConqWarning:
            say(str(one.message), "Note: ")


def print_remarks(result: "Result | AAResult", *, warnings: bool = True, is_brief: bool = False) -> None:
    """Without `warnings`, the digest has shown those, and the notes on the mix."""
    from conq_sql.display.text.mix import other_notes
    from conq_sql.display.text.remarks import remarks

    notes = remarks(result.health, "note") if warnings else other_notes(result.health)
    if is_brief and len(notes) > _FEW_NOTES:
        notes = [f"{len(notes):,} notes on rows that were left out are in the report, and in --all-levels."]
    warned = remarks(result.health, "warn") if warnings else []
    for label, colour, texts in (("Note: ", None, result.notes + notes), ("Warning: ", "yellow", warned)):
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
