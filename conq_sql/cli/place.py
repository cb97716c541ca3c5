"""The flags that say where a project's tables are: in a dbt project, or at a database URL."""

import os
from typing import Any

import click

from conq_sql.cli import options
from conq_sql.cli.repeats import Command
from conq_sql.project.url_secrets import is_database_url

_URL_VARIABLE, _SCHEMA_VARIABLE = "CONQ_DATABASE_URL", "CONQ_SCHEMA"
_DBT_FLAGS = ("project_dir", "profiles_dir", "profile", "target", "vars")
_URL_FLAGS = ("url", "schema", "setup_table")
# A label is the user's own text, and may well be a link.
_TAKE_A_URL = ("url", "control", "experiments")

dbt_options = options.group(
    click.option("--profiles-dir", metavar="DIR", help="The folder of profiles.yml, as in dbt."),
    click.option("--profile", metavar="NAME", help="The profile to use, as in dbt."),
    click.option("--target", metavar="NAME", help="The profile's target, as in dbt."),
    click.option("--vars", metavar="YAML", help="Values for the project's vars, as in dbt."),
)
place_options = options.group(
    click.option("--project-dir", metavar="DIR", help="A dbt project that has run conq's models."),
    dbt_options,
    click.option(
        "--url",
        metavar="URL",
        help=f"In place of a project: its database's SQLAlchemy URL. Or set {_URL_VARIABLE}.",
    ),
    click.option(
        "--schema",
        metavar="NAME",
        help=f"With a URL: the schema of conq's models. Or set {_SCHEMA_VARIABLE}.",
    ),
    click.option("--setup-table", metavar="NAME", help="With a URL: the alias of conq_setup, if it has one."),
)


def place_taken_from(flags: dict[str, Any], has_file: bool = False) -> dict[str, Any]:
    """The arguments of one route. The environment counts only where no other route is asked for."""
    dbt, database = (options.given({name: flags.pop(name) for name in of}) for of in (_DBT_FLAGS, _URL_FLAGS))
    if dbt and database:
        raise click.UsageError(
            f"{flag_of(next(iter(dbt)))} is for a dbt project, and {flag_of(next(iter(database)))} for a "
            "database URL. Give only one of the two."
        )
    if dbt or has_file:
        return dbt or database
    from_environment = {"url": os.environ.get(_URL_VARIABLE), "schema": os.environ.get(_SCHEMA_VARIABLE)}
    place = {name: value for name, value in from_environment.items() if value} | database
    if database and not place.get("url"):
        raise click.UsageError(f"There is no database URL. Give --url, or set {_URL_VARIABLE}.")
    if is_database_url(place.get("schema", "")):
        raise click.UsageError(f"{_SCHEMA_VARIABLE} holds a URL. Put that in {_URL_VARIABLE}.")
    return place if "url" in place else {}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


class CommandWithUrl(Command):
    """Other messages quote what was given, so a URL in the wrong place is refused here, unquoted."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        said = list(self._said(args))
        in_place = [text for name, text in said if name in _TAKE_A_URL]
        if sum(map(is_database_url, args)) > sum(map(is_database_url, in_place)):
            raise click.UsageError(f"Give a database URL as --url, or in {_URL_VARIABLE}.", ctx)
        urls = {text for name, text in said if name == "url"}
        if len(urls) > 1:
            raise click.UsageError("--url is given twice. Give it once.", ctx)
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            # The shell splits a URL at a space, and the rest of it would be quoted as stray words.
            if not urls or "extra argument" not in error.message:
                raise
        raise click.UsageError("Got an unexpected extra argument. Write any space in the URL as %20.", ctx)
