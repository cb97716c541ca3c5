"""The statistics beside the percentiles: their columns, the shape of their variance, and their words.

macros/sql/statistics.sql declares the sums that each is made of.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    # In the `statistic` column, and as the stem of its columns in a CDF table.
    name: str
    # To head a row of a table, and to follow "the" in a sentence. A {} stands for the threshold.
    heading: str
    noun: str
    # A share lies from 0 to 1, and its variance falls towards both ends.
    is_share: bool = False
    # For one that a metric has at each of its thresholds, or at its cap: the stem of that number's column.
    parameter: str = ""


MEAN = Kind("mean", "Mean", "mean")
NONZERO = Kind("share_nonzero", "Not zero", "share that is not zero", is_share=True)
ABOVE = Kind("share_above", "Above {}", "share above {}", is_share=True, parameter="threshold")
CAPPED = Kind("share_capped", "Capped at {}", "share capped at {}", is_share=True, parameter="cap")
# In the order of a comparison's rows.
KINDS = {kind.name: kind for kind in (MEAN, NONZERO, ABOVE, CAPPED)}
# What the mean is, of values that are all 0 or 1.
RATE = Kind("mean", "Rate", "rate", is_share=True)
# What it is of a metric with a denominator, which has no other statistic and no percentiles.
RATIO = Kind("mean", "Ratio", "ratio")

# Matches the name of a statistic's own column in a CDF table.
COLUMN = "|".join(name + r"(_\d+)?" * bool(kind.parameter) for name, kind in KINDS.items())
# What says how to read a metric; see `metric_traits` in macros/config/row_keys.sql.
TRAITS = ("is_weighted", "is_ratio", "is_histogram", "is_stratified")
# The `value_kind` of the means table, by the trait that gives it. It is empty for plain values.
VALUE_KINDS = {"is_ratio": "ratio", "is_histogram": "histogram"}
_OF_MEANS = re.compile(
    rf"weight|strata_freedom|cap|{'|'.join(TRAITS)}|threshold_\d+|({COLUMN})(_se|_guessed)?"
)


def mean_columns(names: Iterable[str]) -> list[str]:
    """Of a CDF table's columns, those with the weights, means and shares. A table of format 1 has none."""
    return [name for name in names if _OF_MEANS.fullmatch(name)]
