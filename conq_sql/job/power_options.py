"""The options that `power` shares with `analyze`. Its signature and its flags come from here."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, TypedDict

from conq_sql.job.options import MetricOptions, Option, RowOptions, Rule, TimeOptions


class PlanOptions(TypedDict, total=False):
    end: Annotated[str | datetime.date | None, Option("experiments", "DATE", "The last day of the history.")]
    split: Annotated[
        Mapping[Any, float] | None,
        Option("experiments", "A=95,B=5", "Each arm's share of the units.  [default: two even arms]"),
    ]
    control: Annotated[
        Any, Option("experiments", "LABEL", "The split's control, if it is not the usual one or the first.")
    ]
    better: Annotated[
        str | None,
        Option("metrics", "WAY", "Whether lower or higher values are better, as the effect will be."),
    ]
    value_unit: Annotated[str | None, Option("metrics", "TEXT", "What the values are in, such as ms.")]
    primary: Annotated[
        Rule | None, Option("experiments", "KEYS", "What to plan for, as in metric=load_ms,statistic=mean.")
    ]
    alpha: Annotated[float | None, Option("settings", "A", "One minus the confidence level.")]
    digits: Annotated[int | None, Option("settings", "N", "Decimals of the logarithm kept in a bin.")]
    buckets: Annotated[int | None, Option("settings", "N", "The buckets that the experiment will have.")]
    seed: Annotated[int | None, Option("settings", "N", "Seeds the buckets and the sample.")]
    max_statement_size: Annotated[
        int | None, Option("settings", "N", "Split statements of more characters than this; 0 never does.")
    ]


class PowerOptions(MetricOptions, RowOptions, TimeOptions, PlanOptions, total=False):
    pass
