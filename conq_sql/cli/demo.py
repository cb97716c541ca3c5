"""`conq demo`."""

import shlex
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from conq_sql.cli.examples import DEMO_STEPS
from conq_sql.cli.output import Output, output_options, progress_bar, say
from conq_sql.cli.repeats import Command
from conq_sql.escapes import printable, printable_lines


@click.command(cls=Command)
@click.option("--write", metavar="DIR", help="Save the events and exposures there as CSV files, and stop.")
@click.option("--cuped-days", type=int, metavar="N", help="Use CUPED, with up to 7 earlier days.")
@output_options
@click.pass_context
def demo(ctx: click.Context, /, write: str | None, cuped_days: int | None, **flags: Any) -> None:
    """Analyse a made-up experiment in which P50 and P95 disagree.

    With --write, save that experiment as files, on which the other commands' examples run.
    """
    from conq_sql.demo import demo_result, true_pct_diff

    if write is not None:
        _refuse_other_flags(ctx)
        if not write:
            raise click.UsageError("--write needs a folder. Give . for this one.")
        _write(Path(write).expanduser())
        return
    with progress_bar() as progress:
        result = demo_result(progress, cuped_days)
    Output.taken_from(flags).show(result)
    say(f"The true effect is {_truths(true_pct_diff)}.")


def _refuse_other_flags(ctx: click.Context) -> None:
    for option in ctx.command.params:
        is_given = ctx.get_parameter_source(option.name or "") is click.core.ParameterSource.COMMANDLINE
        if is_given and option.name != "write":
            raise click.UsageError(f"--write saves the files and analyses nothing. Remove {option.opts[0]}.")


def _write(folder: Path) -> None:
    from conq_sql import demo_files as made
    from conq_sql.demo import START, true_pct_diff

    with progress_bar() as progress:
        progress("Writing the demo's files", 0, 0)
        files = made.write_demo(folder)
    lines = []
    for file, rows in zip(files, ("page loads", "users"), strict=True):
        size = f"{file.rows:,} {rows}, {file.path.stat().st_size / 1e6:.0f} MB"
        lines.append(f"{'Already there:' if file.was_there else 'Wrote'} {printable(file.path)} ({size})")
        lines.append(f"  Columns: {', '.join(file.columns)}")
    segment = " and ".join(f"{column} = {label}" for column, label in made.SLOW_SEGMENT.items())
    story = (
        f"This is the made-up experiment of `conq demo`. It is named {made.EXPERIMENT}, and runs from "
        f"{START} to {made.LAST_DAY}. The page loads begin {made.DAYS} days earlier, on {made.FIRST_DAY}. "
        f"The true effect is {_truths(true_pct_diff)}. For users with {segment}, it is "
        f"{_truths(made.true_slow_pct_diff)}."
    )
    lines += ["", textwrap.fill(story, 78, break_on_hyphens=False), "", "Try these next:"]
    if folder.resolve() != Path.cwd().resolve():
        # cd would take a leading hyphen for a flag.
        name = f"./{folder}" if str(folder).startswith("-") else str(folder)
        lines += ["", f"  cd {shlex.quote(printable(name))}"]
    lines += ["\n" + textwrap.indent(step, "  ") for step in DEMO_STEPS]
    click.echo(printable_lines("\n".join(lines)))


def _truths(pct_diff: Callable[[float], float]) -> str:
    return ", ".join(
        f"{pct_diff(percentile / 100):+.1f}% at P{percentile}" for percentile in (50, 90, 95, 99)
    )
