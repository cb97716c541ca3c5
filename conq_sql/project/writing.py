"""Writes the result tables to the warehouse."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from conq_sql.progress import Progress
from conq_sql.project.connection import Project
from conq_sql.project.duckdb_rows import duckdb_select
from conq_sql.project.stored_effects import stored_tables
from conq_sql.result import Result
from conq_sql.tables.columns import Columns, row_count

# BigQuery and Trino take statements of up to a million characters.
_STATEMENT_SIZE = 800_000
_TYPES = {"O": "text", "i": "integer", "f": "float"}


def write_effects(project: Project, result: Result, progress: Progress) -> None:
    """Fill tables on the side, and replace the results only once all of those are whole."""
    tables = stored_tables(result)
    staged = {name: project.beside_cdf(f"{name}__conq_tmp") for name in tables}
    types = {
        name: {column: _TYPES[values.dtype.kind] for column, values in table.items()}
        for name, table in tables.items()
    }
    drops = [f"drop table if exists {relation}" for relation in staged.values()]
    project.run(*drops)
    try:
        for name, table in tables.items():
            project.run(project.macros.empty_table_ddl(staged[name], types[name]))
            for done, source in _sources(project, table):
                progress(f"Writing {name}", done, row_count(table))
                project.run(f"insert into {staged[name]} {source}")
        for name in tables:
            own = project.beside_cdf(name)
            project.run(
                *project.macros.replace_table(own, staged[name], types[name], project.column_names(own))
            )
    except BaseException:
        # The next run drops them too, and the first error is the one to report.
        with suppress(Exception):
            project.run(*drops)
        raise
    project.run(*drops)


def _sources(project: Project, columns: Columns) -> Iterator[tuple[int, str]]:
    """What to insert, a statement at a time, each with the number of rows before it."""
    if not row_count(columns):
        return
    if project.adapter.type() == "duckdb":
        yield 0, duckdb_select(project.cursor("select 1"), columns)
        return
    text_literal = cache(project.macros.text_literal)
    # Rendered once, as a call of a macro for each number would take minutes.
    float_form = project.macros.float_literal("{:.16e}")

    def literal(value: object) -> str:
        if isinstance(value, float):
            return float_form.format(value) if np.isfinite(value) else "null"
        return str(text_literal(value) if isinstance(value, str) else value)

    rows: list[str] = []
    size = 0
    for number in range(total := row_count(columns)):
        rows.append(f"({', '.join(literal(values[number]) for values in columns.values())})")
        size += len(rows[-1].encode())
        if size > _STATEMENT_SIZE or number == total - 1:
            yield number + 1 - len(rows), "values " + ",\n".join(rows)
            rows, size = [], 0
