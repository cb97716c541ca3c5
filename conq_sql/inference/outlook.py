"""What an undecided experiment can detect, and how much more it would take to decide a rule.

It is the calculation of a power analysis, with the standard errors of the experiment's own looks.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from conq_sql.inference.evidence import Evidence, State, has_percent
from conq_sql.inference.false_positives import POWER
from conq_sql.inference.power import FEWEST_DAYS, standard_errors_needed
from conq_sql.inference.power_growth import fitted_variances
from conq_sql.inference.power_scales import percent_of_log
from conq_sql.inference.verdict import Check, Look
from conq_sql.tables.columns import Row

# The width of any other interval does not fall with the units, or says little about the noise.
_MEASURED = ("ok", "few_units", "heavy_units", "nonpositive")


@dataclass(frozen=True)
class Outlook:
    """Sizes have no sign. They are in percent if `is_percent`, and otherwise in the metric's units."""

    check: Check
    is_percent: bool
    # The minimum detectable effect at the latest look, and on the last planned day. That is NaN if unknown.
    so_far: float
    at_the_end: float
    # What must be told from zero: the primary's estimated gain, or a guardrail's margin.
    wanted: float
    # How many times the units that would take, of those at the end. NaN where nothing is wanted.
    times_the_units: float


def outlooks(
    looks: Sequence[Look], alphas: Mapping[int | None, float], final_day: int | None, final_alpha: float
) -> list[Outlook]:
    """For the primary if it is open, and for the open guardrail that is furthest from passing.

    `alphas` has each look's. A plan that is still running has a `final_day`.
    """
    still_open = [
        check
        for check in looks[-1].checks
        if check.evidence.state == State.OPEN and _standard_error(check.evidence, final_alpha) > 0
    ]
    primary = [check for check in still_open if check.evidence.rule.is_primary]
    guardrails = [check for check in still_open if not check.evidence.rule.is_primary]
    furthest = sorted(guardrails, key=lambda check: _errors_in_the_margin(check.evidence, final_alpha))[:1]
    return [_outlook(check, looks, alphas, final_day, final_alpha) for check in primary + furthest]


def detectable_rise(row: Row, alpha: float) -> float:
    """The minimum detectable effect in percent, of a row whose interval is at `alpha`. NaN if unknown."""
    error = _error_of(_log_width(row), alpha) if row["status"] in _MEASURED else math.nan
    return float(percent_of_log(error * float(standard_errors_needed(alpha, POWER, np.inf)), 1))


def _errors_in_the_margin(one: Evidence, alpha: float) -> float:
    return _margin(one) / (100 if _is_percent(one) else 1) / _standard_error(one, alpha)


def _margin(one: Evidence) -> float:
    return (one.rule.margin if _is_percent(one) else one.rule.margin_abs) or 0


def _outlook(
    check: Check,
    looks: Sequence[Look],
    alphas: Mapping[int | None, float],
    final_day: int | None,
    final_alpha: float,
) -> Outlook:
    one, alpha = check.evidence, alphas[looks[-1].day]
    is_percent, error = _is_percent(one), _standard_error(one, alpha)
    final_error = error * _shrinking(check, looks, alphas, final_day) if final_day else error
    so_far, at_the_end = (
        se * float(standard_errors_needed(level, POWER, np.inf))
        for se, level in ((error, alpha), (final_error, final_alpha))
    )
    harm = 1 if one.rise_is_harm else -1
    sign = -harm if one.rule.is_primary else harm
    # A guardrail is sized as if nothing had changed, which is how a margin is meant to be passed.
    gain = max(sign * one.row["pct_diff" if is_percent else "abs_diff"], 0)
    wanted = gain if one.rule.is_primary else _margin(one)
    distance = sign * math.log(max(1 + sign * wanted / 100, 1e-9)) if is_percent else wanted

    def size(distance: float) -> float:
        return float(percent_of_log(distance, sign)) if is_percent else distance

    factor = (at_the_end / distance) ** 2 if distance > 0 else math.nan
    return Outlook(check, is_percent, size(so_far), size(at_the_end), wanted, factor)


def _is_percent(one: Evidence) -> bool:
    return one.rule.margin_abs is None and has_percent(one.row)


def _standard_error(one: Evidence, alpha: float) -> float:
    """From the interval, on the log scale for a percentage. NaN if there is none to go by."""
    if not one.row or one.basis != "itself" or one.row["status"] not in _MEASURED:
        return math.nan
    if _is_percent(one):
        width = _log_width(one.row)
    else:
        # A margin in percent of a control that may be zero is no size to aim at.
        width = math.nan if one.rule.margin else one.row["abs_diff_high"] - one.row["abs_diff_low"]
    return _error_of(width, alpha)


def _log_width(row: Row) -> float:
    low, high = row["pct_diff_low"], row["pct_diff_high"]
    return math.log((100 + high) / (100 + low)) if low > -100 else math.nan


def _error_of(width: float, alpha: float) -> float:
    return width / 2 / -float(ndtri(alpha / 2)) if math.isfinite(width) else math.nan


def _shrinking(
    check: Check, looks: Sequence[Look], alphas: Mapping[int | None, float], final_day: int
) -> float:
    """The standard error on the final day over the latest. The part between units stays as it is."""
    rule, is_percent = check.evidence.rule, _is_percent(check.evidence)
    variances = {
        look.day: error**2
        for look in looks
        for one in look.checks
        if look.day and (one.evidence.rule, one.segment) == (rule, check.segment)
        if (error := _standard_error(one.evidence, alphas[look.day])) > 0
        and _is_percent(one.evidence) == is_percent
    }
    if len(variances) < FEWEST_DAYS:
        return math.nan
    days = np.arange(1.0, final_day + 1)
    fitted, _ = fitted_variances(variances, np.array([np.ones(final_day), 1 / days]))
    return float(np.sqrt(fitted[-1] / fitted[max(variances) - 1]))
