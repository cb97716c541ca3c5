"""Turns the arguments of `analyze` into the configuration that dbt's vars would hold."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from conq_sql.errors import ConqError
from conq_sql.job.macros import Config, Macros, macros_for
from conq_sql.job.options import AnalysisOptions, options_of
from conq_sql.job.stand_ins import ASSUMPTIONS, ROW_COLUMN, SWITCHES
from conq_sql.job.types import InputTable, Job


@dataclass(frozen=True)
class Request:
    metrics: list[Config]
    exposures: Config | None
    experiments: Config
    settings: Config
    # Without arms, as in an A/A check, the variant column is not read.
    has_arms: bool = True
    # On how the arguments were understood.
    remarks: tuple[str, ...] = ()

    @classmethod
    def of(cls, *, unit: str, variant: str, value: Any, has_exposures: bool, options: Config) -> "Request":
        """An option that is None was not given."""
        known = options_of(AnalysisOptions)
        macros_for().check_keys(options, list(known), "the options")
        parts: dict[str, dict[str, Any]] = {option.part: {} for option in known.values()}
        for name, given in options.items():
            if given is not None:
                parts[known[name].part][name] = plain(given)

        shared = {"unit": unit, "variant": variant, **parts["metrics"]}
        if parts["exposures"] and not has_exposures:
            stray = next(iter(parts["exposures"]))
            raise ConqError(
                f"{stray} describes the exposures, but no exposures are given. Give exposures "
                f"(--exposures), or remove {stray}."
            )
        for switch in (SWITCHES[name] for name in SWITCHES if has_exposures and name in (unit, variant)):
            raise ConqError(
                f"The units and their arms come from the exposures when those are given. Remove {switch}."
            )
        exposures = _exposures(shared, parts["exposures"]) if has_exposures else None
        has_own_value = shared.keys() & {"per_unit", "value_low", "value_high"}
        values = macros_for().as_list(plain(value)) or ([None] if has_own_value else [])
        metrics: list[Config] = [
            {**shared, **(one if isinstance(one, Mapping) else {"value": one})} for one in values
        ]
        metrics = [
            {**metric, "thresholds": _thresholds(metric["thresholds"])} if "thresholds" in metric else metric
            for metric in metrics
        ]
        remarks: list[str] = []
        zone = zone_named(parts["settings"].get("time_zone", "UTC"))
        metrics = [_in_days(_counting_rows(metric), zone, remarks) for metric in metrics]
        experiments = {
            name: _in_days(keys, zone, remarks) for name, keys in _experiments(**parts["experiments"]).items()
        }
        request = cls(metrics, exposures, experiments, parts["settings"], remarks=tuple(remarks))
        request._refuse_what_has_no_effect()
        return request

    @property
    def notes(self) -> list[str]:
        """The remarks, and any on options that change nothing and can mislead nobody."""
        unused = "replicates" in self.settings and self.settings.get("variance") == "linearized"
        idle = (
            ["replicates has no effect, since the linearized variance uses no bootstrap."] if unused else []
        )
        return [*dict.fromkeys(self.remarks), *idle]

    @property
    def assumptions(self) -> list[str]:
        return [words for column, words in ASSUMPTIONS.items() if column in self.mentioned]

    @property
    def mentioned(self) -> list[str]:
        """The names of columns and the SQL that it gives."""
        keys = ["unit", "variant", "experiment", "time", "partition", "value", "expression", "where", "by"]
        keys += ["stratify_by", "value_high", *macros_for().row_keys()]
        specs = [*self.metrics, self.exposures or {}]
        texts = [
            text for spec in specs for key in keys for text in macros_for().dimension_names_in(spec.get(key))
        ]
        crossed = [name for spec in specs for name in macros_for().dimension_names_in(spec.get("by"))]
        return texts + [part.strip() for name in crossed if "+" in name for part in name.split("+")]

    def _refuse_what_has_no_effect(self) -> None:
        for key in ("per_unit", "cuped_days") if ROW_COLUMN in self.mentioned else ():
            if any(spec.get(key) for spec in [self.settings, *self.metrics]):
                raise ConqError(
                    f"{key} needs to know which rows belong to the same unit. Give unit in place of "
                    "independent_rows."
                )
        if ROW_COLUMN in self.mentioned and any(metric.get("count") is not None for metric in self.metrics):
            raise ConqError(
                "With count, a row stands for many events, and nothing says which of them share a unit. "
                "Give the column that was randomized, such as the user, as unit in place of "
                "independent_rows."
            )
        for key in ("model", "source", "renamed_from"):
            if any(metric.get(key) is not None for metric in self.metrics):
                raise ConqError(
                    f"The metric key {key!r} is for dbt. Here every metric reads the events that are given, "
                    "so remove it."
                )
        specs = [*self.metrics, self.exposures or {}]
        if self.settings.get("time_zone", "UTC") != "UTC" and not any(spec.get("time") for spec in specs):
            raise ConqError("time_zone needs the events' times. Give that column as time (--time).")
        rules = {keys.get("two_arms") for keys in self.experiments.values()}
        if rules - {None} and not self.exposures and self.settings.get("unit_checks") is False:
            raise ConqError(
                "two_arms needs each unit's arms, which conq does not look for when unit_checks is off. "
                "Turn unit_checks on."
            )
        is_timed = any(metric.get("time") for metric in self.metrics)
        if self.exposures and self.exposures.get("time") and not is_timed and not rules & {"first", "follow"}:
            raise ConqError(
                "exposure_time leaves out the events from before an exposure, so it needs the events' "
                "time too. Give that column as time (--time)."
            )

    def with_lower_labels(self) -> "Request":
        """For data whose labels are read in lower case."""

        def lower(label: Any) -> Any:
            return label.lower() if isinstance(label, str) else label

        def with_lower_split(keys: Any) -> Any:
            if not (isinstance(keys, Mapping) and isinstance(keys.get("split"), Mapping)):
                return keys
            return {**keys, "split": {lower(arm): share for arm, share in keys["split"].items()}}

        experiments = {}
        for name, keys in self.experiments.items():
            own = experiments[lower(name)] = dict(with_lower_split(keys))
            if "control" in keys:
                own["control"] = lower(keys["control"])
            if isinstance(keys.get("phases"), list | tuple):
                own["phases"] = [with_lower_split(phase) for phase in keys["phases"]]
        return replace(self, experiments=experiments)

    def job(
        self,
        macros: Macros,
        events: InputTable,
        exposures: InputTable | None = None,
        *,
        same_id_type: bool = False,
    ) -> Job:
        """The checked job over two input tables."""
        config = self._exposures_config(macros, events, exposures) if exposures else None
        tables = [events] * len(self.metrics)
        job = macros.resolve_job(
            self.metrics,
            tables,
            config,
            exposures,
            self.experiments,
            self.settings,
            same_id_type=same_id_type,
        )
        return job if self.has_arms else macros.in_one_arm(job)

    def _exposures_config(self, macros: Macros, events: InputTable, exposures: InputTable) -> Config:
        """The exposures give a dimension that only they have, and a time column named as the events' is."""
        config = dict(self.exposures or {})
        for of_metrics, own in {"by": "by", "stratify_by": "attributes"}.items():
            wanted = [pair for one in self.metrics for pair in macros.by_entries(one.get(of_metrics)).items()]
            for name, entry in wanted:
                parts = macros.crossed_names(events, entry, exposures) if of_metrics == "by" else [name]
                theirs = [one for one in parts if _is_only_in(macros, one, exposures, events)]
                key, names = (own, [entry]) if theirs == parts else ("attributes", theirs)
                config[key] = [*macros.as_list(config.get(key)), *names]
        column = self.metrics[0].get("time") if self.metrics else None
        # A struct's field goes by the column that holds it.
        holder = column and (column if macros.find_column(events, column) else str(column).partition(".")[0])
        if holder and macros.find_column(exposures, holder):
            config.setdefault("time", column)
        return config | {"time": config.get("time") or None}


