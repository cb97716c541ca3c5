"""`conq power`."""

from typing import Any

import click

import conq_sql
from conq_sql.cli import options
from conq_sql.cli.output import Output, progress_bar, say, warnings_as_notes, write_table
from conq_sql.cli.place import dbt_options
from conq_sql.cli.read_options import read_options
from conq_sql.cli.repeats import Command


@click.command(cls=Command)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@click.option(
    "--effect", type=float, metavar="PERCENT", help="The change to detect. A negative one is a fall."
)
@click.option(
    "--quantiles", metavar="LIST", help="The percentiles to plan for, as fractions.  [default: 0.5,0.9,0.99]"
)
@click.option("--power", type=float, metavar="P", help="The chance of finding the effect.  [default: 0.8]")
@click.option("--traffic", type=float, metavar="SHARE", help="The share of the units enrolled.  [default: 1]")
@click.option("--sequential", is_flag=True, help="It will be read every day, as planned_days allows.")
@click.option("--max-days", type=int, metavar="N", help="The longest experiment to consider.  [default: 56]")
@options.unit_or_rows_options
@options.metric_options
@options.plan_options
@click.option("--sample", type=float, metavar="SHARE", help="The share of the units to measure the noise on.")
@click.option(
    "--project-dir", metavar="DIR", help="In place of FILE: a dbt project, for its metrics' events."
)
@click.option("--metric", metavar="NAME", multiple=True, help="Only this metric of the project. Repeatable.")
@click.option("--scratch-schema", metavar="NAME", help="A schema of the project's for the run's own tables.")
@dbt_options
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "markdown", "csv", "json", "parquet"]),
    help="[default: table]",
)
@click.option(
    "--output", metavar="FILE", help="Write the rows here; .csv, .json or .parquet sets the format."
)
@click.option("--needs", metavar="FILE", help="Also write the days and units needed, in the same formats.")
@click.option("--chart", metavar="FILE", help="Also draw the detectable effect by day, as .png or .svg.")
@click.option("--all-days", is_flag=True, help="Show every day in the table.")
@read_options
def power(files: tuple[str, ...], needs: str | None, chart: str | None, all_days: bool, **flags: Any) -> None:
    """Say how many days and users an experiment needs, from past events.

    Also gives the minimum detectable effect after each day. FILE needs --time, and no variant column.
    """
    from conq_sql.display.text.power_digest import history_block, power_digest
    from conq_sql.tables.power import as_columns

    output = Output.taken_from(flags)
    output.check_files({"--needs": needs}, {"--chart": chart})
    if needs and flags["effect"] is None:
        raise click.UsageError("--needs writes what an effect needs. Give --effect too.")
    events = files[0] if len(files) == 1 else files or None
    with warnings_as_notes(), progress_bar() as progress:
        result = conq_sql.power(events, progress=progress, **options.given(flags))
    if chart:
        say(f"Chart: {result.plot().save(chart)}")
    write_table(as_columns(result.needs), needs)
    if not output.write(as_columns(result.rows), power_digest(result, all_days=all_days)):
        say(result.summary())
        block = history_block(result)
        for note in block.notes:
            say(note, "Note: ")
        for warning in block.warnings:
            say(warning, "Warning: ", "yellow")


# They are refused with their remedies, and so not offered.
for _option in power.params:
    if _option.name in ("by", "max_segments", "stratify_by"):
        _option.hidden = True  # type: ignore[attr-defined]
