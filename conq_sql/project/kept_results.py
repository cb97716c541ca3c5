"""Finds the experiments whose stored results still stand, and records what today's results rest on.

A record pairs the digest of an experiment's inputs with that of the results they gave. That stays true
whoever writes the result tables next. Stored rows are kept only if, as read back, they have that digest.
"""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conq_sql.progress import silent
from conq_sql.project.connection import Project
from conq_sql.project.optional_steps import only_slower_if_it_fails
from conq_sql.project.stored_effects import EFFECTS, RESULT_TABLES
from conq_sql.project.writing import replace_rows
from conq_sql.result import Result
from conq_sql.run.assembly import Findings
from conq_sql.tables.columns import row_count, rows_where
from conq_sql.tables.effects import (
    DECISION_COLUMNS,
    EFFECT_COLUMNS,
    MEAN_COLUMNS,
    TIMELINE_COLUMNS,
    in_order,
    typed_effects,
)
from conq_sql.tables.groups import group_rows

_COLUMNS = (EFFECT_COLUMNS, MEAN_COLUMNS, TIMELINE_COLUMNS, DECISION_COLUMNS)


def kept_findings(project: Project, inputs: Mapping[str, str]) -> dict[str, Findings]:
    """By experiment. `inputs` has each experiment's digest."""
    records = _records(project)
    unchanged = [name for name, digest in inputs.items() if digest in records]
    stored = _by_experiment(_stored(project, unchanged), unchanged) if unchanged else {}
    return {name: stored[name] for name in unchanged if _digest(stored[name]) == records[inputs[name]]}


def record_findings(project: Project, inputs: Mapping[str, str], result: Result) -> None:
    warehouse, relation = project.warehouse, _records_table(project)
    findings = Findings(result.effects, result.mean_table, result.timeline_table, result.decision_table)
    digests = [_digest(own) for own in _by_experiment(findings, inputs).values()]
    table = {
        "inputs_digest": np.array(list(inputs.values()), dtype=object),
        "results_digest": np.array(digests, dtype=object),
    }
    with only_slower_if_it_fails(
        f"{relation} could not be written, so the next run may compute all results again"
    ):
        replace_rows(warehouse, {"digests": relation}, {"digests": table}, silent)


def _records_table(project: Project) -> Any:
    # The name is cut so that its draft's name differs from that of the effects.
    effects = project.tables[EFFECTS]
    return effects.incorporate(path={"identifier": f"{effects.identifier[:40]}__digests"})


def _records(project: Project) -> dict[str, str]:
    warehouse, relation = project.warehouse, _records_table(project)
    with only_slower_if_it_fails(f"{relation} could not be read, so every experiment is computed again"):
        if {"inputs_digest", "results_digest"} <= set(warehouse.column_names(relation)):
            rows = warehouse.fetch(f"select inputs_digest, results_digest from {relation}")
            return dict(zip(*rows.values(), strict=True))
    return {}


def _stored(project: Project, experiments: list[str]) -> Findings:
    """A table that is missing or makes no sense counts as empty."""
    warehouse, tables = project.warehouse, []
    chosen = f"experiment in {warehouse.macros.text_list(experiments)}"
    for name, columns in zip(RESULT_TABLES, _COLUMNS, strict=True):
        relation, table = project.tables[name], typed_effects({}, columns)
        with only_slower_if_it_fails(f"{relation} could not be read, so its rows are computed again"):
            if "experiment" in warehouse.column_names(relation):
                rows = warehouse.fetch(f"select * from {relation} where {chosen}")
                with suppress(TypeError, ValueError), np.errstate(invalid="ignore"):
                    table = in_order(typed_effects(rows, columns))
        tables.append(table)
    return Findings(*tables)


def _by_experiment(findings: Findings, experiments: Iterable[str]) -> dict[str, Findings]:
    groups = [group_rows([table["experiment"]]) for table in findings]
    none = np.zeros(0, dtype=np.intp)
    return {
        name: Findings(
            *(
                rows_where(table, rows.get((name,), none))
                for table, rows in zip(findings, groups, strict=True)
            )
        )
        for name in experiments
    }


def _digest(findings: Findings) -> str:
    """Of the exact values in their order, but for the q-values, which every run works out again."""
    digest = hashlib.sha256()
    for table in findings:
        digest.update(f"{row_count(table)} rows".encode())
        for name in sorted(table.keys() - {"q_value"}):
            digest.update(_as_bytes(table[name]))
    return digest.hexdigest()


def _as_bytes(values: NDArray[Any]) -> bytes:
    if values.dtype == object:
        return ascii(values.tolist()).encode()
    # NaN has many bit patterns.
    return np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes()
