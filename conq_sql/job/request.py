"""Turns the arguments of `analyze` into the configuration that dbt's vars would hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from conq_sql.errors import ConqError
from conq_sql.job.macros import Config, Macros, macros_for
from conq_sql.job.options import AnalysisOptions, options_of
from conq_sql.job.types import InputTable, Job


@dataclass(frozen=True)
class Request:
    metrics: list[Config]
    exposures: Config | None
    experiments: Config
    settings: Config
    # Without arms, as in an A/A check, the variant column is not read.
    has_arms: bool = True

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
            raise ConqError(f"{stray} describes the exposures, and there are none. Give them too.")
        exposures = _exposures(shared, parts["exposures"]) if has_exposures else None
        values = macros_for().as_list(plain(value)) or ([None] if "per_unit" in shared else [])
        metrics: list[Config] = [
            {**shared, **(one if isinstance(one, Mapping) else {"value": one})} for one in values
        ]
        return cls(metrics, exposures, _experiments(**parts["experiments"]), parts["settings"])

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
        wanted = [name for metric in self.metrics for name in macros.as_list(metric.get("by"))]
        theirs = [n for n in wanted if not macros.find_column(events, n) and macros.find_column(exposures, n)]
        config["by"] = [*macros.as_list(config.get("by")), *theirs]
        time = self.metrics[0].get("time") if self.metrics else None
        if time and macros.find_column(exposures, time):
            config.setdefault("time", time)
        return config


def plain(option: Any) -> Any:
    """numpy's arrays and scalars as Python's own."""
    return option.tolist() if hasattr(option, "tolist") else option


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
        config.setdefault(name, {}).setdefault("control", label)
    return config


def by_experiment(control: Any) -> Config:
    """A control label, or a mapping of them, by experiment; "*" stands for any other experiment."""
    if control is None:
        return {}
    return dict(control) if isinstance(control, Mapping) else {"*": plain(control)}
