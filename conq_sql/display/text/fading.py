"""Whether an effect fades or grows with the days since a unit's first exposure."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.values import level_name, p_words, percent
from conq_sql.inference.trends import linear_trend
from conq_sql.tables.keys import DAY_SPANS, DAYS_SINCE_EXPOSURE, KEY_LEVELS

_ENDS = ("pct_diff_low", "pct_diff", "pct_diff_high")
# A change in percent with its interval, by the segment's place in `DAY_SPANS`.
Changes = dict[int, list[float]]


class Fading(NamedTuple):
    # After Bonferroni's correction for the percentiles and statistics that were tried.
    p_value: float
    place: str
    text: str


def trend_over_days(family: list[Finding]) -> Fading | None:
    """The clearest trend among a whole population's segments, or None if there is none."""
    spans = [one.comparison for one in family if is_a_day_span(one.comparison)]
    tried = {place: changes for place, changes in _changes(spans).items() if len(changes) > 1}
    found = [_fading(place, changes, family[0].alpha, len(tried)) for place, changes in tried.items()]
    return min((one for one in found if one.p_value < family[0].alpha), default=None)


def is_a_day_span(comparison: Comparison) -> bool:
    return comparison.dimension == DAYS_SINCE_EXPOSURE and comparison.segment in DAY_SPANS


def _changes(spans: list[Comparison]) -> dict[str, Changes]:
    found: dict[str, Changes] = {}
    for each in spans:
        rows = () if each.shows_means else each.key_rows(KEY_LEVELS)
        own = {
            f"at {level_name(each['quantile'][row])}": [each[end][row] for end in _ENDS]
            for row in rows
            if each["status"][row] != "tied"
        }
        own |= {f"in the {one.noun}": [one.row[end] for end in _ENDS] for one in each.statistics}
        for place, ends in own.items():
            if -100 < ends[0] < ends[2] < np.inf and np.isfinite(ends[1]):
                found.setdefault(place, {})[DAY_SPANS.index(each.segment)] = ends
    return found


def _fading(place: str, changes: Changes, alpha: float, tried: int) -> Fading:
    order = sorted(changes)
    low, effects, high = np.log1p(np.array([changes[span] for span in order]).T / 100)
    trend = linear_trend(np.array(order, dtype=float), effects, (high - low) / (-2 * ndtri(alpha / 2)))
    ends, is_clear = effects[[0, -1]], (low * high > 0)[[0, -1]]
    # An effect that has faded to zero is slightly beyond it by chance now and then.
    if ends.prod() < 0 and is_clear.all() and 4 * abs(ends).min() > abs(ends).max():
        verb = "reverses"
    else:
        verb = "fades" if abs(trend.last) < abs(trend.first) else "grows"
    first, last = (f"{percent(changes[span][1])} on {_days(span)}" for span in (order[0], order[-1]))
    p_value = min(trend.p_value * tried, 1)
    words = f"the effect {verb} with the days since exposure: {place} it is {first} and {last}"
    return Fading(p_value, place, f"{words} ({p_words(p_value)})")


def _days(span: int) -> str:
    return f"{'day' if DAY_SPANS[span].isdigit() else 'days'} {DAY_SPANS[span]}"
