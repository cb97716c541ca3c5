"""The options of `analyze`, `aa` and `sql`. Their signatures, `help()` and flags come from here."""

import datetime
import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any, Literal, TypedDict, TypeVar, get_args, get_type_hints

from conq_sql.job.macros import macros_for

Function = TypeVar("Function", bound=Callable[..., Any])
Names = str | Sequence[str] | None
Thresholds = Sequence[float | datetime.timedelta] | float | datetime.timedelta | None
Rule = Mapping[str, Any]
Rules = Rule | Sequence[Rule] | None
Phases = Sequence[Mapping[str, Any]] | None
Quantiles = str | float | Sequence[float] | None


@dataclass(frozen=True)
class Option:
    # The dbt var whose key it is. An option of the exposures is their key with "exposure_" before it.
    part: Literal["metrics", "exposures", "experiments", "settings"]
    # What its flag takes, as `--help` shows it; nothing for a switch.
    metavar: str
    help: str
    type: Any = None

    def help_with_default(self, name: str) -> str:
        """A setting's default and limits stay in the macros, and are looked up only to show help."""
        defaults, limits = _defaults_and_limits()
        if name not in defaults:
            return self.help
        allowed = " to ".join(map(str, limits["ranges"].get(name, [])))
        if isinstance(defaults[name], str) and name in limits["choices"]:
            allowed = " or ".join(limits["choices"][name])
        return f"{self.help}  [{allowed}{'; ' if allowed else ''}default: {defaults[name]}]"


@cache
def _defaults_and_limits() -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    return macros_for().defaults(), macros_for().limits()


class MetricOptions(TypedDict, total=False):
    by: Annotated[
        Names, Option("metrics", "COLUMN", "Break the results down by this. Cross two as in os+network.")
    ]
    max_segments: Annotated[
        int | None, Option("settings", "N", "Past this many segments, the smallest become (other).")
    ]
    stratify_by: Annotated[
        Names, Option("metrics", "COLUMN", "Compare the arms at the same mix of this column's values.")
    ]
    where: Annotated[str | None, Option("metrics", "SQL", "Count only the events that pass this filter.")]
    drop_zeros: Annotated[bool | None, Option("metrics", "", "Leave out values of zero.")]
    per_unit: Annotated[
        str | None, Option("metrics", "HOW", "First take each unit's sum, count, mean or max.")
    ]
    thresholds: Annotated[
        Thresholds,
        Option("metrics", "LIST", "Also give the share of values above each of these, as in 1000,2500."),
    ]


class RowOptions(TypedDict, total=False):
    weight: Annotated[
        str | None,
        Option("metrics", "SQL", "What a sampled row stands for, as in 1 / sample_rate."),
    ]
    count: Annotated[str | None, Option("metrics", "SQL", "How many events a pre-aggregated row holds.")]
    denominator: Annotated[
        str | None, Option("metrics", "SQL", "Give the ratio of the values' sum to the sum of this.")
    ]
    value_low: Annotated[str | None, Option("metrics", "SQL", "The lower bound of a histogram's bucket.")]
    value_high: Annotated[
        str | None, Option("metrics", "SQL", "Its upper bound, in place of the value. Empty if it is open.")
    ]
    cap: Annotated[float | None, Option("metrics", "N", "Winsorize: count larger values as this one.")]
    cap_quantile: Annotated[
        float | None, Option("metrics", "Q", "Winsorize at this quantile of all arms together, as in 0.99.")
    ]
    event_id: Annotated[str | None, Option("metrics", "SQL", "Count the rows that share this id once.")]
    covariate: Annotated[
        str | None, Option("metrics", "SQL", "CUPED with one row for each unit: its value from before.")
    ]


class TimeOptions(TypedDict, total=False):
    time: Annotated[str | None, Option("metrics", "COLUMN", "When the event happened.")]
    time_zone: Annotated[
        str | None, Option("settings", "NAME", "The zone whose days count, such as America/New_York.")
    ]
    start: Annotated[
        str | datetime.date | None,
        Option("experiments", "DATE", "Ignore exposures and events before this day."),
    ]
    cuped_days: Annotated[
        int | None,
        Option("settings", "N", "CUPED: reduce the variance with this many earlier days."),
    ]


class EndOptions(TypedDict, total=False):
    end: Annotated[str | datetime.date | None, Option("experiments", "DATE", "The last day that counts.")]


class ControlOptions(TypedDict, total=False):
    control: Annotated[Any, Option("experiments", "LABEL", "The control's label.")]


class DecisionOptions(TypedDict, total=False):
    planned_days: Annotated[
        int | None, Option("experiments", "N", "The planned length, which makes it safe to look every day.")
    ]
    primary: Annotated[
        Rule | None, Option("experiments", "KEYS", "What should improve, as in metric=load_ms,quantile=0.9.")
    ]
    guardrails: Annotated[
        Rules, Option("experiments", "KEYS", "What must not get worse, as in statistic=mean,margin=2 for 2%.")
    ]
    accept: Annotated[Names, Option("experiments", "WARNING", "Give a verdict despite this warning.")]


