"""The levels of a comparison as text, column by column."""

import math
from collections.abc import Callable
from functools import partial

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.values import (
    amount,
    confidence,
    interval,
    level_name,
    percent,
    probability,
    with_unit,
)
from conq_sql.display.text.vocabulary import status_words

_exact = partial(amount, digits=6)
_exact_probability = partial(probability, smallest=1e-12)
_difference = partial(amount, digits=3, signed=True)


def change(comparison: Comparison, row: int) -> str:
    """In percent where that is defined, else in the metric's own units."""
    scale, write = _scale(comparison, row)
    return write(comparison[f"{scale}_diff"][row])


def brief_cells(comparison: Comparison, row: int, alpha: float) -> dict[str, str]:
    """One level by column heading, short enough for 80 columns."""
    scale, write = _scale(comparison, row)
    return {
        "Level": level_name(comparison["quantile"][row]),
        "Control": comparison.written(comparison["control_value"][row]),
        "Treatment": comparison.written(comparison["treatment_value"][row]),
        "Change": change(comparison, row),
        f"{confidence(alpha)} interval": _interval(comparison, f"{scale}_diff", row, write),
        "p": probability(comparison["p_value"][row]),
    }


def full_cells(comparison: Comparison, row: int, alpha: float) -> dict[str, str]:
    """One level by column heading, for the report's table and for hovering."""
    scale, write = _scale(comparison, row)
    return {
        "Level": level_name(comparison["quantile"][row]),
        "Control": _exact(comparison["control_value"][row]),
        "Treatment": _exact(comparison["treatment_value"][row]),
        "Change": percent(comparison["pct_diff"][row]),
        f"{confidence(alpha)} interval": _interval(comparison, "pct_diff", row, percent),
        "Whole-curve band": _interval(comparison, f"{scale}_band", row, write),
        "Difference": _difference(comparison["abs_diff"][row]),
        "Interval of difference": _interval(comparison, "abs_diff", row, _difference),
        "p-value": _exact_probability(comparison["p_value"][row]),
        "q-value": _exact_probability(comparison["q_value"][row]),
        "Status": status_words(comparison["status"][row]),
    }


def event_counts(comparison: Comparison) -> str:
    control, treatment = (comparison[f"{arm}_events"][0] for arm in ("control", "treatment"))
    counted = "Units" if comparison.is_per_unit else "Events"
    return f"{counted}: {control:,.0f} in control, {treatment:,.0f} in treatment"


def _scale(comparison: Comparison, row: int) -> tuple[str, Callable[[float], str]]:
    if math.isfinite(comparison["pct_diff"][row]):
        return "pct", percent
    return "abs", lambda value: with_unit(_difference(value), comparison.value_unit)


def _interval(comparison: Comparison, stem: str, row: int, write: Callable[[float], str]) -> str:
    return interval(write(comparison[f"{stem}_low"][row]), write(comparison[f"{stem}_high"][row]))
