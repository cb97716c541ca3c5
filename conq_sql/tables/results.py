"""What an analysis and an A/A check hold. conq_sql/result.py adds the ways to show them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from conq_sql.tables.columns import Columns, Row, row_count, to_pandas, to_rows
from conq_sql.tables.effects import DECISION_COLUMNS, TIMELINE_COLUMNS, blank_effects


@dataclass(frozen=True, repr=False, eq=False)
class ResultTables:
    effects: Columns
    alpha: float
    method: str
    health: list[Row] = field(default_factory=list)
    # Per metric, "lower" or "higher". A metric that is absent has not said which is better.
    better: Mapping[str, str] = field(default_factory=dict)
    # The CDF table behind the effects; `infer` takes it to try other levels without the events.
    cdf: Columns = field(default_factory=dict)
    # Remarks on the run that belong to no health check, such as how a file was read.
    notes: list[str] = field(default_factory=list)
    # The last day counted, for results from dbt or as of an earlier day.
    as_of: str = ""
    # The means and shares, by column.
    mean_table: Columns = field(default_factory=dict)
    # Per metric: what its values are in, and how it sums up a unit's events. Most have neither.
    value_units: Mapping[str, str] = field(default_factory=dict)
    per_unit: Mapping[str, str] = field(default_factory=dict)
    # The timeline and the verdicts, by column.
    timeline_table: Columns = field(default_factory=lambda: blank_effects(0, TIMELINE_COLUMNS))
    decision_table: Columns = field(default_factory=lambda: blank_effects(0, DECISION_COLUMNS))
    # The CDF table as of each day; `infer` takes it as `timeline_cdf`.
    timeline_cdf: Columns = field(default_factory=dict)
    # Those of the notes that the findings rest on, such as that the rows are independent.
    assumptions: list[str] = field(default_factory=list)
    # By experiment and metric, the last day of those that were not counted up to `as_of`.
    lagging: Mapping[tuple[str, str], str] = field(default_factory=dict)
    # By experiment, why it has no verdict although it should.
    without_verdict: Mapping[str, str] = field(default_factory=dict)
    # Those of the notes that must not be missed, such as that the results are out of date.
    alerts: list[str] = field(default_factory=list)

    @property
    def timeline(self) -> list[Row]:
        """One dict per treatment, metric, day, and key quantile or statistic: the result as of that day."""
        return to_rows(self.timeline_table)

    @property
    def decisions(self) -> list[Row]:
        """One dict per treatment of an experiment with a primary or guardrails: its verdict and reason."""
        return to_rows(self.decision_table)

    @property
    def means(self) -> list[Row]:
        """One dict per treatment, metric, segment and statistic: the mean or the ratio, and each share."""
        return to_rows(self.mean_table)

    @property
    def weighted(self) -> set[str]:
        """The metrics of sampled rows. Without the CDF table, the health table's weights tell."""
        if "is_weighted" not in self.cdf:
            return {row["metric"] for row in self.health if row["measure"] == "events" and row.get("gap")}
        return set(self.cdf["metric"][self.cdf["is_weighted"] == 1])

    def __len__(self) -> int:
        return row_count(self.effects)

    def to_dicts(self) -> list[Row]:
        """One dict per treatment, metric, segment and level. A missing number is None.

        A ratio has no levels, and is in `means`.
        """
        return to_rows(self.effects)

    def to_pandas(self) -> Any:
        """The effects as a pandas DataFrame. A missing number is `pandas.NA`."""
        return to_pandas(self.effects)


@dataclass(frozen=True, repr=False, eq=False)
class AATables:
    rates: Columns
    alpha: float
    # The health rows that count what was left out, and remarks on how the input was read.
    health: list[Row]
    notes: list[str]
    mean_rates: Columns = field(default_factory=dict)

    @property
    def means(self) -> list[Row]:
        """The same rates for the mean and each share."""
        return to_rows(self.mean_rates)

    def to_dicts(self) -> list[Row]:
        """The rates as dicts. A missing number is None."""
        return to_rows(self.rates)

    def to_pandas(self) -> Any:
        """The rates as a pandas DataFrame. A missing number is `pandas.NA`."""
        return to_pandas(self.rates)
