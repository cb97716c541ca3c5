"""One comparison's part of the report: its key figures, its statuses and its charts."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from conq_sql.display.charts import data, details, means, timeline
from conq_sql.display.charts.captions import effect_key, mean_key
from conq_sql.display.charts.effect import Scale, effect_chart, natural_scale
from conq_sql.display.charts.parts import VegaSpec
from conq_sql.display.charts.small import small_chart
from conq_sql.display.text.anchors import comparison_anchor
from conq_sql.display.text.cells import event_counts
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.measurement import detectable_words, remarks_on
from conq_sql.display.text.scores import Score, scores
from conq_sql.display.text.segments import Contrast
from conq_sql.display.text.story import Story
from conq_sql.display.text.values import cap_amount, confidence, label, sentence, with_unit
from conq_sql.display.text.vocabulary import with_noun
from conq_sql.inference import STATUSES
from conq_sql.tables.columns import Row
from conq_sql.tables.statistics import CAPPED


class Chart(NamedTuple):
    title: str
    spec: VegaSpec
    # What its marks mean, for a saved picture.
    key: str = ""
    # The fields of its rows that its CSV file has, and the statistic that they are of if they do not say.
    saved: tuple[str, ...] = data.SAVED
    statistic: str = ""


@dataclass(eq=False)
class Panel:
    finding: Finding
    story: Story
    anchor: str
    # For a segment: the whole population's panel, and the segments that share its axis.
    parent: "Panel | None" = None
    among: list[Comparison] = field(default_factory=list)
    # For a whole population: its segments by dimension, and its rows of the timeline.
    segments: dict[str, list["Panel"]] = field(default_factory=dict)
    contrasts: dict[str, Contrast] = field(default_factory=dict)
    days: list[Row] = field(default_factory=list)

    @property
    def comparison(self) -> Comparison:
        return self.finding.comparison

    @property
    def scale(self) -> Scale:
        return natural_scale(self.comparison)

    @property
    def hides_the_curve(self) -> bool:
        """One that moves in steps and shows no change is all spikes, so it goes among the diagnostics."""
        return self.comparison.moves_in_steps and not self.finding.signs.any()

    @property
    def remarks(self) -> list[str]:
        power = "" if self.story.has_rule_on(self.finding) else detectable_words(self.finding)
        said = [event_counts(self.comparison), *remarks_on(self.comparison), power]
        return [f"{sentence(words)}." for words in said if words]

    @cached_property
    def scores(self) -> list[Score]:
        each = self.comparison
        return scores(self.finding, self.story.rule_states(each.treatment) if each.is_overall else {})

    def dimension_anchor(self, dimension: str) -> str:
        return comparison_anchor(self.comparison, by=dimension)

    @cached_property
    def timelines(self) -> dict[str, tuple[Score, VegaSpec]]:
        """By the name of the chart."""
        charts = ((score, timeline.timeline_chart(score, self.days)) for score in self.scores if self.days)
        return {f"days{number}": (score, chart) for number, (score, chart) in enumerate(charts) if chart}

    @property
    def daily_caps(self) -> str:
        """Empty unless the cap varies by day."""
        caps = sorted({row["threshold"] for row in self.days if row["statistic"] == CAPPED.name})
        if len(caps) < 2:
            return ""
        least, most = (with_unit(cap_amount(cap), self.comparison.value_unit) for cap in (caps[0], caps[-1]))
        return f"Each day has its own cap, from {least} to {most}."

    def statuses(self) -> list[tuple[str, str, str]]:
        """Each status that occurs, with its percentiles and its meaning."""
        each, column = self.comparison, self.comparison["status"]
        places = [
            (status, each.ranges(column == status))
            for status in dict.fromkeys(column)
            if not (each.shows_means or (self.hides_the_curve and status == "tied"))
        ]
        places += [
            (one.row["status"], one.name)
            for one in each.statistics
            if each.shows_means or one.row["status"] not in column
        ]
        return [
            (status, place, with_noun(STATUSES[status], each.noun))
            for status, place in places
            if status != "ok"
        ]

    @cached_property
    def charts(self) -> dict[str, Chart]:
        """Those that have something to show."""
        each, charts = self.comparison, {}
        if each.leads_with_means:
            charts["mean"] = self._of_the_mean(means.mean_chart(self.finding))
        if not each.shows_means:
            charts |= self._of_the_percentiles()
        if self.among and charts.keys() & {"mean", "effect"}:
            small = small_chart(self.finding, self.among)
            charts["small"] = (
                self._of_the_mean(small) if "data" in small else charts["effect"]._replace(spec=small)
            )
        for name, (score, spec) in self.timelines.items():
            key = f"Each point counts all days so far. Grey: {confidence(self.finding.alpha)} interval."
            key += " Dashed line: the guardrail's margin." * bool(score.margins)
            charts[name] = Chart(f"{score.level}, day by day", spec, key, timeline.SAVED, score.level)
        return charts

    def _of_the_mean(self, spec: VegaSpec) -> Chart:
        name = self.comparison.statistics[0].name
        return Chart(f"{name} in each arm", spec, mean_key(self.finding), means.SAVED, name)

    def _of_the_percentiles(self) -> dict[str, Chart]:
        each, finding, alpha, charts = self.comparison, self.finding, self.finding.alpha, {}
        shading = effect_key(finding)
        arms = f"Dashed: {label(each.control)}. Solid: {label(each.treatment)}."
        if any(self._has(f"{self.scale}_diff{end}") for end in ("", "_low", "_high")):
            charts["effect"] = Chart(
                "Change at each percentile", effect_chart(finding, alpha, self.scale), shading
            )
        if self.scale == "abs" and self._has("pct_diff"):
            spec = effect_chart(finding, alpha, "pct", among=[each])
            charts["percent"] = Chart("Change in percent, where it is defined", spec, shading)
        if self._has("control_value") or self._has("treatment_value"):
            charts["arms"] = Chart("Percentiles in each arm", details.arms_chart(each), arms)
        if self._has("p_value"):
            spec = details.p_value_chart(each, alpha)
            charts["p_values"] = Chart(
                "p-value at each percentile", spec, f"Dotted: the significance level, {alpha}."
            )
        if self._has("pct_diff_se"):
            spec = details.change_error_chart(each)
            charts["change_error"] = Chart("Standard error of the change", spec, "In percentage points.")
        if self._has("control_cdf_se") or self._has("treatment_cdf_se"):
            spec = details.share_error_chart(each)
            charts["share_error"] = Chart("Standard error of the cumulative share", spec, arms)
        return charts

    def _has(self, column: str) -> bool:
        return bool(np.isfinite(self.comparison[column]).any())
