"""`conq explain`."""

from typing import Any

import click

import conq_sql
from conq_sql.cli import options
from conq_sql.cli.output import (
    Output,
    print_remarks,
    progress_bar,
    say,
    search_options,
    warnings_as_notes,
    write_table,
)
from conq_sql.cli.place import dbt_options
from conq_sql.cli.read_options import read_options
from conq_sql.cli.repeats import Command


@click.command(cls=Command)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@options.unit_or_rows_options
@options.variant_or_file_options
@options.metric_options
@options.experiment_options
@click.option(
    "--project-dir", metavar="DIR", help="In place of FILE: a dbt project. --experiment is then a name."
)
@click.option("--metric", metavar="NAME", help="With --project-dir: the metric to search.")
@dbt_options
@click.option(
    "--scratch-schema", metavar="NAME", help="With --project-dir: a schema for the run's own tables."
)
@options.inference_options
@options.sketch_options
@search_options
@click.option("--segments", metavar="FILE", help="Also write the findings, as .csv, .json or .parquet.")
@click.option("--mix", metavar="FILE", help="Also write the columns whose mix changed, in the same formats.")
@read_options
def explain(files: tuple[str, ...], segments: str | None, mix: str | None, **flags: Any) -> None:
    """Find the segments whose effect differs from everyone else's.

    Searches each --by column, and all their pairs, for one metric. FILE is as for `conq analyze`.
    """
    from conq_sql.display.text.explanation import explanation_digest

    output = Output.taken_from(flags)
    output.check_files({"--segments": segments, "--mix": mix})
    events = files[0] if len(files) == 1 else files or None
    with warnings_as_notes(), progress_bar() as progress:
        found = conq_sql.explain(events, progress=progress, **options.given(flags))
    blocks = explanation_digest(found, all_levels=bool(output.all_levels))
    has_warned = output.write_both(found.effects, found.mean_table, blocks)
    write_table(found.segment_table, segments)
    write_table(found.mix_table, mix)
    for note in () if has_warned else dict.fromkeys(note for one in found.searches for note in one.notes):
        say(note, "Note: ")
    print_remarks(found.overall, warnings=not has_warned)
    if output.report:
        say(f"Report: {found.report(output.report)}")
