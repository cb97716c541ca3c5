"""The columns of a table that a key could name, with the fields of its structs and its events' parameters."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sqlglot
from sqlglot import exp

from conq_sql.job.macros import Config
from conq_sql.job.survey_macros import SurveyMacros

# The parameters that GA4 set-ups commonly send, each with its kind.
_PARAMETERS = {
    **dict.fromkeys(("experiment_id", "experiment_name", "variation_id", "variant_id", "variant"), "text"),
    **dict.fromkeys(("metric_value", "value", "engagement_time_msec"), "number"),
}
_NESTED = re.compile(
    r"\[\d*\]$|^(array|map|struct|row|tuple|record|json|variant|object|super)", re.IGNORECASE
)
_WRAPPER = re.compile(r"(?:Nullable|LowCardinality)\((.*)\)")


@dataclass(frozen=True)
class Column:
    # As a key of the configuration gives it: a name, a dotted name, or SQL in brackets.
    key: str
    # As a comment gives it.
    name: str
    sql: str
    # "text", "number", "boolean", "duration", "timestamp", "date", "nested" or "other".
    kind: str
    is_nested: bool = False
    # In the sample: the rows that have a value, the distinct values, and the ends of their range.
    filled: int = 0
    distinct: int = 0
    lowest: float | str | None = None
    highest: float | str | None = None

    @cached_property
    def words(self) -> str:
        """The name in lower case with underscores between its words, whatever its own style."""
        return words_of(self.name)

    @property
    def own_name(self) -> str:
        """Without the struct that it is in."""
        return self.name.rsplit(".")[-1] if self.is_nested else self.name

    @property
    def repeats(self) -> bool:
        return self.distinct < 0.99 * self.filled


def words_of(name: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", name).lower()))


def columns_of(table: Config, macros: SurveyMacros, dialect: str) -> Iterator[Column]:
    for name, type_name in table["types"].items():
        fields = {} if "." in name else dict(_fields(_parsed(type_name, dialect), name, dialect))
        parameters = list(_parameters(macros, macros.column_sql(table, name), name, type_name))
        for key, own_type in (fields or {name: type_name}).items():
            # A column with exactly a field's dotted name hides that field.
            if not parameters and (key == name or key not in table["types"]):
                yield Column(key, key, macros.column_sql(table, key), _kind(macros, own_type), key != name)
        yield from parameters


def _kind(macros: SurveyMacros, type_name: str) -> str:
    while inner := _WRAPPER.fullmatch(type_name):
        type_name = inner[1]
    if _NESTED.search(type_name):
        return "nested"
    if re.match("uuid|enum|user-defined", type_name, re.IGNORECASE):
        return "text"
    if re.fullmatch(r"date(32)?", type_name, re.IGNORECASE):
        return "date"
    # The names of these have that of another type within them.
    if re.search("point|range|vector|blob|binary", type_name, re.IGNORECASE):
        return "other"
    return macros.type_kind(type_name) or "other"


def _parsed(type_name: str, dialect: str) -> exp.DataType | None:
    try:
        return exp.DataType.build(type_name, dialect=dialect) if _NESTED.search(type_name) else None
    except (sqlglot.errors.SqlglotError, ValueError):
        return None


def _fields(struct: exp.DataType | None, path: str, dialect: str) -> Iterator[tuple[str, str]]:
    """Each dotted name that leads into a struct, with its type. A name with a dot of its own cannot."""
    if struct is None or not struct.is_type("struct") or path.startswith("("):
        return
    for field in struct.find_all(exp.ColumnDef):
        if field.parent is struct and field.kind and "." not in field.name:
            inner = f"{path}.{field.name}"
            yield from list(_fields(field.kind, inner, dialect)) or [(inner, field.kind.sql(dialect))]


def _parameters(macros: SurveyMacros, sql: str, name: str, type_name: str) -> Iterator[Column]:
    parts = set(re.findall(r"\w+", type_name.lower()))
    if name.lower() == "event_params" and {"key", "string_value", "int_value", "double_value"} <= parts:
        for key, kind in _PARAMETERS.items():
            if value := macros.parameter_value(sql, key, is_number=kind == "number"):
                yield Column(value, f"{name}.{key}", value, kind, is_nested=True)
