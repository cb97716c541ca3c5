"""Checks the filters and value expressions that users write, and finds the columns that a job reads."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from conq_sql.errors import ConqError, printable_cause
from conq_sql.job.macros import Macros
from conq_sql.job.types import InputTable, Job, Role, Use


@dataclass(frozen=True)
class Reference:
    """A column, and where a text of SQL names it; 0 to 0 if that is not known."""

    column: str
    start: int
    end: int


def checked_uses(macros: Macros, job: Job) -> list[list[tuple[str, Role]]]:
    """The columns read of the events, and then of any exposures, each with every role that it has."""
    of_events = [use for scan in job.scans for use in scan.uses]
    of_events += [use for metric in job.metrics for use in metric.uses]
    uses = [_columns(macros, job.scans[0].table, of_events)]
    return [*uses, _columns(macros, job.exposures.table, job.exposures.uses)] if job.exposures else uses


def _columns(macros: Macros, table: InputTable, uses: Iterable[Use]) -> list[tuple[str, Role]]:
    columns: list[tuple[str, Role]] = []
    for use in uses:
        if use.role == "sql" or use.role == "label_sql":
            role: Role = "any" if use.role == "sql" else "label"
            columns += [(found.column, role) for found in references(macros, table, use.text)]
        else:
            columns.append((use.text, use.role))
    return columns


def references(macros: Macros, table: InputTable, text: str) -> Iterator[Reference]:
    """Refuses anything but a single expression over the table's columns."""
    import sqlglot  # Slow to import, and most runs have no expression.
    from sqlglot import exp

    try:
        parsed = sqlglot.parse(text, read=sqlglot.Dialect.get(macros.dialect))
    except sqlglot.errors.SqlglotError as error:
        cause = re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()[0]
        raise ConqError(f"{text!r} is neither a column nor valid SQL: {cause}") from printable_cause(error)
    if (
        len(parsed) != 1
        or not isinstance(parsed[0], exp.Condition | exp.Subquery)
        or text.rstrip()[-1] == ";"
    ):
        raise ConqError(f"{text!r} must be a single SQL expression, such as status = 200.")
    for column in parsed[0].find_all(exp.Column):
        if not column.find_ancestor(exp.Select):
            parts, node = list(column.parts), column.parent
            # sqlglot keeps at most four parts in a column.
            while isinstance(node, exp.Dot) and isinstance(node.expression, exp.Identifier):
                parts, node = [*parts, node.expression], node.parent
            yield _reference(macros, table, parts)


def _reference(macros: Macros, table: InputTable, parts: Sequence[Any]) -> Reference:
    """Either a.b is a column's whole name, or a is a struct column, or b is a column of the table a."""
    known = table.columns or ()
    for count in range(len(parts), 0, -1):
        found = macros.find_column(table, ".".join(part.name for part in parts[:count]))
        if found and (count == 1 or found in known):
            if parts[count:] and any(name.startswith(f"{found}.") for name in known) and not table.relation:
                macros.required_column(table, f"{found}.{parts[count].name}")  # a misspelt field
            return Reference(found, parts[0].meta.get("start", 0), parts[count - 1].meta.get("end", -1) + 1)
    return Reference(macros.required_column(table, parts[-1].name), 0, 0)
