"""`conq infer` and `conq report`."""

from typing import TYPE_CHECKING, Any

import click

import conq_sql
from conq_sql.cli import options
from conq_sql.cli.output import Output, output_options, progress_bar, say, verdict_options, warnings_as_notes
from conq_sql.cli.place import CommandWithUrl, flag_of, place_options, place_taken_from
from conq_sql.cli.read_options import read_options

if TYPE_CHECKING:
    from conq_sql.result import Result

_REPORT = "conq_report.html"
_BESIDE_A_PROJECT = {"control", "quantiles", "alpha", "method"}


@click.command(cls=CommandWithUrl)
@click.argument("file", metavar="[CDF_FILE]", required=False)
@place_options
@click.option("--health", metavar="FILE", help="An export of the health table that goes with CDF_FILE.")
@click.option("--timeline-cdf", metavar="FILE", help="An export of the conq_timeline_cdf that goes with it.")
@options.control_option
@options.decision_options
@click.option("--day", type=int, metavar="N", help="With --planned-days: how many days have ended.")
@click.option("--better", metavar="WAY", help="Whether lower or higher values are better.")
@options.inference_options
@output_options
@verdict_options
@read_options
def infer(file: str | None, read: Any, **flags: Any) -> None:
    """Give the effects and verdicts from the CDF table that SQL has made.

    With --project-dir, read conq_cdf through the dbt profile and write the result tables.
    Experiments whose inputs have not changed keep their results.
    With --url, do the same without dbt.
    With CDF_FILE, read an export of that table.
    """
    output = Output.taken_from(flags)
    project = place_taken_from(flags, has_file=bool(file))
    if bool(file) == bool(project):
        raise click.UsageError("Give either CDF_FILE or --project-dir, or else --url.")
    if project:
        read.refuse_unused(())
        for name in options.given(flags).keys() - _BESIDE_A_PROJECT:
            route = "a database URL" if "url" in project else "--project-dir"
            flag = flag_of(name)
            raise click.UsageError(
                f"With {route}, the value of {flag} comes from the project's tables and vars. Remove {flag}."
            )
    told: list[str] = []
    with warnings_as_notes(), progress_bar() as progress:
        if file:
            result = conq_sql.infer(file, read=read, progress=progress, **options.given(flags))
        else:
            from conq_sql.project.infer import infer_project

            result = infer_project(progress=progress, tell=told.append, **project, **options.given(flags))
    for text in told:
        say(text)
    output.show(result)


@click.command(cls=CommandWithUrl)
@place_options
@click.option(
    "--format",
    "form",
    type=click.Choice(["html", "markdown", "scorecard"]),
    help="[default: as --output ends]",
)
@click.option(
    "--output",
    metavar="FILE",
    help=f"Where to write it; .md gives Markdown. [default: {_REPORT}, or standard output for text]",
)
@click.option("--experiment", "experiments", metavar="NAME", multiple=True, help="Only this one. Repeatable.")
@click.option(
    "--explain",
    "columns",
    metavar="COLUMN",
    multiple=True,
    help="Also search this column for segments that differ, as conq explain does. Repeatable.",
)
def report(
    form: str | None, output: str | None, experiments: tuple[str, ...], columns: tuple[str, ...], **flags: Any
) -> None:
    """Write the report from a dbt project's result tables and conq_health."""
    from conq_sql.display.page.report import write_report
    from conq_sql.project.stored_result import stored_result

    place = place_taken_from(flags)
    if columns and ("url" in place or form == "scorecard"):
        raise click.UsageError(
            "--explain reads the events of a dbt project, and adds its findings to HTML or Markdown. "
            "Give --project-dir, and one of those formats."
        )
    result = stored_result(experiments=experiments, **place)
    if form == "scorecard":
        Output(form, output).show(result)
        return
    with warnings_as_notes(), progress_bar() as progress:
        found = [
            conq_sql.explain(by=columns, progress=progress, **{"project_dir": ".", **place}, **wanted)
            for wanted in (_first_metrics(result) if columns else ())
        ]
    path = write_report(result, output or ("-" if form == "markdown" else _REPORT), found, form)
    if str(path) != "-":
        say(f"Report: {path}")


def _first_metrics(result: "Result") -> list[dict[str, Any]]:
    """Each experiment with its primary metric, or else its first that has a value for each event."""
    from conq_sql.display.text.stories import stories

    return [
        {"experiment": story.name, "metric": head.comparison.metric}
        for story in stories(result)
        for head in [
            one for one in story.heads if not (one.comparison.is_per_unit or one.comparison.is_histogram)
        ][:1]
    ]
