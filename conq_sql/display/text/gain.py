"""What CUPED gained, or why it was not used, in words."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.values import level_name
from conq_sql.display.text.vocabulary import UNIT
from conq_sql.inference.cuped import ADJUSTED, UNADJUSTED

_KEY_LEVELS = (0.5, 0.9)
_SMALLEST_GAIN = 1.05


def users_worth(variance_reduction: float) -> float:
    """How many times the users would give this precision without CUPED."""
    return 1 / max(1 - variance_reduction, 1e-3)


def gain_words(status: str, reductions: Mapping[str, float], noun: str = "user") -> str:
    """`reductions` has the variance reduction by place, such as "at P50". Empty without CUPED."""
    if status != ADJUSTED:
        return status and f"not adjusted by CUPED, as {UNADJUSTED.get(status, status)}"
    known = [(users_worth(part), place) for place, part in reductions.items() if np.isfinite(part)]
    if not known:
        return "adjusted by CUPED"
    if max(known)[0] < _SMALLEST_GAIN:
        return "adjusted by CUPED, with no gain: the earlier events hardly predict these"
    (first, first_place), *others = known
    rest = "".join(f", {times:.1f} {place}" for times, place in others)
    worth = f"as precise as {first:.1f} times the {noun}s {first_place}{rest}"
    return f"with CUPED, which adjusts for earlier events, the result is {worth}"


def gain(each: Comparison) -> str:
    rows = [] if each.shows_means else each.key_rows(_KEY_LEVELS)
    reductions = {f"at {level_name(each['quantile'][row])}": each["variance_reduction"][row] for row in rows}
    shown = each.statistics if each.shows_means else each.statistics[:1]
    reductions |= {f"for the {one.noun}": one.row["variance_reduction"] for one in shown}
    return gain_words(_status(each), reductions, "user" if each.noun == UNIT else each.noun)


def unadjusted_remarks(comparisons: Iterable[Comparison]) -> list[str]:
    """For comparisons that are listed without words of their own."""
    counts = Counter(map(_status, comparisons))
    return [
        f"CUPED left {counts[status]:,} of {counts.total():,} unadjusted, as {reason}"
        for status, reason in UNADJUSTED.items()
        if counts[status]
    ]


def _status(each: Comparison) -> str:
    return str(each.statistics[0].row["cuped_status"] if each.shows_means else each["cuped_status"][0])
