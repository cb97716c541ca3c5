"""Flags that several commands share. Each is named after the Python argument that it becomes."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, get_args

import click

from conq_sql.job import options
from conq_sql.job.options import Names, Option, Phases, Rules, options_of
from conq_sql.job.power_options import PlanOptions

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


class _Flag(click.Option):
    def __init__(self, *names: Any, option: Option, **details: Any) -> None:
        super().__init__(*names, **details)
        self._option = option

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = self._option.help_with_default(self.name or "") + (
            " Repeatable." if self.multiple else ""
        )
        return super().get_help_record(ctx)


def group(*flags: Decorator) -> Decorator:
    def add(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return add


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that the user gave, with the expressions among the values."""
    chosen = {name: value for name, value in flags.items() if value is not None and value != ()}
    if expressions := chosen.pop("expression", ()):
        chosen["value"] = [*chosen.get("value", ()), *({"expression": text} for text in expressions)]
    return chosen


def _flags(of: type) -> Decorator:
    return group(*(_flag(name, option) for name, option in options_of(of).items()))


def _flag(name: str, option: Option) -> Decorator:
    flag, kinds = "--" + name.replace("_", "-"), get_args(option.type)
    if bool in kinds:
        # A setting can be on by default.
        switch = f"{flag}/--no-{flag[2:]}" if option.part == "settings" else flag
        return click.option(switch, cls=_Flag, option=option, is_flag=True, default=None)
    parsers: dict[str, Callable[..., Any]] = {
        "split": _split,
        "phases": _phases,
        "thresholds": _numbers,
        "primary": _rule,
        "guardrails": _rules,
    }
    return click.option(
        flag,
        *([flag.removesuffix("s")] if option.type in (Rules, Phases) else []),
        cls=_Flag,
        option=option,
        metavar=option.metavar,
        type=kinds[0] if kinds[:1] in ((int,), (float,)) else str,
        multiple=option.type in (Names, Rules, Phases),
        callback=parsers.get(name),
    )


def _split(_ctx: click.Context, option: click.Parameter, text: str | None) -> dict[str, float] | None:
    if text is None:
        return None
    try:
        pairs = [pair.rsplit("=", 1) for pair in text.split(",")]
        shares = {arm.strip(): float(share) for arm, share in pairs}
    except ValueError:
        raise click.BadParameter("give each arm's share, as in control=95,treatment=5") from None
    if len(shares) < len(pairs):
        raise click.BadParameter("an arm is named twice. Give each one share", param=option)
    return shares


def _phases(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> tuple[Any, ...]:
    parts = (text.partition(":") for text in texts)
    return tuple(
        {"start": day.strip(), "split": _split(ctx, option, split or None)} for day, _, split in parts
    )


def _numbers(_ctx: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    # 2,500 would otherwise be read as two thresholds.
    if text is not None and re.search(r"(?<![\d.])[1-9]\d?,\d{3}(?![\d.])", text):
        raise click.BadParameter(
            "write numbers without thousands separators, and with a space after each comma that could be one",
            param=option,
        )
    try:
        return None if text is None else [float(number) for number in text.split(",")]
    except ValueError:
        raise click.BadParameter("give numbers, as in 1000,2500", param=option) from None


def _rule(_ctx: click.Context, option: click.Parameter, text: str | None) -> dict[str, Any] | None:
    if text is None:
        return None
    # A metric's name can be an expression, with commas of its own.
    parts = [part.partition("=") for part in re.split(r",\s*(?=\w+=)", text)]
    keys: dict[str, Any] = {key.strip(): value for key, _, value in parts}
    if len(keys) < len(parts) or not all(equals for _, equals, _ in parts):
        raise click.BadParameter("give each key once, as in metric=load_ms,quantile=0.9", param=option)
    for key in keys.keys() & {"quantile", "threshold", "margin", "margin_abs"}:
        # Anything else is refused with the other keys, in the words that dbt and Python have.
        with suppress(ValueError):
            keys[key] = float(keys[key].removesuffix("%" if key == "margin" else ""))
    return keys


def _rules(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> tuple[Any, ...]:
    return tuple(_rule(ctx, option, text) for text in texts)


def unit_option(*, required: bool) -> Decorator:
    return click.option(
        "--unit", metavar="COLUMN", required=required, help="The randomization unit, such as a user id."
    )


def variant_option(*, required: bool) -> Decorator:
    words = "The arm; a column of the exposures if there are any."
    return click.option("--variant", metavar="COLUMN", required=required, help=words)


unit_or_rows_options = group(
    unit_option(required=False),
    click.option(
        "--independent-rows", is_flag=True, help="In place of --unit: no two rows come from one unit."
    ),
)
variant_or_file_options = group(
    variant_option(required=False),
    click.option(
        "--variant-from-file", is_flag=True, help="In place of --variant: each file's name is its arm."
    ),
)
metric_options = group(
    click.option("--value", metavar="COLUMN", multiple=True, help="What to measure. Repeatable."),
    click.option("--expression", metavar="SQL", multiple=True, help="A value worked out in SQL. Repeatable."),
    _flags(options.MetricOptions),
    _flags(options.RowOptions),
    _flags(options.TimeOptions),
)
experiment_options = group(
    click.option("--exposures", metavar="TABLE", help="Who was put in which arm, and when."),
    _flags(options.ExperimentOptions),
)
decision_options = _flags(options.DecisionOptions)
end_option = _flags(options.EndOptions)
control_option = _flags(options.ControlOptions)
sketch_options = _flags(options.SketchOptions)
inference_options = _flags(options.InferenceOptions)
plan_options = _flags(PlanOptions)
