"""The macros that `conq init` calls in a running dbt, with their types."""

from collections.abc import Sequence
from typing import TypedDict

from conq_sql.job.macros import Config, Facade


class Sample(TypedDict):
    table: Config
    where: str | None
    rows: int


class SurveyMacros(Facade):
    def table(self, spec: Config, flag: str) -> Config:
        return dict(self._find("surveyed_table")(spec, flag))

    def described_by_query(self, table: Config) -> Config:
        return dict(self._find("described_by_query")(table))

    def pseudocolumns(self) -> list[str]:
        return list(self._find("pseudocolumns")())

    def type_kind(self, type_name: str) -> str | None:
        """One of "boolean", "duration", "timestamp", "text" and "number"; none for any other type."""
        kind: str | None = self._find("value_kind")(type_name) or self._find("day_kind")(type_name)
        return kind

    def column_sql(self, table: Config, name: str) -> str:
        return self._sql("column_sql", table, name)

    def parameter_value(self, column: str, key: str, *, is_number: bool) -> str | None:
        sql: str | None = self._find("parameter_value")(column, key, is_number)
        return sql

    def time_from_text(self, column: str) -> str:
        return self._sql("time_from_text", column)

    def filter_on_labels(self, table: Config, name: str, labels: Sequence[str]) -> str:
        return self._sql("filter_on_labels", table, name, labels)

    def column_counts(self, sample: Sample, columns: list[str], kinds: Sequence[str]) -> str:
        return self._sql("column_counts", sample, columns, kinds)

    def filled_by_label(self, sample: Sample, column: str, others: list[str], most: int) -> str:
        return self._sql("filled_by_label", sample, column, others, most)

    def units_by_arm(
        self, sample: Sample, experiment: str | None, variant: str, unit: str | None, most: int
    ) -> str:
        return self._sql("units_by_arm", sample, experiment, variant, unit, most)

    def ids_in_one_arm(self, sample: Sample, experiment: str | None, variant: str, id_sql: str) -> str:
        return self._sql("ids_in_one_arm", sample, experiment, variant, id_sql)

    def shared_ids(self, first: Sample, first_id: str, second: Sample, second_id: str) -> str:
        return self._sql("shared_ids", first, first_id, second, second_id)
