"""How a metric was measured, and what it can detect: the remarks that stand below its figures."""

import math

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.gain import gain
from conq_sql.display.text.mix import share_words, unstratified_words
from conq_sql.display.text.scores import scores
from conq_sql.display.text.values import listed, size
from conq_sql.inference.false_positives import POWER
from conq_sql.inference.outlook import detectable_rise


def remarks_on(each: Comparison) -> list[str]:
    return [
        words
        for words in (share_words(each), *kind_words(each), gain(each), unstratified_words(each))
        if words
    ]


def kind_words(each: Comparison) -> list[str]:
    """For a metric that is not made of plain events."""
    kinds = {
        "the rows are a sample, and each is weighted by the events that it stands for": each.is_weighted,
        "the values come from a histogram's buckets, so the percentiles are approximate": each.is_histogram,
        "this is a ratio of two sums, so it has no percentiles": each.is_ratio,
        "many values are equal, so the percentiles move in whole steps and the mean is the better guide": (
            each.moves_in_steps
        ),
    }
    return [words for words, applies in kinds.items() if applies]


def detectable_words(finding: Finding) -> str:
    """Of a whole population with no clear difference. Empty otherwise."""
    if finding.differs or not finding.comparison.is_overall:
        return ""
    parts = []
    for score in scores(finding):
        alpha = score.row["sequential_alpha"] if score.row["sequential_alpha"] > 0 else finding.alpha
        if math.isfinite(rise := detectable_rise(score.row, alpha)) and rise > 0:
            place = f"in the {score.statistic.noun}" if score.statistic else f"at {score.level}"
            parts.append(f"{size(rise)} {place}")
    return f"these data can detect a change of {listed(parts)} with {POWER:.0%} power" if parts else ""