def _is_only_in(macros: Macros, name: str, table: InputTable, other: InputTable) -> bool:
    return bool(macros.find_column(table, name) and not macros.find_column(other, name))


def plain(option: Any) -> Any:
    """numpy's arrays and scalars as Python's own."""
    kind = getattr(getattr(option, "dtype", None), "kind", None)
    if kind in ("M", "m") and type(option).__module__ == "numpy":
        option = option.astype(f"{kind}8[us]")  # Nanoseconds would become bare integers.
    return option.tolist() if hasattr(option, "tolist") else option


def _counting_rows(metric: Config) -> Config:
    """To count the unit's own column is to count its rows, so the ids need not be numbers."""
    if metric.get("per_unit") != "count" or metric.get("value") != metric["unit"]:
        return metric
    return {**metric, "name": metric.get("name") or metric["value"], "value": None}


def zone_named(name: object) -> tzinfo:
    checked = name if name == "UTC" else macros_for().resolve_settings({"time_zone": name}).time_zone
    try:
        return UTC if checked == "UTC" else ZoneInfo(str(checked))
    except KeyError:
        raise ConqError(f"This Python has no data on the time zone {name}. Run pip install tzdata.") from None


def _in_days(keys: Config, zone: tzinfo, remarks: list[str]) -> Config:
    """Timestamps as their dates in the zone, and a window's duration in days."""
    days = {key: plain(keys[key]) for key in ("start", "end", "since", "window_days") if key in keys}
    for key, given in days.items():
        if given is None and keys[key] is not None:
            days[key] = str(keys[key])  # numpy's NaT, for the macros to refuse
        elif isinstance(given, timedelta):
            days[key] = given / timedelta(days=1) if key == "window_days" else given
        elif isinstance(given, datetime) and given == given:
            moment = given.astimezone(zone) if given.tzinfo else given
            days[key] = moment.date()
            if moment.time() != time():
                remarks.append(
                    f"{key} is {given}, but conq counts whole days, so all of {days[key]} in {zone} counts."
                )
    if isinstance(phases := keys.get("phases"), list | tuple):
        days["phases"] = [_in_days(one, zone, remarks) if isinstance(one, Mapping) else one for one in phases]
    return {**keys, **days}


