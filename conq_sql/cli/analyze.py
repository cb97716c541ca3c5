"""`conq analyze`."""

from typing import Any

import click

import conq_sql
from conq_sql.cli import options
from conq_sql.cli.output import Output, output_options, progress_bar, verdict_options
from conq_sql.cli.read_options import read_options
from conq_sql.cli.repeats import Command


@click.command(cls=Command)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.unit_or_rows_options
@options.variant_or_file_options
@options.metric_options
@options.experiment_options
@options.inference_options
@options.sketch_options
@output_options
@verdict_options
@read_options
def analyze(files: tuple[str, ...], **flags: Any) -> None:
    """Give the effect at every percentile, from a file of events.

    FILE is CSV, TSV, Parquet, JSON Lines, xlsx or DuckDB, a glob of those, or - for standard input.
    """
    output = Output.taken_from(flags)
    if output.timeline_output:
        flags["timeline"] = True
    if (output.is_gate or output.decisions) and not (flags["primary"] or flags["guardrails"]):
        raise click.UsageError(
            "--fail-on-worse, --fail-on-inconclusive and --decisions need a verdict. "
            "Give --primary or --guardrail."
        )
    with progress_bar() as progress:
        result = conq_sql.analyze(
            files if len(files) > 1 else files[0], progress=progress, **options.given(flags)
        )
    output.show(result)
