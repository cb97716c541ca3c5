"""What the intervals say of a primary or a guardrail, in a sentence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from conq_sql.display.text.statistics import Statistic
from conq_sql.display.text.values import (
    amount,
    counted,
    estimate_or_bounds,
    interval,
    label,
    level_name,
    percent,
    sentence,
)
from conq_sql.display.text.vocabulary import status_words
from conq_sql.inference.evidence import Evidence, State, has_percent
from conq_sql.inference.verdict import Check
from conq_sql.tables.plans import Rule


def margin_words(rule: Rule) -> str:
    return f"{rule.margin:g}%" if rule.margin_abs is None else amount(rule.margin_abs, digits=10)


def harm(check: Check) -> float:
    """The estimate, to put the segments of one guardrail in order."""
    one = check.evidence
    size = one.row.get("pct_diff" if one.rule.margin_abs is None else "abs_diff", math.nan)
    return float(size if one.rise_is_harm else -size) if math.isfinite(size) else math.inf


@dataclass(frozen=True)
class EvidenceWords:
    treatments: int

    def met(self, checks: Sequence[Check]) -> str:
        """For one rule, with a check for each of its segments."""
        nearest = max(checks, key=harm)
        one, rule = nearest.evidence, nearest.evidence.rule
        state = "significantly better" if rule.is_primary else f"within its margin of {margin_words(rule)}"
        size = _size(one)
        if nearest.segment is not None:
            state += f" in {counted(len(checks), 'segment')} of {label(str(rule.by))}"
            size += f" in '{label(nearest.segment)}', the nearest to the margin"
        return sentence(f"{_subject(one, None)} is {state}: {size}.")

    def unmet(self, check: Check) -> str:
        one, rule = check.evidence, check.evidence.rule
        subject = _subject(one, check.segment)
        margin = "" if rule.is_primary else f"its margin of {margin_words(rule)}"
        if one.state == State.BROKEN:
            state = f"significantly worse than {margin} allows" if margin else "significantly worse"
            return sentence(f"{subject} is {state}: {_size(one)}.")
        if not one.has_a_bound:
            cause = status_words(one.row["status"]) if one.row else "the data lack it"
            return sentence(f"{subject} has no confidence interval ({cause}){_bucket_advice(one)}.")
        if one.is_broken_if_alone:
            state = (
                f"looks {f'past {margin}' if margin else 'worse'}, but not significantly among several checks"
            )
        else:
            state = f"could still be past {margin}" if margin else "is not significantly better"
        is_zero = rule.margin is not None and one.row["control_value"] == 0
        advice = ", and no percentage of a control of zero can be met, so give margin_abs" if is_zero else ""
        return sentence(f"{subject} {state}: {_basis(one)}{self._range(one)}{advice or _bucket_advice(one)}.")

    def _range(self, one: Evidence) -> str:
        """With several treatments it is wider than the interval that is shown for each."""
        allowing = f"allowing for {self.treatments} treatments, " if self.treatments > 1 else ""
        return f"{allowing}the confidence interval is {interval(*_figures(one)[1:])}"


def _bucket_advice(one: Evidence) -> str:
    """Where a histogram's buckets keep a percentile from being decided. No more data would help."""
    rule, remedy = one.rule, "so use share_above at the edge of a bucket"
    if rule.quantile is None or not one.row or one.basis != "itself":
        return ""
    if one.row["status"] == "open_bucket":
        return f", and it may lie in the open last bucket, {remedy}" if one.has_a_bound else f", {remedy}"
    low, high = one.row["control_low"], one.row["control_high"]
    margin = rule.margin_abs or abs(low) * (rule.margin or 0) / 100
    if one.row["status"] != "approximate" or not high - low > margin:
        return ""
    wider = "" if rule.is_primary else ", which is wider than the margin"
    return f", and the buckets place the control only within {amount(low)} to {amount(high)}{wider}, {remedy}"


def _subject(one: Evidence, segment: str | None) -> str:
    return f"the {'primary metric' if one.rule.is_primary else 'guardrail'}, {place(one, segment)},"


def place(one: Evidence, segment: str | None) -> str:
    """What a rule is about, as in "load_ms at P90"."""
    rule = one.rule
    statistic = Statistic(one.row | {"statistic": rule.statistic, "threshold": rule.threshold})
    part = f"in the {statistic.noun}" if rule.quantile is None else f"at {level_name(rule.quantile)}"
    where = "" if segment is None else f" where {label(str(rule.by))} is '{label(segment)}'"
    return f"{label(rule.metric)} {part}{where}"


def _basis(one: Evidence) -> str:
    """What stands in for a tied percentile, to go before the figures."""
    if one.basis == "itself":
        return ""
    if one.basis == "interpolated":
        return "many events share its value, so it is interpolated between the values, where "
    base, value = (amount(100 * one.row[f"{arm}_value"], digits=3) + "%" for arm in ("control", "treatment"))
    if one.basis == "share_nonzero":
        return (
            f"the percentile is zero, so the share of events above zero is judged ({base} to {value}), where "
        )
    bound, end = ("at least", "largest") if one.is_upper_limit else ("at most", "smallest")
    return (
        f"events pile up at the {end} value, so the percentile is only {bound} {amount(one.limit)} "
        f"and the share of events there is judged ({base} to {value}), where "
    )


def _figures(one: Evidence) -> list[str]:
    """The estimate, and the low and the high end of its interval, on the scale of the margin."""
    row = one.row
    if has_percent(row) and (one.rule.margin_abs is None or one.percent_margin is not None):
        return [percent(row[f"pct_diff{end}"]) for end in ("", "_low", "_high")]
    return [amount(row[f"abs_diff{end}"], digits=3, signed=True) for end in ("", "_low", "_high")]


def _size(one: Evidence) -> str:
    """The scorecard has its interval."""
    return f"{_basis(one)}the change is {estimate_or_bounds(*_figures(one))}"
