"""`conq init`."""

from typing import Any

import click

from conq_sql.cli import options
from conq_sql.cli.output import progress_bar, say
from conq_sql.cli.place import dbt_options
from conq_sql.cli.repeats import Command


@click.command(cls=Command)
@click.option(
    "--events", metavar="MODEL", required=True, help="The model of events, or a source as SOURCE.TABLE."
)
@click.option(
    "--exposures", metavar="MODEL", help="Who was put in which arm. Leave it out if the events say that."
)
@click.option("--project-dir", metavar="DIR", help="A dbt project with the conq package.  [default: .]")
@dbt_options
def init(events: str, exposures: str | None, **flags: Any) -> None:
    """Propose the vars for a dbt project, from a look at its tables.

    Prints a block to paste into dbt_project.yml, with its guesses marked. It reads a sample of each table,
    and changes no file and no table.
    """
    from conq_sql.project.proposal.project import proposed_vars

    with progress_bar() as progress:
        block = proposed_vars(events, exposures, options.given(flags), progress)
    click.echo(block.text)
    if block.open_keys:
        say(block.what_is_open(), "Warning: ", "yellow")
    say("Paste this into dbt_project.yml, and check the guesses. Then run dbt build, and conq infer.")
