"""Lays out `--help`: an example first, and then the options under headings."""

import inspect

import click

from conq_sql.cli.examples import EXAMPLES

# Each heading with its flags, in the order in which they are shown.
_OPTION_GROUPS = {
    "Tables to look at": "events",
    "The query": "dialect stage script",
    "The plan": "effect power traffic sequential max-days",
    "The A/A test": "splits treatment-share",
    "Units and arms": "unit independent-rows variant variant-from-file control experiment split",
    "What to measure": "value expression better value-unit where per-unit thresholds drop-zeros",
    "Segments and strata": "by exposure-by max-segments stratify-by",
    "Exposures": "exposures exposure-unit exposure-time exposure-where two-arms unit-checks",
    "Dates and times": "time time-zone start end phases window-days complete-windows match-by-day",
    "The verdict and daily looks": (
        "planned-days day primary guardrails accept timeline fail-on-worse fail-on-inconclusive"
    ),
    "Percentiles and confidence intervals": "quantiles alpha method",
    "Variance reduction": "cuped-days covariate cap cap-quantile",
    "Sampled rows, histograms and ratios": "weight count value-low value-high denominator event-id",
    "A dbt project": "project-dir metric profiles-dir profile target vars scratch-schema",
    "A database without dbt": "url schema setup-table",
    "Exported tables": "health timeline-cdf",
    "Output": (
        "write format output report chart all-levels all-days means needs segments mix "
        "timeline-output decisions"
    ),
    "Reading files": (
        "file-format encoding delimiter decimal thousands date-order header-row no-header columns sheet "
        "table null-value labels jmeter-rows"
    ),
    "Precision and speed": "sample digits buckets replicates seed hash variance max-statement-size",
    "Help": "help",
}
# The flags that belong elsewhere in one command.
_MOVED = {
    "init": {"Tables to look at": "exposures"},
    "power": {"The plan": "primary quantiles alpha split control"},
    "report": {"Output": "experiment explain"},
    "sql": {"The query": "table scratch-schema max-statement-size"},
}
# The headings that come first in a command that is mostly run with their flags.
_FIRST = {"demo": "Output", "infer": "A dbt project"}
_COMMAND_GROUPS = {
    "Try it": ("demo",),
    "Plan and analyse an experiment": ("power", "analyze", "explain", "aa"),
    "Run it in a warehouse": ("init", "infer", "report", "sql"),
}
# It leaves 52 of 80 columns for the text.
_FLAG_WIDTH = 22


class CommandWithHelp(click.Command):
    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        _write_opening(formatter, EXAMPLES[self.name or ""], self.help)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            max(option.opts, key=len).removeprefix("--"): record
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx))
        }
        for heading, flags in _groups(self.name or "").items():
            _write_rows(formatter, heading, [records.pop(flag) for flag in flags if flag in records])
        _write_rows(formatter, "Other options", list(records.values()))


class GroupWithHelp(click.Group):
    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        _write_opening(formatter, EXAMPLES["demo"], self.help)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, names in _COMMAND_GROUPS.items():
            rows = [(name, self.commands[name].get_short_help_str(limit=200)) for name in names]
            _write_rows(formatter, heading, rows, width=max(map(len, self.commands)))
        records = [option.get_help_record(ctx) for option in self.get_params(ctx)]
        _write_rows(formatter, "Help", [record for record in records if record], width=len("-h, --help"))
        formatter.write_paragraph()
        formatter.write_text("`conq COMMAND --help` gives a command's example and options.")


def _groups(command: str) -> dict[str, list[str]]:
    own = {heading: flags.split() for heading, flags in _MOVED.get(command, {}).items()}
    moved = {flag for flags in own.values() for flag in flags}
    groups: dict[str, list[str]] = {_FIRST[command]: []} if command in _FIRST else {}
    for heading, flags in _OPTION_GROUPS.items():
        groups[heading] = [flag for flag in flags.split() if flag not in moved] + own.get(heading, [])
    return groups


def _write_opening(formatter: click.HelpFormatter, example: str, description: str | None) -> None:
    with formatter.section("Example"):
        # Line by line, as wrapping would break the command.
        for line in example.splitlines():
            formatter.write(f"  {line}\n")
        if ".csv" in example:
            formatter.write("  # `conq demo --write .` saves the files for this example.\n")
    with formatter.section("What it does"):
        formatter.write_text(inspect.cleandoc(description or ""))


def _write_rows(
    formatter: click.HelpFormatter, heading: str, rows: list[tuple[str, str]], width: int = _FLAG_WIDTH
) -> None:
    if rows:
        with formatter.section(heading):
            formatter.write_dl([(term.ljust(width), text) for term, text in rows], col_max=width)
