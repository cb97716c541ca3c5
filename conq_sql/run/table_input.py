"""Reads the compact tables that `infer` is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from conq_sql.files.options import ReadOptions
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Role
from conq_sql.run.opening import opener_for
from conq_sql.tables.columns import Columns, from_tuples

# Gives the columns to read, each with its role, from those that a table has in lower case.
Roles = Callable[[list[str]], Mapping[str, Role]]


class TableReader:
    """Reads columns or rows in memory, files, data frames and the tables of a connection."""

    def __init__(self, connection: Any, dialect: str | None, read: Any) -> None:
        self._connection, self._dialect, self._options = connection, dialect, ReadOptions.of(read)
        self._formats: set[str] = set()

    def read(self, source: Any, label: str, roles: Roles) -> Columns:
        if isinstance(source, Sequence) and source and isinstance(source[0], Mapping):
            source = from_tuples(list(source[0]), ([row[name] for name in source[0]] for row in source))
        if isinstance(source, Mapping):
            table = {name.lower(): np.asarray(values) for name, values in source.items()}
            roles(list(table))
            return table
        options = replace(self._options, labels=self._options.labels or "exact")
        with opener_for([source], self._connection, self._dialect, self._options) as opener:
            opened = replace(opener, options=options).open(source, label)
            self._formats.update(opened.file.formats if opened.file else ())
            spelled = {name.lower(): name for name in opened.table.columns or ()}
            wanted = {spelled[name]: role for name, role in roles(list(spelled)).items()}
            typed = (
                replace(opened.table, relation=opened.file.relation(wanted)) if opened.file else opened.table
            )
            select = f"select * from {macros_for(opener.engine.dialect).input_item(typed)}"
            return {name.lower(): values for name, values in opener.engine.fetch(select).items()}

    def refuse_unused_options(self) -> None:
        self._options.refuse_unused(self._formats)
