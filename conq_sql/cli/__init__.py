"""The `conq` command. Each subcommand imports its heavy libraries only when it runs."""

import io
import sys
from typing import Any

import click

from conq_sql import __version__
from conq_sql.cli.aa import aa
from conq_sql.cli.analyze import analyze
from conq_sql.cli.demo import demo
from conq_sql.cli.explain import explain
from conq_sql.cli.help import GroupWithHelp
from conq_sql.cli.infer import infer, report
from conq_sql.cli.init import init
from conq_sql.cli.output import wrapped
from conq_sql.cli.power import power
from conq_sql.cli.sql import sql
from conq_sql.errors import ConqError, is_interruption
from conq_sql.escapes import printable_lines


class _Commands(GroupWithHelp):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ConqError as error:
            click.echo(wrapped(f"Error: {error}"), err=True)
            sys.exit(2)
        except click.ClickException as error:
            error.message = printable_lines(error.message)  # type: ignore[misc]
            raise
        except (KeyboardInterrupt, Exception) as error:
            if not is_interruption(error):
                raise
            click.echo("Stopped.", err=True)
            sys.exit(130)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="conq")
def main() -> None:
    """An A/B test's effect at every percentile, with confidence intervals that hold."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label may not fit the locale's encoding. A pipe or a file gets UTF-8, and a terminal an escape.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")


for _command in (aa, analyze, demo, explain, infer, init, power, report, sql):
    main.add_command(_command)