class ExperimentOptions(ControlOptions, DecisionOptions, EndOptions, total=False):
    timeline: Annotated[bool | None, Option("experiments", "", "Also give the result as of each day.")]
    experiment: Annotated[str | None, Option("metrics", "COLUMN", "The experiment, where there are several.")]
    better: Annotated[str | None, Option("metrics", "WAY", "Whether lower or higher values are better.")]
    value_unit: Annotated[str | None, Option("metrics", "TEXT", "What the values are in, such as ms.")]
    split: Annotated[
        Mapping[Any, float] | None,
        Option("experiments", "A=95,B=5", "The planned split, for the sample ratio check.  [default: even]"),
    ]
    phases: Annotated[
        Phases,
        Option("experiments", "DATE:A=70,B=30", "A day on which the split changed, with any new split."),
    ]
    window_days: Annotated[
        float | datetime.timedelta | None,
        Option("experiments", "N", "Count events for this long after exposure."),
    ]
    complete_windows: Annotated[
        bool | None, Option("experiments", "", "Count only the units whose window has closed.")
    ]
    match_by_day: Annotated[
        bool | None,
        Option("experiments", "", "Count the whole day of exposure, for events with only a date."),
    ]
    two_arms: Annotated[
        str | None,
        Option("experiments", "RULE", "For a unit in two arms: drop, first or follow.  [default: drop]"),
    ]
    exposure_unit: Annotated[
        str | None, Option("exposures", "COLUMN", "The exposures' unit, if its name differs.")
    ]
    exposure_time: Annotated[
        str | None,
        Option(
            "exposures",
            "COLUMN",
            "When the unit was exposed, or ''. Earlier events do not count.",
        ),
    ]
    exposure_by: Annotated[
        Names, Option("exposures", "COLUMN", "Break down by this column of the exposures.")
    ]
    exposure_where: Annotated[
        str | None, Option("exposures", "SQL", "Use only the exposures that pass this filter.")
    ]
    unit_checks: Annotated[bool | None, Option("settings", "", "Count units and find those in two arms.")]


class SketchOptions(TypedDict, total=False):
    digits: Annotated[int | None, Option("settings", "N", "Decimals of the logarithm kept in a bin.")]
    buckets: Annotated[int | None, Option("settings", "N", "Groups that the units are hashed into.")]
    replicates: Annotated[int | None, Option("settings", "N", "Bootstrap replicates.")]
    seed: Annotated[int | None, Option("settings", "N", "Seeds the buckets and the bootstrap.")]
    hash: Annotated[str | None, Option("settings", "NAME", "How units are hashed.")]
    variance: Annotated[str | None, Option("settings", "NAME", "How the CDF's variance is found.")]
    max_statement_size: Annotated[
        int | None, Option("settings", "N", "Split statements of more characters than this; 0 never does.")
    ]


class InferenceOptions(TypedDict, total=False):
    quantiles: Annotated[Quantiles, Option("settings", "LIST", "Quantiles, as 0.5,0.9 or first:last:step.")]
    alpha: Annotated[float | None, Option("settings", "A", "One minus the confidence level.")]
    method: Annotated[str | None, Option("settings", "NAME", "How confidence intervals are made.")]


class AAOptions(
    MetricOptions, RowOptions, TimeOptions, EndOptions, InferenceOptions, SketchOptions, total=False
):
    pass


class AnalysisOptions(
    MetricOptions, RowOptions, TimeOptions, ExperimentOptions, InferenceOptions, SketchOptions, total=False
):
    experiments: Annotated[
        Mapping[Any, Mapping[str, Any]] | None,
        Option("experiments", "", "Each experiment's own keys, such as its control or its end, by its name."),
    ]


def options_of(group: type) -> dict[str, Option]:
    hints = get_type_hints(group, include_extras=True)
    return {name: replace(get_args(hint)[1], type=get_args(hint)[0]) for name, hint in hints.items()}


def takes(group: type) -> Callable[[Function], Function]:
    """Spell a function's `**options` out in its signature and its docstring."""

    def describe(function: Function) -> Function:
        options, signature = options_of(group), inspect.signature(function)
        *own, _ = signature.parameters.values()
        named = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option.type)
            for name, option in options.items()
        ]
        function.__dict__["__signature__"] = signature.replace(parameters=[*own, *named])
        lines = [
            textwrap.fill(f"{name}: {option.help_with_default(name)}", 100, subsequent_indent="    ")
            for name, option in options.items()
        ]
        function.__doc__ = "\n".join(
            [inspect.getdoc(function) or "", textwrap.indent("\n".join(lines), "    ")]
        )
        return function

    return describe
