"""The levels of a comparison as text, column by column."""

import math
from collections.abc import Callable
from functools import partial

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.values import (
    confidence,
    estimate_or_bounds,
    interval,
    label,
    level_name,
    percent,
    probability,
    sentence,
)
from conq_sql.display.text.vocabulary import status_words
from conq_sql.tables.columns import Row
from conq_sql.tables.statistics import CAPPED

TIED = "none (tied)"
_OF_THE_SCALE = ("abs_diff", "pct_diff", "pct_diff_low", "pct_diff_high")
_exact_probability = partial(probability, smallest=1e-12)


def change(comparison: Comparison, row: int) -> str:
    """In percent where that is defined, else in the metric's own units."""
    scale, write = _scale(comparison, row)
    return write(comparison[f"{scale}_diff"][row])


def change_or_bound(comparison: Comparison, row: int) -> str:
    """For where the change stands out, and a dash would read as a minus."""
    scale, write = _scale(comparison, row)
    return estimate_or_bounds(
        *(write(comparison[f"{scale}_diff{end}"][row]) for end in ("", "_low", "_high"))
    )


def brief_cells(comparison: Comparison, row: int, alpha: float) -> dict[str, str]:
    """One percentile by column heading, short enough for 80 columns."""
    scale, write = _scale(comparison, row)
    return {
        "Statistic": level_name(comparison["quantile"][row]),
        "Control": comparison.written(comparison["control_value"][row]),
        "Treatment": comparison.written(comparison["treatment_value"][row]),
        "Change": change(comparison, row),
        f"{confidence(alpha)} interval": _interval(comparison, f"{scale}_diff", row, write),
        "p-value": probability(comparison["p_value"][row]),
    }


def full_cells(comparison: Comparison, row: int, alpha: float) -> dict[str, str]:
    """One percentile by column heading, for the report's table and for hovering."""
    scale, write = _scale(comparison, row)
    return {
        "Percentile": level_name(comparison["quantile"][row]),
        "Control": comparison.written(comparison["control_value"][row]),
        "Treatment": comparison.written(comparison["treatment_value"][row]),
        "Change": percent(comparison["pct_diff"][row]),
        f"{confidence(alpha)} interval": _interval(comparison, "pct_diff", row, percent),
        "Whole-curve band": _interval(comparison, f"{scale}_band", row, write),
        "Difference": comparison.write_difference(comparison["abs_diff"][row]),
        "Interval of difference": _interval(comparison, "abs_diff", row, comparison.write_difference),
        "p-value": _exact_probability(comparison["p_value"][row]),
        "q-value": _exact_probability(comparison["q_value"][row]),
        "Status": status_words(comparison["status"][row], comparison.noun),
    }


def event_counts(comparison: Comparison) -> str:
    control, treatment = (comparison.shared(f"{arm}_events") for arm in ("control", "treatment"))
    events = "Sampled events" if comparison.is_weighted else "Events"
    counted = sentence(f"{comparison.noun}s") if comparison.is_per_unit else events
    return f"{counted}: {control:,.0f} in control, {treatment:,.0f} in treatment"


def cap_words(comparison: Comparison) -> str:
    """Empty without a cap."""
    for one in comparison.statistics:
        if one.kind == CAPPED:
            control, treatment = (
                f"{one.written(one.row[f'{arm}_value'])} in {label(getattr(comparison, arm))}"
                for arm in ("control", "treatment")
            )
            cap = f"{label(comparison.metric)} is capped at {one.threshold}"
            return f"{cap}, which cuts {control} and {treatment}"
    return ""


def scale_of(row: Row) -> str:
    """Percent where the change has a percentage, or is unknown and has a bound that does."""
    ends = ("",) if math.isfinite(row["abs_diff"]) else ("_low", "_high")
    return "pct" if any(math.isfinite(row[f"pct_diff{end}"]) for end in ends) else "abs"


def _scale(comparison: Comparison, row: int) -> tuple[str, Callable[[float], str]]:
    if scale_of({name: comparison[name][row] for name in _OF_THE_SCALE}) == "pct":
        return "pct", percent
    return "abs", comparison.write_difference


def _interval(comparison: Comparison, stem: str, row: int, write: Callable[[float], str]) -> str:
    low, high = (comparison[f"{stem}_{end}"][row] for end in ("low", "high"))
    # "0% to 0%" would pass for a precise result, where the percentile is only stuck on one value.
    return TIED if low == high else interval(write(low), write(high))
