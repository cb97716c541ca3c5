"""The macros that Python calls, with their types. Each is described where it is defined."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, partial
from typing import Any, TypeVar

from conq_sql.job.renderer import Macro, renderer_for
from conq_sql.job.types import Exposures, HealthMeasure, InputTable, Job, Scan, Settings, Stage, Staged

# Keys and values as a user gives them, not yet checked.
Config = Mapping[str, Any]
# By experiment; see macros/state/timeline/schedules.sql.
Schedules = Mapping[str, Mapping[str, Any]]
Rows = Sequence[Sequence[Any]]
# Takes a stage's name and its SELECT, and returns what goes after FROM to read it.
Keep = Callable[[str, str], str]
Read = TypeVar("Read", Scan, Exposures)


class Facade:
    def __init__(self, find: Callable[[str], Macro]) -> None:
        """`find` gives a macro by its name, from conq's own renderer or from a running dbt."""
        self._find = find

    def _sql(self, name: str, *arguments: object) -> str:
        return str(self._find(name)(*arguments))


class Macros(Facade):
    def __init__(self, dialect: str, find: Callable[[str], Macro]) -> None:
        super().__init__(find)
        self.dialect = dialect
        self.health_measures = cache(self._health_measures)

    # Configuration

    def defaults(self) -> Config:
        return dict(self._find("defaults")())

    def limits(self) -> Config:
        return dict(self._find("limits")())

    def format_version(self) -> int:
        return int(self._find("format_version")())

    def sketch_setting_columns(self) -> list[str]:
        return list(self._find("sketch_setting_columns")())

    def _health_measures(self) -> Mapping[str, HealthMeasure]:
        return {name: HealthMeasure.of(one) for name, one in self._find("health_measures")().items()}

    def phases_advice(self, new_units: Sequence[Mapping[str, Any]]) -> dict[tuple[str, str], str]:
        """By experiment and metric, what to add to `split_changed`, from the health rows of new units."""
        names = self._find("new_units_columns")()
        advice = self._find("phases_advice")([[row[name] for name in names] for row in new_units])
        return {(experiment, metric): words for experiment, metric, words in advice}

    def day_mark(self) -> str:
        return self._sql("day_mark")

    def resolve_settings(self, given: Config) -> Settings:
        return Settings.of(self._find("resolve_settings")(given))

    def resolve_job(
        self,
        metrics: Sequence[Config],
        tables: Sequence[InputTable],
        exposures: Config | None,
        exposures_table: InputTable | None,
        experiments: Config,
        settings: Config,
        *,
        same_id_type: bool,
    ) -> Job:
        given = metrics, tables, exposures, exposures_table, experiments, settings
        return Job.of(self._find("resolve_job")(*given, same_id_type=same_id_type))

    def yaml_text(self, text: str) -> str:
        return str(self._find("yaml_text")(text))

    def unit_nouns(self) -> dict[str, list[str]]:
        return dict(self._find("unit_nouns")())

    def unit_noun(self, column: str) -> str:
        return str(self._find("unit_noun")(column))

    def small_gap_words(self) -> str:
        return str(self._find("small_gap_words")())

    def check_accepted(self, names: Sequence[str]) -> None:
        self._find("check_accepted")(names)

    def decision_rules(self, keys: Config, metrics: Sequence[Config]) -> str | None:
        self.check_accepted(self.as_list(keys.get("accept")))
        rules: str | None = self._find("decision_rules")(keys, metrics, "the verdict")
        if rules is None and keys.get("accept"):
            self._find("refuse_idle_accept")()
        return rules

    def with_ended_days(self, job: Job, today: int) -> Job:
        return Job.of(self._find("with_ended_days")(job, today))

    def in_one_arm(self, job: Job) -> Job:
        return Job.of(self._find("in_one_arm")(job))

    def aa_job(self, job: Job) -> Job:
        return Job.of(self._find("aa_job")(job))

    def value_kind(self, type_name: str) -> str | None:
        kind: str | None = self._find("value_kind")(type_name)
        return kind

    def row_keys(self) -> list[str]:
        return list(self._find("row_keys")())

    def measured_sql(self, scan: Scan) -> dict[str, str]:
        return dict(self._find("measured_sql")(scan))

    def with_numeric_values(self, scan: Scan, types: Mapping[str, str]) -> Scan:
        return Scan.of(self._find("with_numeric_values")(scan, types))

    def with_day_types(self, read: Read, types: Mapping[str, str]) -> Read:
        return type(read).of(self._find("with_day_types")(read, types))

    def check_samples(self, read: Scan | Exposures, fetch: Callable[[str], Rows]) -> None:
        self._find("check_samples")(read, fetch)

    def is_cut_by_time(self, job: Job) -> bool:
        return any(self._find("is_cut_by_time")(job, scan) for scan in job.scans)

    def with_counted_times(self, job: Job, cells: Mapping[str, str], fetch: Callable[[str], Rows]) -> Job:
        return Job.of(self._find("with_counted_times")(job, cells, fetch))

    def with_fixed_times(self, job: Job, fetch: Callable[[str], Rows]) -> Job:
        return Job.of(self._find("with_fixed_times")(job, fetch))

    def milliseconds(self, duration: str) -> str:
        return self._sql("milliseconds", duration)

    def as_list(self, given: object) -> list[Any]:
        return list(self._find("as_list")(given))

    def given_label(self, value: object) -> str:
        return self._sql("given_label", value)

    def matching_label(self, label: str, labels: Collection[str]) -> str:
        return self._sql("matching_label", label, labels)

    def find_column(self, table: InputTable, name: str) -> str | None:
        found: str | None = self._find("find_column")(table, name)
        return found

    def required_column(self, table: InputTable, name: str) -> str:
        return self._sql("required_column", table, name)

    # Refusals

    def suggestion(self, name: str, valid: Sequence[str]) -> str:
        return self._sql("suggestion", name, valid)

    def check_keys(self, given: Config, valid: Sequence[str], owner: str) -> None:
        self._find("check_keys")(given, valid, owner)

    def check_choice(self, name: str, value: object, choices: Sequence[str]) -> None:
        self._find("check_choice")(name, value, choices)

    def check_range(self, name: str, value: object, bounds: Sequence[float], *, whole: bool = True) -> None:
        self._find("check_range")(name, value, bounds, whole)

    def dimension_names_in(self, by: Any) -> list[str]:
        return list(self._find("dimension_names_in")(by))

    def by_entries(self, by: Any) -> dict[str, str | list[str]]:
        return dict(self._find("by_entries")(by))

    def crossed_names(self, table: InputTable, entry: str | list[str], exposures: InputTable) -> list[str]:
        return list(self._find("crossed_names")(table, entry, exposures))

    def has_days_since_exposure(self, scan: Scan) -> bool:
        return bool(self._find("has_days_since_exposure")(scan))

    def split_at_plus(self, text: str) -> list[str]:
        return list(self._find("split_at_plus")(text))

    def check_size(self, limit: str, count: int, owner: str) -> None:
        self._find("check_size")(limit, count, owner)

    # Stages

    def one_run_stages(self, job: Job) -> list[Stage]:
        return list(self._find("one_run_stages")(job))

    def one_run_inputs(self, job: Job, stage: Stage) -> list[Stage]:
        return list(self._find("one_run_inputs")(job, stage))

    def one_run_select(
        self, job: Job, stage: Stage, inputs: Mapping[str, str], cells: Mapping[str, str]
    ) -> str:
        return self._sql("one_run_select", job, stage, inputs, cells)

    def one_run_reads(
        self, countings: Sequence[tuple[Job, Sequence[Stage], Mapping[str, str]]]
    ) -> Mapping[str, Mapping[str, Any]]:
        return dict(self._find("one_run_reads")(countings))

    def with_adjusted_metrics_first(self, job: Job) -> Job:
        return Job.of(self._find("with_adjusted_metrics_first")(job))

    def staging_statements(self, table: str, select: str, *, is_temporary: bool) -> list[str]:
        return list(self._find("staging_statements")(table, select, is_temporary))

    def job_for_result(self, job: Job, result: str) -> Job:
        return Job.of(self._find("job_for_result")(job, result))

    def stages_for_result(self, job: Job, result: str) -> list[Stage]:
        return list(self._find("stages_for_result")(job, result))

    def result_select(self, job: Job, staged: Staged, result: str) -> str:
        return self._sql("result_select", job, staged, result)

    def unit_sketch_select(self, job: Job, staged: Staged) -> str:
        """Empty for a job without unit-level metrics."""
        return self._sql("union_all", self._find("unit_sketches")(job, staged, None))

    def health_parts(self, job: Job, staged: Staged) -> list[str]:
        return list(self._find("health_count_columns")(job, staged))

    def whole_sketch(self, job: Job, staged: Staged) -> str:
        return self._sql("whole_sketch", job, staged)

    def summed_sketch(self, job: Job, staged: Staged) -> str | None:
        return self._sql("summed_sketch", job, staged) if self._find("sums_its_sketch")(job) else None

    def packed_health_counts(self, job: Job, staged: Staged, parts: Sequence[str] | None = None) -> str:
        return self._sql("packed_health_counts", job, staged, None, parts)

    def health(self, job: Job, staged: Staged, schedules: Schedules) -> str:
        return self._sql("health", job, staged, None, schedules)

    def with_pre_sketch(self, sketch: str, pre_sketch: str | None) -> str:
        return self._sql("with_pre_sketch", sketch, pre_sketch)

    def job_cdf(
        self, job: Job, sketch: str, pre_sketch: str | None, schedules: Schedules, warnings: Rows
    ) -> str:
        return self._sql("job_cdf", job, sketch, pre_sketch, schedules, warnings)

    def aa_cdf(self, job: Job, sketch: str, first: int, count: int, treatment_share: float) -> str:
        return self._sql("aa_cdf", job, sketch, first, count, treatment_share)

    def standalone(self, job: Job, result: str) -> str:
        return self.whole_query(self._sql("standalone", job, result))

    def sketch_sizes(self, job: Job, sketch: str) -> str:
        return self._sql("sketch_sizes", job, sketch)

    def for_known_segments(self, job: Job, segments: int) -> Job:
        return Job.of(self._find("for_known_segments")(job, segments))

    def sketch_batches(
        self, job: Job, staged: Staged, fetch: Callable[[str], Rows] | None
    ) -> list[tuple[str, str | None]]:
        return list(self._find("sketch_batches")(job, staged, None, fetch))

    # Fetching the counts into a local DuckDB

    def stage_columns(self, job: Job, stage: str) -> Mapping[str, str]:
        return dict(self._find("stage_columns")(job, stage))

    def travelling_rows(self, job: Job, rows: str, columns: Mapping[str, str]) -> str:
        return self._sql("travelling_rows", job, rows, columns)

    def arrived_rows(self, rows: str, columns: Mapping[str, str]) -> str:
        return self._sql("arrived_rows", rows, columns)

    def warehouse_health_parts(self, *, with_units: bool) -> list[str]:
        return list(self._find("warehouse_health_parts")(with_units))

    def hash_method_select(self, settings: Settings) -> str:
        return self._sql("hash_method_select", settings)

    def stored_tallies(self, exposures: str) -> str:
        return self._sql("stored_tallies", exposures)

    # The timeline

    def daily_job(self, job: Job) -> Job:
        return Job.of(self._find("daily_job")(job))

    def loading_job(self, job: Job) -> Job:
        return Job.of(self._find("loading_job")(job))

    def built_stages(self, job: Job, built: Mapping[Stage, str]) -> Staged:
        return Staged.of(self._find("built_stages")(job, built))

    def schedule_select(self, job: Job, staged: Staged) -> str:
        return self._sql("schedule_select", job, staged)

    def schedules(self, job: Job, staged: Staged, rows: Rows, today: int) -> Schedules:
        return dict(self._find("schedules")(job, staged, rows, today))

    def timeline_batches(self, schedules: Schedules) -> list[Config]:
        days = {name: schedule["days"] for name, schedule in schedules.items()}
        return list(self._find("timeline_batches")(schedules, days))

    def final_warnings_select(self, job: Job, staged: Staged, batch: Config, keep: Keep) -> str | None:
        select: str | None = self._find("final_warnings_select")(job, staged, batch, _scratch(keep))
        return select

    def timeline_rows(self, job: Job, staged: Staged, batch: Config, warnings: Rows, keep: Keep) -> str:
        return self._sql("timeline_rows", job, staged, batch, warnings, _scratch(keep))

    # Power analysis

    def traffic_survey(self, job: Job, scan: Scan, first_day: int, last_day: int) -> str:
        return self._sql("traffic_survey", job, scan, first_day, last_day)

    def past_job(self, job: Job, scan: Scan, first_day: int, last_day: int, groups: int) -> Job:
        return Job.of(self._find("past_job")(job, scan, first_day, last_day, groups))

    def reading_days(self, job: Job, first_day: int, last_day: int) -> Job:
        return Job.of(self._find("reading_days")(job, first_day, last_day))

    def daily_growth(self, unit_days: str) -> str:
        return self._sql("daily_growth", unit_days)

    def in_one_bucket(self, sketch: str, day: int) -> str:
        return self._sql("in_one_bucket", sketch, day)

    def in_few_bins(self, sketch: str, edges: Mapping[str, Sequence[int]], days: Sequence[int]) -> str:
        return self._sql("in_few_bins", sketch, edges, days)

    def project_power(
        self, names: Sequence[str], keys: Config, experiments: Config, settings: Config
    ) -> Config:
        return dict(self._find("project_power")(names, keys, experiments, settings))

    # Pieces of SQL

    def whole_query(self, select: str) -> str:
        return self._sql("whole_query", select)

    def query_parts(self, select: str, most: int, table_name: str) -> list[tuple[str | None, str]]:
        return [(table, str(part)) for table, part in self._find("query_parts")(select, most, table_name)]

    def size_advice(self, error: str) -> str | None:
        advice: str | None = self._find("size_advice")(error)
        return advice

    def constant_rows(self, names: Sequence[str], rows: Rows) -> str:
        return self._sql("constant_rows", names, rows)

    def is_query(self, text: str) -> bool:
        return bool(self._find("is_query")(text))

    def input_item(self, table: InputTable) -> str:
        return self._sql("input_item", table)

    def quote_name(self, name: str) -> str:
        return self._sql("quote_name", name)

    def stored_case(self, name: str) -> str:
        return self._sql("stored_case", name)

    def id_text(self, sql: str) -> str:
        return self._sql("id_text", sql)

    def text_literal(self, text: str) -> str:
        return self._sql("text_literal", text)

    def text_list(self, texts: Sequence[str]) -> str:
        return self._sql("text_list", texts)

    def row_checksum(self, expressions: Sequence[str]) -> str:
        return self._sql("row_checksum", expressions)

    def float_literal(self, digits: str) -> str:
        return self._sql("float_literal", digits)

    def planner_settings(self) -> list[str]:
        return list(self._find("planner_settings")())

    # Writing through dbt, whose relations have no type of conq's

    def project_search(
        self, metric: str | None, experiment: object, by: Sequence[str | list[str]], settings: Config
    ) -> Config:
        return dict(self._find("project_search")(metric, experiment, by, settings))

    def empty_table_ddl(self, relation: object, columns: Mapping[str, str]) -> str:
        return self._sql("empty_table_ddl", relation, columns)

    def json_rows_select(self, json: str, columns: Mapping[str, str]) -> str | None:
        select: str | None = self._find("json_rows_select")(json, columns)
        return select

    def refill_table(
        self, relation: object, staged: object, columns: Mapping[str, str], existing: Sequence[str]
    ) -> list[str]:
        return list(self._find("refill_table")(relation, staged, columns, existing))

    def widened_columns(
        self, relation: object, names: Sequence[str], fetch: Callable[[str], Rows]
    ) -> list[str]:
        return list(self._find("widened_columns")(relation, names, fetch))

    def writable_view_select(self, relation: object) -> str | None:
        select: str | None = self._find("writable_view_select")(relation)
        return select

    def run_together(self, statements: Sequence[str]) -> None:
        self._find("run_together")(statements)


def _scratch(keep: Keep) -> Config:
    """As macros/state/reading/steps.sql takes it."""
    return {"keep": lambda _scratch, name, _columns, select: keep(name, str(select))}


@cache
def macros_for(dialect: str = "duckdb") -> Macros:
    return Macros(dialect, partial(getattr, renderer_for(dialect)))
