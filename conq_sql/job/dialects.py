"""What Python knows of each warehouse. How its SQL differs is in macros/dialect/."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Dialect:
    # The packages of its DB-API drivers.
    drivers: tuple[str, ...] = ()
    # As in dbt, the adapter whose primitives it falls back on.
    parent: str | None = None
    # A pattern for how its drivers describe integers and UUIDs.
    exact_ids: str | None = None
    # The names of the types that conq tells apart, where its drivers describe them by a code.
    type_names: Mapping[str, str] = field(default_factory=dict)
    # Trino has none, and some others have them only in some setups.
    has_temporary_tables: bool = True
    # Whether its dbt adapter gives a plain cursor, which is many times quicker to read than dbt's own tables.
    has_plain_cursor: bool = False


_POSTGRES_TYPES = {
    **{"16": "boolean", "1186": "interval", "2950": "uuid", "1114": "timestamp", "1184": "timestamp"},
    **dict.fromkeys(("20", "21", "23"), "integer"),
    **dict.fromkeys(("700", "701", "1700"), "number"),
    **dict.fromkeys(("25", "1042", "1043"), "text"),
}
_SNOWFLAKE_TYPES = {
    **{"0": "number", "1": "number", "2": "text", "5": "variant", "9": "object", "13": "boolean"},
    **dict.fromkeys(("4", "6", "7", "8"), "timestamp"),
}
# By the type of the dbt adapter. sqlglot knows each by the same name.
DIALECTS = {
    "duckdb": Dialect(),
    "postgres": Dialect(
        ("psycopg", "psycopg2", "pg8000", "adbc_driver_postgresql"),
        exact_ids="integer|uuid",
        type_names=_POSTGRES_TYPES,
        has_plain_cursor=True,
    ),
    "spark": Dialect(("pyhive.hive",), has_temporary_tables=False),
    "databricks": Dialect(("databricks.sql",), "spark", exact_ids="bigint|int", has_temporary_tables=False),
    "clickhouse": Dialect(
        ("clickhouse_connect", "clickhouse_driver", "chdb"), exact_ids=r"(Nullable\()?(U?Int\d+|UUID)\)?"
    ),
    "snowflake": Dialect(("snowflake.connector",), type_names=_SNOWFLAKE_TYPES, has_plain_cursor=True),
    "bigquery": Dialect(("google.cloud.bigquery",), exact_ids="INTEGER|INT64", has_temporary_tables=False),
    "redshift": Dialect(("redshift_connector",), "postgres", exact_ids="integer", type_names=_POSTGRES_TYPES),
    "trino": Dialect(("trino",), exact_ids="bigint|integer|uuid", has_temporary_tables=False),
}


def dialect_named(name: str) -> Dialect:
    """An adapter that conq has not heard of gets the defaults."""
    return DIALECTS.get(name, Dialect())
