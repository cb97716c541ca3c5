"""What the sources with typed columns share."""

from collections.abc import Iterable

from conq_sql.files.raw_rows import RawRows, Wanted, slot
from conq_sql.files.readers.nested import Keys, NestedColumns
from conq_sql.files.sql_text import identifier, literal
from conq_sql.files.workspace import Workspace


class Relation:
    """Anything that can go after FROM on the workspace's connection."""

    def __init__(self, sql: str, name: str, workspace: Workspace) -> None:
        self._sql, self._name, self._workspace = sql, name, workspace
        self.types = column_types(sql, workspace)
        self._nested = NestedColumns(self.types, self._fields, workspace)
        self.columns = self._nested.names

    def raw_rows(self, wanted: Wanted) -> RawRows:
        return table_scan(in_slots(self._sql, self.selected(wanted)), self._name, self._workspace)

    def selected(self, wanted: Wanted) -> list[str]:
        return [_field_sql(self._nested.keys(name, self._name)) for name, _ in wanted]

    def _fields(self, keys: Keys) -> list[str]:
        [kind] = self._workspace.connection.sql(f"select {_field_sql(keys)} from {self._sql}").types
        return [name for name, _ in kind.children] if kind.id == "struct" else []


def _field_sql(keys: Keys) -> str:
    return identifier(keys[0]) + "".join(f"[{literal(key)}]" for key in keys[1:])


def column_types(relation: str, workspace: Workspace) -> dict[str, str]:
    described = workspace.connection.execute(f"describe select * from {relation}").fetchall()
    return {name: kind for name, kind, *_ in described}


def in_slots(relation: str, selected: Iterable[str], *more: str) -> str:
    slots = [f"{sql} as {slot(index)}" for index, sql in enumerate(selected)]
    return f"(select {', '.join([*slots, *more])} from {relation})"


def first_row(sql: str, condition: str, workspace: Workspace) -> int | None:
    numbered = f"(select *, row_number() over () as row_index from {sql})"
    [(row,)] = workspace.connection.execute(
        f"select min(row_index) from {numbered} where {condition}"
    ).fetchall()
    return None if row is None else int(row)


def table_scan(sql: str, name: str, workspace: Workspace) -> RawRows:
    return RawRows(sql, name, lambda condition: f"{name}, row {first_row(sql, condition, workspace) or 0:,}")
