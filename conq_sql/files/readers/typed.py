"""What the sources with typed columns share."""

from collections.abc import Iterable

from conq_sql.files.raw_rows import RawRows, slot
from conq_sql.files.sql_text import identifier
from conq_sql.files.workspace import Workspace


def column_types(relation: str, workspace: Workspace) -> dict[str, str]:
    described = workspace.connection.execute(f"describe select * from {relation}").fetchall()
    return {name: kind for name, kind, *_ in described}


def in_slots(relation: str, names: Iterable[str]) -> str:
    selected = ", ".join(f"{identifier(name)} as {slot(index)}" for index, name in enumerate(names))
    return f"(select {selected} from {relation})"


def first_row(sql: str, condition: str, workspace: Workspace) -> int | None:
    numbered = f"(select *, row_number() over () as row_index from {sql})"
    [(row,)] = workspace.connection.execute(
        f"select min(row_index) from {numbered} where {condition}"
    ).fetchall()
    return None if row is None else int(row)


def table_scan(sql: str, name: str, workspace: Workspace) -> RawRows:
    return RawRows(sql, name, lambda condition: f"{name}, row {first_row(sql, condition, workspace) or 0:,}")
