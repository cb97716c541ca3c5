"""Lays the plan and the rules that `infer` is given over those that a CDF table carries."""

import json
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from conq_sql.errors import ConqError
from conq_sql.job.macros import Config, macros_for
from conq_sql.tables.columns import Columns, row_count
from conq_sql.tables.keys import OVERALL, UNSTRATIFIED, WITHOUT_DOMINANT_UNIT
from conq_sql.tables.plans import Schedule, rules_of, schedules_of


def with_given_plan(cdf: Columns, given: Config) -> Columns:
    """`given` has any of planned_days, day, primary, guardrails, accept and better, for every experiment."""
    macros, size = macros_for(), row_count(cdf)
    given = {name: value for name, value in given.items() if value is not None}
    columns = {}
    if "better" in given:
        macros.check_choice("better", given["better"], ["lower", "higher"])
        columns["better"] = np.full(size, given["better"], dtype=object)
    if "accept" in given and not given.keys() & {"primary", "guardrails"} and rules_of(cdf):
        columns["decision_rules"] = _accepting(cdf["decision_rules"], macros.as_list(given["accept"]))
    elif given.keys() & {"primary", "guardrails", "accept"}:
        rules = macros.decision_rules(given, _metrics(cdf | columns))
        columns["decision_rules"] = np.full(size, rules or "", dtype=object)
    if given.keys() & {"planned_days", "day"}:
        columns["schedule"] = np.full(size, json.dumps(asdict(_schedule(cdf, given))), dtype=object)
    return cdf | columns


def _accepting(texts: NDArray[np.object_], names: list[str]) -> NDArray[np.object_]:
    macros_for().check_accepted(names)
    changed = {text: json.dumps(json.loads(text) | {"accept": names}) for text in set(texts) if text}
    return np.array([changed.get(text, "") for text in texts], dtype=object)


def _metrics(cdf: Columns) -> list[Config]:
    thresholds = [name for name in cdf if name.startswith("threshold_")]
    return [
        {
            "name": name,
            "better": cdf["better"][row] if "better" in cdf else None,
            "dimensions": [{"name": one} for one in _dimensions(cdf, name)],
            "unit_dimensions": [],
            "inputs": ["denominator"] if "is_ratio" in cdf and cdf["is_ratio"][row] == 1 else [],
            "thresholds": [float(cdf[column][row]) for column in thresholds if np.isfinite(cdf[column][row])],
        }
        for name, row in zip(*np.unique(cdf["metric"], return_index=True), strict=True)
    ]


def _dimensions(cdf: Columns, metric: str) -> list[str]:
    names = set(cdf["dimension"][cdf["metric"] == metric]) - {OVERALL, UNSTRATIFIED}
    return sorted(name for name in names if not name.startswith(WITHOUT_DOMINANT_UNIT))


def _schedule(cdf: Columns, given: Config) -> Schedule:
    if any(schedule.planned_days for schedule in schedules_of(cdf).values()):
        raise ConqError(
            "This CDF table already records the experiment's planned length. Remove planned_days and day."
        )
    if not given.keys() >= {"planned_days", "day"}:
        raise ConqError(
            "Give both planned_days and day: the planned length, and how many days had ended when the table "
            "was made."
        )
    for name in ("planned_days", "day"):
        macros_for().check_range(name, given[name], macros_for().limits()["planned_days"])
    return Schedule(int(given["day"]), int(given["planned_days"]))
