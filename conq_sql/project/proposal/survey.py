"""Asks a warehouse for counts over the first rows of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from conq_sql.errors import ConqError, is_interruption
from conq_sql.job.macros import Config
from conq_sql.job.survey_macros import Sample, SurveyMacros
from conq_sql.project.connection import Warehouse
from conq_sql.project.proposal.columns import Column, columns_of
from conq_sql.tables.columns import Row, to_rows

SAMPLE_ROWS = 200_000
_MOST_LABELS = 2_000
# Some engines sort or copy the rows once for each distinct count of a query.
_COLUMNS_IN_A_QUERY = 25


@dataclass(frozen=True)
class Survey:
    warehouse: Warehouse
    macros: SurveyMacros
    # The table's `model` or `source` key.
    spec: Config
    table: Config
    where: str | None = None

    @property
    def label(self) -> str:
        return str(self.table["label"]).removeprefix("source ")

    @property
    def rows(self) -> int:
        return self._counts[0]

    @property
    def columns(self) -> list[Column]:
        """Those that conq can use, and that have a value in the sample."""
        return self._counts[1]

    @property
    def unread_columns(self) -> list[Column]:
        """Arrays, JSON, and any column that the warehouse would not count."""
        return [column for column in self._all_columns if column.kind == "nested"] + self._counts[2]

    def only(self, column: Column, labels: Sequence[str]) -> "Survey":
        return replace(self, where=self.filter_on(column, labels))

    def filter_on(self, column: Column, labels: Sequence[str]) -> str:
        return self.macros.filter_on_labels(self.table, column.key, labels)

    def filled_by_label(self, column: Column, others: Sequence[Column] = ()) -> dict[str, set[Column]]:
        """A column's labels, the commonest first, each with the other columns that its rows fill."""
        select = self.macros.filled_by_label(
            self._sample, column.sql, [one.sql for one in others], _MOST_LABELS
        )
        rows = sorted(self._fetch(select), key=lambda row: (-row["row_count"], row["label_text"]))
        return {
            row["label_text"]: {one for number, one in enumerate(others, 1) if row[f"filled_{number}"]}
            for row in rows
        }

    def arms(
        self, experiment: Column | None, variant: Column, unit: Column | None
    ) -> dict[str, dict[str, int]]:
        """By experiment, each arm's units."""
        columns = experiment.sql if experiment else None, variant.sql, unit.sql if unit else None
        found: dict[str, dict[str, int]] = {}
        rows = self._fetch(self.macros.units_by_arm(self._sample, *columns, _MOST_LABELS))
        for row in sorted(rows, key=lambda row: (row["experiment_label"], row["arm_label"])):
            found.setdefault(row["experiment_label"], {})[row["arm_label"]] = int(row["unit_count"])
        return found

    def share_in_one_arm(self, experiment: Column | None, variant: Column, ids: Column) -> float:
        columns = experiment.sql if experiment else None, variant.sql, ids.sql
        [row] = self._fetch(self.macros.ids_in_one_arm(self._sample, *columns))
        return int(row["steady_count"]) / max(int(row["id_count"]), 1)

    def shared_ids(self, own: Column, other: "Survey", others: Column) -> int:
        [row] = self._fetch(self.macros.shared_ids(self._sample, own.sql, other._sample, others.sql))
        return int(row["shared_count"])

    @property
    def _sample(self) -> Sample:
        return {"table": self.table, "where": self.where, "rows": SAMPLE_ROWS}

    @cached_property
    def _all_columns(self) -> list[Column]:
        return list(columns_of(self.table, self.macros, self.warehouse.macros.dialect))

    @cached_property
    def _counts(self) -> tuple[int, list[Column], list[Column]]:
        """The sample's rows, the columns with their counts, and the columns that could not be counted."""
        [total] = self._fetch(self.macros.column_counts(self._sample, ["1"], []))
        if not total["row_count"]:
            raise ConqError(f"{self.label} has no rows to look at. Load some, and run conq init again.")
        usable = [column for column in self._all_columns if column.kind not in ("nested", "other")]
        parts = [usable[first:][:_COLUMNS_IN_A_QUERY] for first in range(0, len(usable), _COLUMNS_IN_A_QUERY)]
        counted, refused = list[Column](), list[Column]()
        while parts:
            part = parts.pop(0)
            sql, kinds = [column.sql for column in part], [column.kind for column in part]
            try:
                counted += _with_counts(
                    part, self._fetch(self.macros.column_counts(self._sample, sql, kinds))[0]
                )
            except ConqError:
                # A role may not read one column, or an adapter may give an array the type of its items.
                if part[1:]:
                    parts[:0] = part[: len(part) // 2], part[len(part) // 2 :]
                else:
                    refused += part
        if not counted:
            raise ConqError(
                f"{self.label} has no readable column of text, numbers or times. Make a model with some."
            )
        return int(total["row_count"]), counted, refused

    def _fetch(self, select: str) -> list[Row]:
        try:
            return list(to_rows(self.warehouse.fetch(select)))
        except Exception as error:  # Each adapter and each driver has its own.
            if is_interruption(error):
                raise
            raise ConqError(
                f"Cannot read a sample of {self.label}: {' '.join(str(error).split())[:500]}\n"
                "Check that this target can select from it. If it needs a filter on its partitions, give "
                "conq init a view of its last days."
            ) from None


def _with_counts(columns: Sequence[Column], row: Row) -> Iterator[Column]:
    for number, column in enumerate(columns, 1):
        if filled := int(row[f"filled_{number}"]):
            lowest, highest = (_end(row[f"{end}_{number}"], column) for end in ("lowest", "highest"))
            distinct = int(row[f"distinct_{number}"])
            yield replace(column, filled=filled, distinct=distinct, lowest=lowest, highest=highest)


def _end(value: Any, column: Column) -> float | str | None:
    if value is None or column.kind not in ("number", "text"):
        return None
    return float(value) if column.kind == "number" else str(value)
