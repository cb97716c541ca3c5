"""Writes conq_effects to the warehouse."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from conq_sql.progress import Progress
from conq_sql.project.connection import Project
from conq_sql.project.duckdb_rows import duckdb_select
from conq_sql.project.stored_effects import EFFECTS, stored_columns
from conq_sql.result import Result
from conq_sql.tables.columns import Columns, row_count

# BigQuery and Trino take statements of up to a million characters.
_STATEMENT_SIZE = 800_000
_TYPES = {"O": "text", "i": "integer", "f": "float"}


def write_effects(project: Project, result: Result, progress: Progress) -> None:
    """Fill a table on the side, and replace conq_effects only once that one is whole."""
    columns = stored_columns(result)
    staged = project.beside_cdf(f"{EFFECTS}__conq_tmp")
    drop = f"drop table if exists {staged}"
    types = {name: _TYPES[values.dtype.kind] for name, values in columns.items()}
    project.run(drop, project.macros.empty_table_ddl(staged, types))
    try:
        for done, source in _sources(project, columns):
            progress(f"Writing {EFFECTS}", done, len(result))
            project.run(f"insert into {staged} {source}")
        effects = project.beside_cdf(EFFECTS)
        project.run(*project.macros.replace_table(effects, staged, types, project.column_names(effects)))
    except BaseException:
        # The next run drops it too, and the first error is the one to report.
        with suppress(Exception):
            project.run(drop)
        raise
    project.run(drop)


def _sources(project: Project, columns: Columns) -> Iterator[tuple[int, str]]:
    """What to insert, a statement at a time, each with the number of rows before it."""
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
