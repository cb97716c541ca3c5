"""Checks the filters and value expressions that users write, and finds the columns that a job reads."""

import re
from collections.abc import Iterable, Iterator

from conq_sql.errors import ConqError
from conq_sql.job.macros import Macros
from conq_sql.job.types import InputTable, Job, Role, Use

# A column with two uses is read as the later of them here.
_ROLES_BY_STRICTNESS = ("any", "label", "variant", "id", "time", "number")


def checked_roles(macros: Macros, job: Job) -> list[dict[str, Role]]:
    """The columns read of the events, and then of any exposures, each with its role."""
    of_events = [use for scan in job.scans for use in scan.uses]
    of_events += [use for metric in job.metrics for use in metric.uses]
    roles = [_roles(macros, job.scans[0].table, of_events)]
    return [*roles, _roles(macros, job.exposures.table, job.exposures.uses)] if job.exposures else roles


def _roles(macros: Macros, table: InputTable, uses: Iterable[Use]) -> dict[str, Role]:
    roles: list[tuple[str, Role]] = []
    for use in uses:
        if use.role == "sql":
            roles += [(name, "any") for name in _columns_in(macros, table, use.text)]
        else:
            roles.append((use.text, use.role))
    return dict(sorted(roles, key=lambda pair: _ROLES_BY_STRICTNESS.index(pair[1])))


def _columns_in(macros: Macros, table: InputTable, text: str) -> Iterator[str]:
    """Refuses anything but a single expression over the table's columns."""
    import sqlglot  # Slow to import, and most runs have no expression.
    from sqlglot import exp

    try:
        parsed = sqlglot.parse(text, read=macros.dialect)
    except sqlglot.errors.SqlglotError as error:
        cause = re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()[0]
        raise ConqError(f"{text!r} is neither a column nor valid SQL: {cause}") from error
    if (
        len(parsed) != 1
        or not isinstance(parsed[0], exp.Condition | exp.Subquery)
        or text.rstrip()[-1] == ";"
    ):
        raise ConqError(f"{text!r} must be a single SQL expression, such as status = 200.")
    for column in parsed[0].find_all(exp.Column):
        if not column.find_ancestor(exp.Select):
            # In a.b, either a is a struct column, or b is a column of the table a.
            yield macros.find_column(table, column.parts[0].name) or macros.required_column(
                table, column.name
            )