def _thresholds(given: Any) -> list[Any]:
    """A duration stands for its milliseconds, as among the values."""
    thresholds = map(plain, macros_for().as_list(plain(given)))
    return [one / timedelta(milliseconds=1) if isinstance(one, timedelta) else one for one in thresholds]


def _exposures(shared: dict[str, Any], options: Config) -> Config:
    """Moves the columns that assign units from the metrics' options to the exposures'."""
    return {
        "unit": shared["unit"],
        "variant": shared.pop("variant"),
        "experiment": shared.pop("experiment", None),
        **{name.removeprefix("exposure_"): given for name, given in options.items()},
    }


def _experiments(experiments: Any = None, control: Any = None, **for_all: Any) -> Config:
    named = {} if experiments is None else experiments
    if not isinstance(named, Mapping) or not all(isinstance(keys, Mapping) for keys in named.values()):
        raise ConqError(
            "experiments must map each name to its options, as in {'checkout': {'control': 'old'}}."
        )
    config = {name: dict(keys) for name, keys in named.items()}
    config["*"] = {**for_all, **config.get("*", {})}
    for name, label in by_experiment(control).items():
        if config.setdefault(name, {}).setdefault("control", label) != label:
            raise ConqError(f"control and experiments name different controls for {name!r}. Give only one.")
    return config


def by_experiment(control: Any) -> Config:
    """A control label, or a mapping of them, by experiment; "*" stands for any other experiment."""
    if control is None:
        return {}
    return dict(control) if isinstance(control, Mapping) else {"*": plain(control)}
