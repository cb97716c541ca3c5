"""One comparison's part of the report: its key figures, its statuses and its charts."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from conq_sql.display.charts import details
from conq_sql.display.charts.data import points
from conq_sql.display.charts.effect import Scale, effect_chart, natural_scale
from conq_sql.display.charts.means import mean_chart
from conq_sql.display.charts.parts import VegaSpec, whole
from conq_sql.display.charts.timeline import timeline_chart
from conq_sql.display.text.cells import event_counts, full_cells
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.details import remarks_on
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.scores import Score, scores
from conq_sql.display.text.segments import Contrast
from conq_sql.display.text.values import cap_amount, sentence, with_unit
from conq_sql.display.text.vocabulary import is_duration
from conq_sql.inference import STATUSES
from conq_sql.tables.columns import Row
from conq_sql.tables.plans import Rule
from conq_sql.tables.statistics import CAPPED


@dataclass(eq=False)
class Panel:
    anchor: str
    finding: Finding
    alpha: float
    # For a segment: the whole population's panel, and the segments that share its axis.
    parent: "Panel | None" = None
    among: list[Comparison] = field(default_factory=list)
    # For a whole population: its segments, by dimension.
    segments: dict[str, list["Panel"]] = field(default_factory=dict)
    contrasts: dict[str, Contrast] = field(default_factory=dict)
    # Also for a whole population: its experiment's rules, and its rows of the timeline.
    rules: tuple[Rule, ...] = ()
    days: list[Row] = field(default_factory=list)

    @property
    def comparison(self) -> Comparison:
        return self.finding.comparison

    @property
    def scale(self) -> Scale:
        return natural_scale(self.comparison)

    @property
    def events(self) -> str:
        return ". ".join([event_counts(self.comparison), *map(sentence, remarks_on(self.comparison))])

    @cached_property
    def scores(self) -> list[Score]:
        return scores(self.finding, self.rules)

    def gloss(self, score: Score) -> str:
        top = (
            "slowest" if self.finding.better == "lower" and is_duration(self.comparison.metric) else "highest"
        )
        return {"P50": ", the median", "P90": f", {top} 10%", "P99": f", {top} 1%"}.get(score.level, "")

    @cached_property
    def timelines(self) -> list[tuple[Score, VegaSpec]]:
        charts = ((score, timeline_chart(score, self.days)) for score in self.scores if self.days)
        return [(score, whole(chart)) for score, chart in charts if chart]

    @property
    def daily_caps(self) -> str:
        """Empty unless the cap varies by day."""
        caps = sorted({row["threshold"] for row in self.days if row["statistic"] == CAPPED.name})
        if len(caps) < 2:
            return ""
        least, most = (with_unit(cap_amount(cap), self.comparison.value_unit) for cap in (caps[0], caps[-1]))
        return f"Each day has its own cap, from {least} to {most}."

    def statuses(self) -> list[tuple[str, str, str]]:
        """Each status that occurs, with its levels and its meaning."""
        each, column = self.comparison, self.comparison["status"]
        places = (
            []
            if each.shows_means
            else [(status, each.ranges(column == status)) for status in dict.fromkeys(column)]
        )
        places += [
            (one.row["status"], one.name)
            for one in each.statistics
            if each.shows_means or one.row["status"] not in column
        ]
        return [(status, place, STATUSES[status]) for status, place in places if status != "ok"]

    @cached_property
    def charts(self) -> dict[str, VegaSpec]:
        """Those that have something to show."""
        each, charts = self.comparison, {}
        if each.shows_means:
            small = {"small": whole(mean_chart(self.finding, among=self.among))} if self.among else {}
            return {"effect": whole(mean_chart(self.finding)), **small}
        if any(self._has(f"{self.scale}_diff{end}") for end in ("", "_low", "_high")):
            charts["effect"] = effect_chart(self.finding, self.alpha, self.scale)
            if self.among:
                charts["small"] = effect_chart(self.finding, self.alpha, self.scale, among=self.among)
        if self.scale == "abs" and self._has("pct_diff"):
            charts["percent"] = effect_chart(self.finding, self.alpha, "pct", among=[each])
        if self._has("control_value") or self._has("treatment_value"):
            charts["arms"] = details.arms_chart(each)
        if self._has("p_value"):
            charts["p_values"] = details.p_value_chart(each, self.alpha)
        if self._has("pct_diff_se"):
            charts["change_error"] = details.change_error_chart(each)
        if self._has("control_cdf_se") or self._has("treatment_cdf_se"):
            charts["share_error"] = details.share_error_chart(each)
        return {name: whole(chart) for name, chart in charts.items()}

    def payload(self) -> dict[str, Any]:
        """What the page's script needs to draw the charts and fill the table."""
        charts = self.charts | {f"days{number}": chart for number, (_, chart) in enumerate(self.timelines)}
        if self.comparison.is_ratio:
            return {"columns": {"x": []}, "headings": [], "charts": charts}
        headings = list(full_cells(self.comparison, 0, self.alpha))
        return {"columns": points(self.finding, self.alpha), "headings": headings, "charts": charts}

    def _has(self, column: str) -> bool:
        return bool(np.isfinite(self.comparison[column]).any())
