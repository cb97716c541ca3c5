"""The job that `resolve_job` in macros/config/job.sql returns, as records that cannot be changed.

A field is a key of the macros' job, and `make lint` refuses a macro that reads any other. Columns are
quoted SQL, and days are counted from 1970.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cache
from types import MappingProxyType, UnionType
from typing import Any, Literal, Self, get_args, get_origin, get_type_hints

# How a column is used, which decides how it is read from a file.
Role = Literal["id", "variant", "label", "number", "time", "any"]
Stage = Literal[
    "exposures",
    "last_whole_days",
    "units",
    "unit_days",
    "event_sketch",
    "pre_sketch",
    "enrollment",
    "time_stamps",
]

_type_hints: Callable[[type], Mapping[str, Any]] = cache(get_type_hints)


@dataclass(frozen=True)
class Record:
    """Macros read one as they read the mapping that it was made from."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        # A macro that has nothing to change gives back the record that it got.
        if isinstance(given, cls):
            return given
        hints = _type_hints(cls)
        return cls(**{name: _frozen(hints.get(name), value) for name, value in given.items()})

    def keys(self) -> list[str]:
        return [field.name for field in fields(self)]

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


@dataclass(frozen=True)
class InputTable(Record):
    # What goes after FROM. A file has none until it is known how its columns are used.
    relation: str | None
    label: str
    # None if the table cannot be looked at.
    columns: tuple[str, ...] | None
    # What stands for it in the definition of stored rows.
    name: str | None = None
    # The engine's name for each column's type, if it is in a database.
    types: Mapping[str, str] | None = None
    # If the columns are unknown: whether a built-in dimension's name is taken for one of them.
    assumes_columns: bool = False


@dataclass(frozen=True)
class Use(Record):
    """A column's name and its role, or a user's own SQL."""

    text: str
    role: Role | Literal["sql", "label_sql"]


@dataclass(frozen=True)
class Dimension(Record):
    """macros/config/dimensions.sql describes it."""

    name: str
    sql: str | None
    parts: tuple["Dimension", ...] = ()


@dataclass(frozen=True)
class Settings(Record):
    """docs/reference/settings.md describes them."""

    digits: int
    buckets: int
    replicates: int
    seed: int
    salt: str
    hash: str
    variance: str
    unit_checks: bool
    control: str
    quantiles: tuple[float, ...]
    alpha: float
    method: str
    cuped_days: int
    timeline: bool
    time_zone: str
    # None where the sketch is known to have no more.
    max_segments: int | None
    max_statement_size: int
    lookback_days: int
    late_events: bool
    python_model: bool
    health_tests: str
    health_thresholds: Mapping[str, Any]


@dataclass(frozen=True)
class Phase(Record):
    first_day: int
    split: Mapping[str, float] | None


@dataclass(frozen=True)
class Experiment(Record):
    # As the user gave it.
    name: str
    # Whether to warn if the data lack it. A registry also lists the experiments that have not begun.
    is_expected: bool
    control: str
    split: Mapping[str, float] | None
    # In order. The days before the first are a phase too, with the split above.
    phases: tuple[Phase, ...] | None
    first_day: int | None
    last_day: int | None
    window_us: int | None
    # None where they are off, like the options above.
    complete_windows: bool | None
    match_by_day: bool | None
    # "drop" or "first". Where units are followed, it is "drop", for those that move too often.
    two_arms: str
    follows: bool | None
    planned_days: int | None
    timeline: bool | None
    # Whether `timeline: false` stands beside a plan, which has a timeline all the same.
    declines_timeline: bool | None
    # The primary, the guardrails and the accepted warnings, as JSON.
    rules: str | None
    # The metrics and dimensions in whose every segment a guardrail must hold.
    guarded_dimensions: tuple[tuple[str, str], ...] | None
    accept: tuple[str, ...]
    # None for all of them.
    metrics: tuple[str, ...] | None
    unit_type: str | None
    renamed_from: str | None
    # The new label, by each spelling of an old one.
    renamed_variants: Mapping[str, str] | None


@dataclass(frozen=True)
class Exposures(Record):
    table: InputTable
    unit: str
    unit_type: str | None
    variant: str
    experiment: str | None
    time: str | None
    time_kind: str | None
    time_zone: str
    partition: str | None
    partition_kind: str | None
    since: int | None
    where: str | None
    dimensions: tuple[Dimension, ...]
    # The names of those of them that no metric is broken down by unless it asks.
    attributes: tuple[str, ...]
    definition: str
    uses: tuple[Use, ...]


