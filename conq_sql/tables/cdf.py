"""Checks a CDF table, from wherever it came, and gives its columns the types that inference needs."""

from typing import Any

import numpy as np

from conq_sql.errors import ConqError, listing
from conq_sql.job.macros import macros_for
from conq_sql.job.types import Role
from conq_sql.tables.columns import Columns, row_count, typed_columns
from conq_sql.tables.covariates import COVARIATE_COLUMNS, covariate_columns
from conq_sql.tables.keys import ARM_KEY
from conq_sql.tables.statistics import mean_columns

_LABELS = (*ARM_KEY, "salt", "hash_method")
CDF_NUMBERS = (
    *("bin", "events", "low", "high", "cdf", "cdf_se"),
    *("arm_events", "occupied_buckets", "effective_buckets", "variance_buckets", "replicates"),
    *("format_version", "digits", "buckets"),
)
CDF_COLUMNS = _LABELS + CDF_NUMBERS
_OPTIONAL_LABELS = (
    *("control", "better", "as_of", "warnings", "gaps"),
    *("per_unit", "value_unit", "schedule", "decision_rules"),
)
OPTIONAL_CDF_COLUMNS = (*_OPTIONAL_LABELS, "kept_ratio")


def checked_cdf(table: Columns) -> Columns:
    table = {name.lower(): values for name, values in table.items()}
    cdf = typed_columns(table, cdf_roles(list(table)), "The CDF table")
    if row_count(cdf):
        _check_format(cdf)
    return {name: cdf[name] for name in table if name in cdf}


def cdf_roles(names: list[str]) -> dict[str, Role]:
    """The columns to read, of a table that has these."""
    needed = CDF_COLUMNS + (COVARIATE_COLUMNS if covariate_columns(names) else ())
    if missing := [name for name in needed if name not in names]:
        raise ConqError(
            f"This is not a whole conq_cdf table: it lacks {listing(missing)}. "
            "Export every column of conq_cdf or of the query from `conq sql`. "
            "For raw events, use `conq analyze`."
        )
    return {name: cdf_role(name) for name in known_cdf_columns(names)}


def known_cdf_columns(names: list[str]) -> list[str]:
    known = (*CDF_COLUMNS, *OPTIONAL_CDF_COLUMNS, *mean_columns(names), *covariate_columns(names))
    # Released columns keep their places.
    return sorted((name for name in known if name in names), key=lambda name: name == "gaps")


def timeline_roles(names: list[str]) -> dict[str, Role]:
    if "as_of" not in names:
        raise ConqError("This is not a whole conq_timeline_cdf table: it lacks 'as_of'. Export every column.")
    return cdf_roles(names)


def cdf_role(name: str) -> Role:
    return "label" if name in _LABELS + _OPTIONAL_LABELS else "number"


def _check_format(cdf: Columns) -> None:
    known = macros_for().format_version()
    if (newest := np.nanmax(cdf["format_version"])) > known:
        raise ConqError(
            f"The CDF table has format {newest:.0f}, and this conq reads up to {known}. Upgrade conq-sql."
        )
    for name in [
        *macros_for().sketch_setting_columns(),
        "as_of",
        "control",
        "better",
        "schedule",
        "decision_rules",
    ]:
        if name not in cdf or (cdf[name] == cdf[name][0]).all():
            continue
        seen: dict[tuple[str, str], Any] = {}
        for experiment, metric, setting in zip(
            cdf["experiment"], cdf["metric"], cdf[name].tolist(), strict=True
        ):
            if setting == setting and seen.setdefault((experiment, metric), setting) != setting:
                raise ConqError(
                    f"The rows of metric {metric!r} in experiment {experiment!r} differ in {name} "
                    f"({seen[experiment, metric] or 'none'} and {setting or 'none'}), so they cannot be "
                    "compared. Compute the CDF table again, with the same settings for all arms."
                )
