"""A Result from the tables that a project already holds."""

from collections.abc import Sequence

from conq_sql.errors import ConqError
from conq_sql.job.macros import macros_for
from conq_sql.project.connection import Project
from conq_sql.project.session import in_project
from conq_sql.project.stored_effects import DECISIONS, EFFECTS, MEANS, TIMELINE
from conq_sql.result import Result
from conq_sql.run.assembly import described_by
from conq_sql.tables.columns import Columns, row_count
from conq_sql.tables.effects import DECISION_COLUMNS, MEAN_COLUMNS, TIMELINE_COLUMNS, typed_effects
from conq_sql.tables.health import health_rows
from conq_sql.tables.keys import COMPARISON_KEY, EVERYONE

_STATISTIC_ORDER = "case statistic when 'mean' then 0 when 'share_nonzero' then 1 else 2 end, threshold"


def stored_result(*, experiments: Sequence[str] = (), **dbt_flags: str) -> Result:
    return in_project(lambda project: _read(project, experiments), **dbt_flags)


def _read(project: Project, experiments: Sequence[str]) -> Result:
    effects = project.beside_cdf(EFFECTS)
    project.require(effects, "Run conq infer --project-dir first")
    known = sorted(project.fetch(f"select distinct experiment from {effects}")["experiment"])
    experiments = [macros_for().matching_label(name, known) for name in experiments]
    for name in experiments:
        macros_for().check_choice("--experiment", name, known)
    chosen = f"experiment in {project.macros.text_list([*experiments, EVERYONE])}" if experiments else "1 = 1"
    order = ", ".join(
        [
            *COMPARISON_KEY[:2],
            "case when dimension = 'overall' then 0 else 1 end",
            *COMPARISON_KEY[2:],
        ]
    )
    table = project.fetch(f"select * from {effects} where {chosen} order by {order}, quantile")
    if not row_count(table):
        raise ConqError(f"{effects} is empty. Run conq infer --project-dir again.")

    def later_table(name: str, order: str, columns: Sequence[str]) -> Columns:
        """An earlier release wrote none of these."""
        relation = project.beside_cdf(name)
        select = f"select * from {relation} where {chosen} order by {order}"
        return typed_effects(project.fetch(select) if project.column_names(relation) else {}, columns)

    in_time = f"experiment, metric, treatment, day_number, coalesce(quantile, 1), {_STATISTIC_ORDER}"
    return Result(
        mean_table=later_table(MEANS, f"{order}, {_STATISTIC_ORDER}", MEAN_COLUMNS),
        timeline_table=later_table(TIMELINE, in_time, TIMELINE_COLUMNS),
        decision_table=later_table(DECISIONS, "experiment, treatment", DECISION_COLUMNS),
        effects=typed_effects(table),
        alpha=float(table["alpha"][0]),
        method=table["method"][0],
        health=health_rows(project.fetch(f"select * from {project.health} where {chosen}")),
        **described_by(table, []),
    )