@dataclass(frozen=True)
class Metric(Record):
    name: str
    unit_type: str | None
    # The names of the dimensions that it gets from the exposures.
    unit_dimensions: tuple[str, ...]
    value: str
    # The SQL of those of the `row_keys` that it has.
    inputs: Mapping[str, str]
    where: str | None
    drop_zeros: bool
    per_unit: str | None
    dimensions: tuple[Dimension, ...]
    # The names of the columns that it is stratified by, and those of them that are read from its events.
    stratify_by: tuple[str, ...]
    stratum_dimensions: tuple[Dimension, ...]
    daily: bool
    better: str | None
    value_unit: str
    thresholds: tuple[float, ...]
    cap: float | None
    cap_quantile: float | None
    # The values at which its bins are cut: the thresholds and any fixed cap.
    cuts: tuple[float, ...]
    # 0 without CUPED.
    cuped_days: int
    # A digest of all that decides which events it counts, and their values.
    definition: str
    # The same with each table of exposures in turn.
    definitions: tuple[str, ...]
    renamed_from: str | None
    uses: tuple[Use, ...]


@dataclass(frozen=True)
class Scan(Record):
    """One read of a table of events, and the metrics that share it."""

    key: str
    table: InputTable
    unit: str
    variant: str | None
    experiment: str | None
    time: str | None
    partition: str | None
    # What those two columns hold, once their types are known; see `day_kind`.
    time_kind: str | None
    partition_kind: str | None
    # That of the settings.
    time_zone: str
    since: int | None
    metrics: tuple[Metric, ...]
    dimensions: tuple[Dimension, ...]
    uses: tuple[Use, ...]
    # What gives its units their arms: "exposures", or else its own key.
    assigned_by: str
    # Whether its events, and any exposures, have a time; and whether its counts are kept by day.
    timed: bool
    daily: bool
    # Whether each row of a file stands for a unit of its own.
    rows_are_units: bool
    # How many days after a row another with its `event_id` is still known for a copy; None for any time.
    copies_within_days: int | None
    # A daily run reads a copy of the scan that is narrowed by these.
    first_day: int | None
    skipped_days: tuple[tuple[int, int | None], ...]
    experiments_to_read: tuple[str, ...] | None
    # SQL that keeps a sample of the units, in a power analysis.
    unit_filter: str | None


@dataclass(frozen=True)
class Job(Record):
    settings: Settings
    # In dbt there can be several tables of them, and `exposed_in` has each experiment's place among all.
    exposures: Exposures | None
    other_exposures: tuple[Exposures, ...]
    exposed_in: Mapping[str, int]
    # By each spelling of its name. The name "*" stands for all the others.
    experiments: Mapping[str, Experiment]
    # Whether a table holds their settings, and the experiments that a mistake in it has stopped.
    has_registry: bool
    stopped: Mapping[str, Mapping[str, str]]
    # In dbt, the fault of each metric that is left out for one, by name.
    failed: Mapping[str, str]
    scans: tuple[Scan, ...]
    metrics: tuple[Metric, ...]
    # The dimensions that come from the exposures.
    unit_dimensions: tuple[Dimension, ...]
    # By metric, the minutes of the day at which nearly all its events lie; see `sampled_fixed_times`.
    fixed_times: Mapping[str, tuple[int, ...]]
    has_units: bool
    # Whether the health checks compare the arms day by day, where the events have a time.
    checks_days: bool
    # Whether one event can belong to several experiments.
    overlapping: bool
    # Whether any experiment keeps a unit that is in two arms in its first, or follows it from there.
    keeps_first_arms: bool
    # How often a unit that is followed may change arms; 0 if none is.
    most_moves: int
    has_phases: bool
    # Whether its counts are kept from run to run, as in dbt.
    stored: bool
    # Whether all ids have one exact type, so that they can be joined as they are. It only saves time.
    same_id_type: bool

    @property
    def inputs(self) -> list[Scan | Exposures]:
        inputs: list[Scan | Exposures] = [*self.scans]
        return [*inputs, self.exposures] if self.exposures else inputs


@dataclass(frozen=True)
class Staged(Record):
    """What goes after FROM to read each stage; None for one that is not built."""

    last_whole_days: str | None = None
    units: str | None = None
    unit_days: str | None = None
    event_sketch: str | None = None
    pre_sketch: str | None = None
    # The sketch of the unit-level metrics, where it was fetched in place of the units.
    unit_sketch: str | None = None
    # These two only save work; see the macros `summed_sketch` and `health_counts`.
    summed_sketch: str | None = None
    health_counts: str | None = None
    # In dbt, what the manifest says of those stages; see `history_stages`.
    history: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class HealthMeasure(Record):
    """macros/stages/health/measures.sql describes it."""

    usual_status: str
    left_out: bool
    title: str
    counts: str
    finding: str
    advice: str
    warning: str
    note: str


def _frozen(hint: Any, value: Any) -> Any:
    if value is None or isinstance(value, Record):
        return value
    hint = get_args(hint)[0] if isinstance(hint, UnionType) else hint
    if get_origin(hint) is tuple:
        return tuple(_frozen(get_args(hint)[0], item) for item in value)
    if get_origin(hint) is Mapping:
        return MappingProxyType({key: _frozen(get_args(hint)[1], item) for key, item in value.items()})
    return hint.of(value) if isinstance(hint, type) and issubclass(hint, Record) else value
