"""A Result from the tables that a project already holds."""

from collections.abc import Sequence

from conq_sql.errors import ConqError
from conq_sql.job.macros import macros_for
from conq_sql.project.connection import HEALTH, Project
from conq_sql.project.outdated import outdated_notes
from conq_sql.project.routes import on_tables
from conq_sql.project.stored_effects import DECISIONS, EFFECTS, MEANS, TIMELINE
from conq_sql.result import Result
from conq_sql.run.assembly import described_by
from conq_sql.tables.columns import Columns, concatenate, row_count
from conq_sql.tables.effects import DECISION_COLUMNS, MEAN_COLUMNS, TIMELINE_COLUMNS, in_order, typed_effects
from conq_sql.tables.health import health_rows
from conq_sql.tables.keys import EVERYONE

_DESCRIBING = ("experiment", "metric", "alpha", "better", "as_of", "per_unit", "value_unit")


def stored_result(*, experiments: Sequence[str] = (), **place: str) -> Result:
    return on_tables(lambda project: _read(project, experiments), **place)


def _read(project: Project, experiments: Sequence[str]) -> Result:
    warehouse, effects = project.warehouse, project.required(EFFECTS, "Run conq infer first")
    # A ratio has no percentiles, so it is among the means alone. Release 0.1.0 wrote no means.
    relations = [effects, *filter(warehouse.column_names, [project.tables[MEANS]])]
    names = (warehouse.fetch(f"select distinct experiment from {one}") for one in relations)
    known = sorted({name for found in names for name in found.get("experiment", ())})
    if not known:
        raise ConqError(f"{effects} is empty. Run conq infer first, with the same target.")
    experiments = [macros_for().matching_label(name, known) for name in experiments]
    for name in experiments:
        macros_for().check_choice("--experiment", name, known)
    chosen = (
        f"experiment in {warehouse.macros.text_list([*experiments, EVERYONE])}" if experiments else "1 = 1"
    )
    table, *means = (warehouse.fetch(f"select * from {one} where {chosen}") for one in relations)
    filled = [one for one in (table, *means) if row_count(one)]
    described = concatenate(
        [{name: one[name] for name in _DESCRIBING if name in filled[0]} for one in filled]
    )

    def later_table(name: str, columns: Sequence[str]) -> Columns:
        """An earlier release wrote none of these."""
        relation = project.tables[name]
        rows = (
            warehouse.fetch(f"select * from {relation} where {chosen}")
            if warehouse.column_names(relation)
            else {}
        )
        return in_order(typed_effects(rows, columns))

    outdated = outdated_notes(project)
    return Result(
        alerts=outdated,
        mean_table=in_order(typed_effects(means[0] if means else {}, MEAN_COLUMNS)),
        timeline_table=later_table(TIMELINE, TIMELINE_COLUMNS),
        decision_table=later_table(DECISIONS, DECISION_COLUMNS),
        effects=in_order(typed_effects(table)),
        alpha=float(described["alpha"][0]),
        method=str(next(iter(table.get("method", ())), "conq")),
        health=health_rows(warehouse.fetch(f"select * from {project.required(HEALTH)} where {chosen}")),
        **described_by(described, outdated),
    )
