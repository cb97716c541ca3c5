"""`conq aa`."""

from typing import Any

import click

import conq_sql
from conq_sql.cli import options
from conq_sql.cli.output import Output, print_remarks, progress_bar, table_options
from conq_sql.cli.read_options import read_options
from conq_sql.cli.repeats import Command


@click.command(cls=Command)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.unit_or_rows_options
@options.metric_options
@options.end_option
@click.option("--splits", type=int, metavar="N", help="How many random splits to try.  [default: 200]")
@click.option("--treatment-share", type=float, metavar="S", help="The second arm's share.  [default: 0.5]")
@options.inference_options
@options.sketch_options
@table_options
@read_options
def aa(files: tuple[str, ...], **flags: Any) -> None:
    """Run an A/A test: false positives on random splits of your units.

    Also gives the smallest effect that data like these could detect. FILE needs no variant column.
    """
    from conq_sql.display.text.aa_digest import aa_digest

    output = Output.taken_from(flags)
    with progress_bar() as progress:
        result = conq_sql.aa(files if len(files) > 1 else files[0], progress=progress, **options.given(flags))
    output.write_both(result.rates, result.mean_rates, aa_digest(result, all_levels=bool(output.all_levels)))
    print_remarks(result)
