"""The words that let a chart stand alone, on a slide or in a chat."""

import textwrap
from collections.abc import Sequence

from conq_sql.display.charts import palette
from conq_sql.display.charts.parts import VegaSpec
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.gain import gain
from conq_sql.display.text.remarks import Remark, at_most
from conq_sql.display.text.values import confidence, printable, sentence
from conq_sql.display.text.vocabulary import status_words

# The characters in a line under a title.
LINE = 120
_MOST_WARNINGS = 3


def title(heading: str, paragraphs: Sequence[str], size: int = 18) -> VegaSpec:
    return {
        "text": textwrap.wrap(heading, 75 if size >= 18 else 50),
        "subtitle": [line for text in paragraphs for line in textwrap.wrap(text, LINE)],
        **{"anchor": "start", "color": palette.INK, "fontSize": size, "offset": 12},
        **{
            "subtitleColor": palette.MUTED,
            "subtitleFontSize": 12,
            "subtitleLineHeight": 17,
            "subtitlePadding": 8,
        },
    }


def finding_title(finding: Finding, warnings: Sequence[str], remarks: Sequence[str]) -> VegaSpec:
    each = finding.comparison
    lines = [*(statistic.line(finding.alpha) for statistic in each.statistics), gain(each)]
    means = " ".join(f"{sentence(line)}." for line in lines if line)
    return title(sentence(finding.text), [each.full_title, *warnings, means, *remarks])


def warnings_beside(each: Comparison, warnings: Sequence[Remark]) -> list[str]:
    own = [
        one.text
        for one in warnings
        if one.concerns(each.experiment, each.metric, each.control, each.treatment)
    ]
    return [f"Warning: {printable(text)}" for text in at_most(own, _MOST_WARNINGS)]


def mean_key(finding: Finding) -> str:
    is_tested = finding.comparison.statistics[0].is_tested
    return f"Lines: each arm's {confidence(finding.alpha)} confidence interval." if is_tested else ""


def effect_key(finding: Finding) -> str:
    each = finding.comparison
    shading = (
        f"Dark grey: {confidence(finding.alpha)} confidence interval at each percentile. "
        "Light grey: band for the whole curve."
    )
    marked = [status_words(status, each.noun) for status in dict.fromkeys(each["status"]) if status != "ok"]
    diamonds = f"Diamonds: {', '.join(marked)}."
    return " ".join([shading] * bool(each.tested.any()) + [diamonds] * bool(marked))
