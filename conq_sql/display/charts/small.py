"""A small chart of one of several segments, on an axis that they share."""

from collections.abc import Sequence

from conq_sql.display.charts.effect import effect_chart, natural_scale
from conq_sql.display.charts.means import mean_chart
from conq_sql.display.charts.parts import VegaSpec
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding


def small_chart(finding: Finding, among: Sequence[Comparison]) -> VegaSpec:
    if any(each.leads_with_means for each in among):
        return mean_chart(finding, among=among)
    is_in_percent = all(natural_scale(each) == "pct" for each in among)
    return effect_chart(finding, finding.alpha, "pct" if is_in_percent else "abs", among=among)
