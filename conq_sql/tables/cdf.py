"""Checks a CDF table, from wherever it came, and gives its columns the types that inference needs."""

from typing import Any

import numpy as np

from conq_sql.errors import ConqError, listing
from conq_sql.job.macros import macros_for
from conq_sql.tables.columns import Columns, row_count
from conq_sql.tables.keys import ARM_KEY

_LABELS = (*ARM_KEY, "salt", "hash_method")
CDF_NUMBERS = (
    *("bin", "events", "low", "high", "cdf", "cdf_se"),
    *("arm_events", "occupied_buckets", "effective_buckets", "variance_buckets", "replicates"),
    *("format_version", "digits", "buckets"),
)
CDF_COLUMNS = _LABELS + CDF_NUMBERS
OPTIONAL_CDF_COLUMNS = ("control", "better", "as_of")


def checked_cdf(table: Columns) -> Columns:
    table = {name.lower(): values for name, values in table.items()}
    check_cdf_columns(list(table))
    cdf = {name: _texts(table[name]) for name in _LABELS + OPTIONAL_CDF_COLUMNS if name in table}
    for name in CDF_NUMBERS:
        try:
            cdf[name] = table[name].astype(np.float64)
        except (TypeError, ValueError) as error:
            raise ConqError(f"The CDF table's column {name} must hold numbers: {error}.") from error
    if row_count(cdf):
        _check_format(cdf)
    return {name: cdf[name] for name in table if name in cdf}


def check_cdf_columns(names: list[str]) -> None:
    if missing := [name for name in CDF_COLUMNS if name not in names]:
        raise ConqError(
            f"This is not a whole conq_cdf table: it lacks {listing(missing)}. "
            "Export every column of conq_cdf or of the query from `conq sql`. "
            "For raw events, use `conq analyze`."
        )


def _texts(values: Any) -> Any:
    if values.dtype == object and set(map(type, values)) <= {str}:
        return values
    # Labels are never NULL in SQL, so a missing one is the empty text after a trip through a file.
    texts = [
        "" if v is None or v != v else str(v).lower() if isinstance(v, bool) else str(v)
        for v in values.tolist()
    ]
    return np.array(texts, dtype=object)


def _check_format(cdf: Columns) -> None:
    known = macros_for().format_version()
    if (newest := np.nanmax(cdf["format_version"])) > known:
        raise ConqError(
            f"The CDF table has format {newest:.0f}, and this conq reads up to {known}. Upgrade conq-sql."
        )
    for name in macros_for().stamp_columns():
        if (cdf[name] == cdf[name][0]).all():
            continue
        seen: dict[tuple[str, str], Any] = {}
        for experiment, metric, setting in zip(
            cdf["experiment"], cdf["metric"], cdf[name].tolist(), strict=True
        ):
            if setting == setting and seen.setdefault((experiment, metric), setting) != setting:
                raise ConqError(
                    f"The rows of metric {metric!r} in experiment {experiment!r} differ in {name} "
                    f"({seen[experiment, metric]} and {setting}), so they cannot be compared. Remake them."
                )
