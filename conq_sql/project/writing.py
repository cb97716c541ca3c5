"""Writes the result tables to the warehouse."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from conq_sql.errors import ConqError, printable_cause
from conq_sql.job.dialects import dialect_named
from conq_sql.progress import Progress
from conq_sql.project.connection import Project, Warehouse
from conq_sql.project.loading import load
from conq_sql.project.stored_effects import column_types, stored_tables
from conq_sql.result import Result
from conq_sql.tables.columns import Columns, row_count

# With a suffix, this fits PostgreSQL, which cuts a longer name short without a word.
_LONGEST_STEM = 50


def write_effects(project: Project, result: Result, progress: Progress) -> None:
    replace_rows(project.warehouse, project.tables, stored_tables(result), progress)


def replace_rows(
    warehouse: Warehouse, relations: Mapping[str, Any], tables: Mapping[str, Columns], progress: Progress
) -> None:
    """Fill tables on the side, and replace the old rows only once all of those are whole."""
    macros = warehouse.macros
    existing = {name: _existing_columns(warehouse, relations[name]) for name in tables}
    staged = {name: _draft_of(relations[name]) for name in tables}
    drops = [f"drop table if exists {relation}" for relation in staged.values()]
    warehouse.run(*drops)
    try:
        for name, table in tables.items():
            progress(f"Writing {name}", 0, row_count(table))
            warehouse.run(macros.empty_table_ddl(staged[name], column_types(table)))
            for done in load(warehouse, staged[name], table):
                progress(f"Writing {name}", done, row_count(table))
        for name, table in tables.items():
            own = relations[name]
            if existing[name]:
                _make_room(warehouse, own, table)
            warehouse.run(*macros.refill_table(own, staged[name], column_types(table), existing[name]))
    except BaseException:
        # The next run drops them too, and the first error is the one to report.
        with suppress(Exception):
            warehouse.run(*drops)
        raise
    warehouse.run(*drops)


def _make_room(warehouse: Warehouse, relation: Any, table: Columns) -> None:
    """A table of an earlier release may have columns that are too narrow for these texts."""
    most = dialect_named(warehouse.macros.dialect).text_bytes
    texts = {name: set(values) for name, values in table.items() if most and values.dtype == object}
    names = [name for name, own in texts.items() if any(len(text.encode()) > (most or 0) for text in own)]
    if not names:
        return
    statements = warehouse.macros.widened_columns(
        relation, names, lambda select: list(zip(*warehouse.fetch(select).values(), strict=True))
    )
    try:
        if statements:
            warehouse.run(*statements)
    except Exception as error:
        raise ConqError(
            f"{relation} is too narrow for the new values of {' and '.join(names)}, and could not be "
            f"widened. Drop the table and any views of it, and run dbt build and conq infer again. {error}"
        ) from printable_cause(error)


def _draft_of(relation: Any) -> Any:
    return relation.incorporate(path={"identifier": f"{relation.identifier[:_LONGEST_STEM]}__conq_tmp"})


def _existing_columns(warehouse: Warehouse, relation: Any) -> list[str]:
    names = warehouse.column_names(relation)
    select = warehouse.macros.writable_view_select(relation)
    if names and select and row_count(warehouse.fetch(select)):
        raise ConqError(
            f"{relation} is a view, as dbt clone makes, and writing to it would change another table. "
            "Nothing was changed. Run dbt build in this target first."
        )
    return names
