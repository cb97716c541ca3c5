"""Runs the models for a warehouse that dbt cannot reach from here."""

import datetime
from types import SimpleNamespace

from conq_sql.job.renderer import ENVIRONMENT, MACROS_DIR, Renderer

SCHEMA = "shop"


class Relation:
    is_cte = False

    def __init__(self, identifier):
        self.identifier = identifier

    def render(self):
        return f"{SCHEMA}.{self.identifier}"

    __str__ = render


def build(warehouse, variables, skipped=()):
    """One `dbt build`.

    `warehouse` has a `dialect`, `column_names(name)`, `answer(select)` with a result's names and rows, and
    `store(name, select, by_day)`, which replaces a table, or only the days that the rows have.
    """
    stages = Renderer(warehouse.dialect).stage_order("conq_exposures" in variables, True)
    for stage in [*stages, "weights", "cdf", "health"]:
        if (name := f"conq_{stage.removeprefix('event_')}") in skipped:
            continue
        model = (MACROS_DIR.parent / "models" / f"{name}.sql").read_text(encoding="utf-8")
        by_day = "daily_storage" in model and bool(warehouse.column_names(name))
        context = dbt_context(warehouse, variables, Relation(name), by_day)
        select = ENVIRONMENT.from_string(model).render(context)
        warehouse.store(name, select, by_day)


def dbt_context(warehouse, variables, this, is_incremental):
    def run_query(select):
        names, rows = warehouse.answer(select)
        return SimpleNamespace(column_names=names, rows=rows)

    context = Renderer(warehouse.dialect)._context
    context["adapter"].get_columns_in_relation = lambda relation: [
        SimpleNamespace(name=name) for name in warehouse.column_names(relation.identifier)
    ]
    context.update(
        config=lambda **_: "",
        flags=SimpleNamespace(WHICH="build"),
        is_incremental=lambda: is_incremental,
        log=lambda *_, **__: None,
        ref=lambda _, name: Relation(name),
        run_query=run_query,
        run_started_at=datetime.datetime.now(datetime.UTC),
        should_full_refresh=lambda: False,
        source=lambda _, name: Relation(name),
        this=this,
        var=variables.get,
    )
    return context
