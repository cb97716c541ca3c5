"""`conq sql`."""

import re
import sys
from typing import Any

import click

import conq_sql
from conq_sql.cli import options
from conq_sql.cli.output import say, warnings_as_notes
from conq_sql.cli.place import flag_of
from conq_sql.cli.repeats import Command
from conq_sql.escapes import printable_lines

# A name such as "age 18+1" is taken for one column.
_PART_OF_A_CROSSING = re.compile(r"[^\W\d][\w.]*|\(.*\)", re.DOTALL)


@click.command(cls=Command)
@click.argument("name", metavar="TABLE", required=False)
@click.option(
    "--table", metavar="TABLE", help="The table of events, in place of the argument.  [default: events]"
)
@click.option(
    "--dialect", metavar="NAME", help="The warehouse, by its dbt adapter's name.  [default: duckdb]"
)
@click.option("--stage", metavar="NAME", help="What the query makes: cdf, sketch or health.  [default: cdf]")
@click.option("--script", is_flag=True, help="Print several statements, which keep each stage as a table.")
@click.option(
    "--scratch-schema", metavar="NAME", help="With --script: where those tables go, if not temporary."
)
@options.unit_option(required=True)
@options.variant_option(required=True)
@options.metric_options
@options.experiment_options
@options.sketch_options
def sql(name: str | None, table: str | None, **flags: Any) -> None:
    """Print a query, or a script, to paste into a warehouse.

    Export its result, and give that file to `conq infer`.
    """
    if name and table and name != table:
        raise click.UsageError(f"The table is given as {name!r} and as --table {table!r}. Give it once.")
    notes = []
    for key in ("by", "exposure_by"):
        entries = {text: _crossing(text) for text in flags[key]}
        notes += [_crossing_note(flag_of(key), text) for text, parts in entries.items() if parts]
        flags[key] = tuple(parts or text for text, parts in entries.items())
    with warnings_as_notes():
        query = conq_sql.sql(name or table or "events", **options.given(flags))
        query = "".join(f"-- {note}\n" for note in notes) + query
        # Without color, click would strip escape sequences from the query's own literals.
        click.echo(printable_lines(query) if sys.stdout.isatty() else query, color=True)
    for note in notes:
        say(note, "Note: ")


def _crossing(text: str) -> list[str] | None:
    """A flag cannot hold the nested list by which Python asks for a crossing, so a + stands for it."""
    from conq_sql.job.macros import macros_for

    parts = macros_for().split_at_plus(text)
    return parts if parts[1:] and all(map(_PART_OF_A_CROSSING.fullmatch, parts)) else None


def _crossing_note(flag: str, text: str) -> str:
    return (
        f"This query reads {flag} {text!r} as a crossing of several columns. If that is the name of one "
        f"""column, give it as SQL with your warehouse's quotes, as in {flag} '("a+b")'."""
    )
