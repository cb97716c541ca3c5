"""Reads the CDF table that `infer` is given."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from conq_sql.files.options import ReadOptions
from conq_sql.job.macros import macros_for
from conq_sql.run.opening import opener_for
from conq_sql.tables.cdf import CDF_COLUMNS, CDF_NUMBERS, OPTIONAL_CDF_COLUMNS, check_cdf_columns, checked_cdf
from conq_sql.tables.columns import Columns, from_tuples


def read_cdf(source: Any, connection: Any = None, dialect: str | None = None, read: Any = None) -> Columns:
    """The CDF table from columns or rows in memory, a file, a data frame or a table on a connection."""
    if isinstance(source, Mapping):
        return checked_cdf({name: np.asarray(values) for name, values in source.items()})
    if isinstance(source, Sequence) and source and isinstance(source[0], Mapping):
        return checked_cdf(
            from_tuples(list(source[0]), ([row[name] for name in source[0]] for row in source))
        )
    options = ReadOptions.of(read)
    with opener_for(
        source, connection, dialect, replace(options, labels=options.labels or "exact")
    ) as opener:
        opened = opener.open(source, "the CDF table")
        spelled = {name.lower(): name for name in opened.table.columns or ()}
        check_cdf_columns(list(spelled))
        wanted = [name for name in CDF_COLUMNS + OPTIONAL_CDF_COLUMNS if name in spelled]
        table = opened.typed({spelled[name]: "number" if name in CDF_NUMBERS else "label" for name in wanted})
        select = f"select * from {macros_for(opener.engine.dialect).input_item(table)}"
        return checked_cdf(opener.engine.fetch(select))
