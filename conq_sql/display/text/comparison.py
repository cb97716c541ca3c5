"""The results cut into comparisons: one treatment against its control, on one metric and segment."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conq_sql.display.text.daily_view import as_read_daily, day_words
from conq_sql.display.text.statistics import DIFFERENCES, VALUES, Statistic, is_ratio, statistics_of
from conq_sql.display.text.values import Decimals, label, level_name, listed, with_unit
from conq_sql.display.text.vocabulary import UNIT, is_duration
from conq_sql.tables.columns import Columns, Row, records
from conq_sql.tables.effects import blank_effects
from conq_sql.tables.health import unit_nouns
from conq_sql.tables.keys import COMPARISON_KEY, DEFAULT_EXPERIMENT, OVERALL
from conq_sql.tables.results import ResultTables

# Levels further apart than one percentile do not speak for those between them.
_WIDEST_STEP = 0.01 + 1e-9
_MOST_RANGES = 5
_MOSTLY, _HALF = 0.9, 0.5


@dataclass(frozen=True, eq=False)
class Comparison:
    experiment: str
    metric: str
    dimension: str
    segment: str
    control: str
    treatment: str
    # The comparison's rows of the effects table, by rising quantile. A ratio has none.
    levels: Columns
    statistics: list[Statistic]
    # What its values are in, and whether each stands for a unit rather than an event.
    value_unit: str = ""
    is_per_unit: bool = False
    is_weighted: bool = False
    # What its units are called, and whether it has phases but no `stratify_by`.
    noun: str = UNIT
    has_phases_alone: bool = False

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.levels[column]

    def shared(self, column: str) -> Any:
        """From a column that is the same in all its rows."""
        return self.statistics[0].row[column] if self.is_ratio else self[column][0]

    @property
    def is_overall(self) -> bool:
        return self.dimension == self.segment == OVERALL

    @property
    def title(self) -> str:
        experiment = "" if self.experiment == DEFAULT_EXPERIMENT else f"{label(self.experiment)} / "
        return f"{experiment}{label(self.metric)}: {label(self.treatment)} vs {label(self.control)}"

    @property
    def population(self) -> str:
        return OVERALL if self.is_overall else f"{label(self.dimension)} = {label(self.segment)}"

    @property
    def full_title(self) -> str:
        return self.title if self.is_overall else f"{self.title}, {self.population}"

    @property
    def day(self) -> str:
        """As in "day 6 of 14"; empty without a plan."""
        return day_words(self.shared("day_number"), self.shared("planned_days"))

    def written(self, value: float) -> str:
        return with_unit(self._decimals.value(value), self.value_unit)

    def write_difference(self, difference: float) -> str:
        return with_unit(self._decimals.difference(difference), self.value_unit)

    @cached_property
    def _decimals(self) -> Decimals:
        return Decimals.suiting(
            *(np.concatenate([self[name] for name in names]).tolist() for names in (VALUES, DIFFERENCES))
        )

    @property
    def is_time(self) -> bool:
        """A ratio of two times is none."""
        return not self.is_ratio and is_duration(f"{self.metric} {self.value_unit}")

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.shared("warnings"))

    @property
    def curve_p_value(self) -> float:
        return float(np.fmin.reduce(self["curve_p_value"]))

    @property
    def tested(self) -> NDArray[np.bool_]:
        """The levels that have an interval and a p-value."""
        tested: NDArray[np.bool_] = np.isfinite(self["p_value"])
        return tested

    @property
    def has_intervals(self) -> bool:
        return self.statistics[0].is_tested if self.is_ratio else bool(self.tested.any())

    @property
    def zeros(self) -> NDArray[np.bool_]:
        """The levels at which both arms are zero."""
        zeros: NDArray[np.bool_] = (self["control_value"] == 0) & (self["treatment_value"] == 0)
        return zeros

    @property
    def is_rate(self) -> bool:
        return any(statistic.is_rate for statistic in self.statistics)

    @property
    def is_ratio(self) -> bool:
        return any(statistic.is_ratio for statistic in self.statistics)

    @property
    def is_histogram(self) -> bool:
        return any(statistic.row.get("value_kind") == "histogram" for statistic in self.statistics)

    @property
    def is_one_number(self) -> bool:
        """Whether its one statistic says everything."""
        return self.is_rate or self.is_ratio

    @cached_property
    def moves_in_steps(self) -> bool:
        """Whether so many values are equal, as with small counts, that the mean is the better guide."""
        return (
            bool(self.statistics)
            and not self.shows_means
            and bool((self["status"] == "tied").mean() >= _HALF)
        )

    @property
    def leads_with_means(self) -> bool:
        return self.shows_means or self.moves_in_steps

    @cached_property
    def shows_means(self) -> bool:
        """Whether its quantiles say so little that tables and charts show its mean and shares instead."""
        return self.is_one_number or (bool(self.statistics) and self.zeros.mean() >= _MOSTLY)

    def runs(self, chosen: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
        """The chosen rows, split wherever a level between them is not chosen or was not computed."""
        rows = np.flatnonzero(chosen)
        breaks = (np.diff(rows) > 1) | (np.diff(self["quantile"][rows]) > _WIDEST_STEP)
        return np.split(rows, np.flatnonzero(breaks) + 1) if len(rows) else []

    def ranges(self, chosen: NDArray[np.bool_]) -> str:
        """The chosen levels in words, such as "P20-P49 and P95"."""
        ends = [[level_name(level) for level in self["quantile"][run[[0, -1]]]] for run in self.runs(chosen)]
        if len(ends) > _MOST_RANGES:
            return f"{chosen.sum()} percentiles between {ends[0][0]} and {ends[-1][1]}"
        return listed("-".join(dict.fromkeys(pair)) for pair in ends)

    def key_rows(self, wanted: tuple[float, ...]) -> list[int]:
        """The rows nearest the wanted levels; every row when there are no more than those."""
        quantiles = self["quantile"]
        if len(quantiles) <= len(wanted):
            return list(range(len(quantiles)))
        return sorted({int(np.abs(quantiles - level).argmin()) for level in wanted})


def comparisons(result: ResultTables) -> list[Comparison]:
    """Every comparison, in the order of the table."""
    effects = as_read_daily(result.effects, result.alpha) if len(result) else blank_effects(0)
    rows_of: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*(effects[name].tolist() for name in COMPARISON_KEY), strict=True)):
        rows_of.setdefault(key, []).append(row)
    means: dict[tuple[str, ...], list[Row]] = {}
    for mean in records(as_read_daily(result.mean_table, result.alpha)):
        means.setdefault(tuple(mean[name] for name in COMPARISON_KEY), []).append(mean)
    ratios = {key for key, rows in means.items() if is_ratio(rows[0])}
    weighted, nouns, found = result.weighted, unit_nouns(result.health), []
    stratified = {
        (row["experiment"], row["metric"]) for row in result.health if row["measure"] == "mix_shift"
    }
    checked = {row["experiment"] for row in result.health if row["measure"] == "events"}
    # Only the means have a place for every comparison.
    for key in dict.fromkeys([*means, *rows_of]) if ratios else rows_of:
        rows = np.array([] if key in ratios else rows_of[key], dtype=int)
        rising = rows[np.argsort(effects["quantile"][rows])]
        levels = {name: values[rising] for name, values in effects.items() if name not in COMPARISON_KEY}
        # Where both arms are in a histogram's open bucket, nothing is known and so nothing was tested.
        is_unbounded = np.isnan(levels["abs_diff_low"]) & np.isnan(levels["abs_diff_high"])
        levels["p_value"][is_unbounded & (levels["status"] == "open_bucket")] = np.nan
        names = dict(zip(COMPARISON_KEY, key, strict=True))
        value_unit = result.value_units.get(names["metric"], "")
        found.append(
            Comparison(
                **names,
                levels=levels,
                statistics=statistics_of(means[key], value_unit) if key in means else [],
                value_unit=value_unit,
                is_per_unit=names["metric"] in result.per_unit,
                is_weighted=names["metric"] in weighted,
                noun=nouns.get(names["experiment"], UNIT),
                has_phases_alone=names["experiment"] in checked and key[:2] not in stratified,
            )
        )
    return found
