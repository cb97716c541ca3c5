"""Types a file's columns for a job. One that is used in two ways gets a copy for the second."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from conq_sql.engines.base import Engine
from conq_sql.errors import ConqError
from conq_sql.files.source import Source
from conq_sql.job.expressions import references
from conq_sql.job.macros import Macros
from conq_sql.job.stand_ins import FILE_COLUMN, FILE_NUMBER_COLUMN, ROW_COLUMN
from conq_sql.job.types import Dimension, InputTable, Job, Metric, Role

# A column with two uses has the later of these roles under its own name.
_ROLES_BY_STRICTNESS = ("any", "number", "label", "variant", "id", "time")


@dataclass(frozen=True)
class TypedTable:
    table: InputTable
    # What to run in place of some of the job's values and filters.
    rewritten: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    # The time columns that hold only dates, quoted.
    dates: frozenset[str] = frozenset()


def typed_file(
    engine: Engine,
    macros: Macros,
    table: InputTable,
    file: Source,
    uses: Sequence[tuple[str, Role]],
    sql: Iterable[str | None],
    texts: Mapping[str, str],
    time_zone: str,
) -> TypedTable:
    """`sql` is the job's values and filters on this table. `texts` are as in `Source.relation`."""
    roles = dict(sorted(uses, key=lambda use: _ROLES_BY_STRICTNESS.index(use[1])))
    # As a number, a large id would lose digits, and a label would gain a decimal point.
    numbers = [name for name, role in uses if role == "number" and roles[name] != role]
    copies: dict[str, tuple[str, Role]] = {_copy(name, "number"): (name, "number") for name in numbers}
    rewritten = {macros.quote_name(name): macros.quote_name(_copy(name, "number")) for name in numbers}
    expressions = [_Expression(macros, table, text) for text in set(sql) if text and text.startswith("(")]
    typed = replace(table, relation=file.relation(roles, copies, texts, time_zone))
    rewritten |= {one.text: one.with_copies(()) for one in expressions}

    def binds(text: str) -> bool:
        try:
            engine.columns(f"(select {text} from {macros.input_item(typed)})")
        except ConqError:
            return False
        return True

    # A label stays text wherever the SQL allows, as '17.10' is not '17.1'. In `status < 500` it cannot.
    shared = {
        one: sorted(name for name in one.columns if roles[name] != "any" and name != FILE_COLUMN)
        for one in expressions
    }
    failing = [one for one in expressions if shared[one] and not binds(rewritten[one.text])]
    if failing:
        copies |= {_copy(name, "any"): (name, "any") for one in failing for name in shared[one]}
        typed = replace(table, relation=file.relation(roles, copies, texts, time_zone))
    for one in failing:
        choices = (
            names for count in range(len(shared[one])) for names in combinations(shared[one], count + 1)
        )
        rewritten[one.text] = next(filter(binds, map(one.with_copies, choices)), rewritten[one.text])
    return TypedTable(typed, rewritten, dates=frozenset(map(macros.quote_name, file.date_columns)))


def with_typed_sql(macros: Macros, job: Job, tables: Sequence[TypedTable]) -> Job:
    """`tables` are the events and any exposures."""

    def rewritten(metrics: Iterable[Metric]) -> tuple[Metric, ...]:
        new = tables[0].rewritten
        return tuple(
            replace(
                one,
                value=new.get(one.value, one.value),
                where=new.get(one.where or "", one.where),
                inputs={key: new.get(sql, sql) for key, sql in one.inputs.items()},
                dimensions=_rewritten(one.dimensions, new),
                stratum_dimensions=_rewritten(one.stratum_dimensions, new),
            )
            for one in metrics
        )

    scans = [
        replace(
            scan, metrics=rewritten(scan.metrics), dimensions=_rewritten(scan.dimensions, tables[0].rewritten)
        )
        for scan in job.scans
    ]
    for index, scan in enumerate(scans):
        if scan.unit == macros.quote_name(ROW_COLUMN):
            scans[index] = replace(scan, rows_are_units=True)
        elif scan.variant == macros.quote_name(FILE_COLUMN):
            scans[index] = replace(scan, unit=_within_its_file(macros, scan.unit))
        if scan.variant == macros.quote_name(FILE_COLUMN):
            metrics = tuple(_with_ids_of_its_file(macros, metric) for metric in scan.metrics)
            scans[index] = replace(scans[index], metrics=metrics)
    exposures = job.exposures
    if exposures:
        new = tables[1].rewritten
        where = new.get(exposures.where or "", exposures.where)
        exposures = replace(exposures, where=where, dimensions=_rewritten(exposures.dimensions, new))
    return replace(job, scans=tuple(scans), metrics=rewritten(job.metrics), exposures=exposures)


def _rewritten(dimensions: Iterable[Dimension], new: Mapping[str, str]) -> tuple[Dimension, ...]:
    """A plain column is a label under its own name, whatever copy of it a value reads."""
    of_sql = {old: text for old, text in new.items() if old.startswith("(")}
    return tuple(
        replace(one, sql=of_sql.get(one.sql or "", one.sql), parts=_rewritten(one.parts, new))
        for one in dimensions
    )


def _within_its_file(macros: Macros, id_sql: str) -> str:
    """Each run numbers its users and its events afresh, so the same id in two files is two ids."""
    return f"({macros.quote_name(FILE_NUMBER_COLUMN)} || ':' || {macros.id_text(id_sql)})"


def _with_ids_of_its_file(macros: Macros, metric: Metric) -> Metric:
    if "event_id" not in metric.inputs:
        return metric
    own = _within_its_file(macros, metric.inputs["event_id"])
    return replace(metric, inputs={**metric.inputs, "event_id": own})


def _copy(name: str, role: Role) -> str:
    return f"{name} (as {role})"


class _Expression:
    def __init__(self, macros: Macros, table: InputTable, text: str) -> None:
        self.text, self._macros = text, macros
        found = [one for one in references(macros, table, text) if one.end]
        self._from_the_end = sorted(found, key=lambda one: -one.start)
        self.columns = {one.column for one in found}

    def with_copies(self, names: Sequence[str]) -> str:
        """Each column is quoted whole, since a nested field is read as a column with dots in its name."""
        text = self.text
        for one in self._from_the_end:
            name = _copy(one.column, "any") if one.column in names else one.column
            text = text[: one.start] + self._macros.quote_name(name) + text[one.end :]
        return text
