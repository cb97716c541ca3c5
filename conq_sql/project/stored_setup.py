"""What the table conq_setup says of its project."""

from typing import Any

from conq_sql.errors import ConqError
from conq_sql.project.connection import CDF, HEALTH, TIMELINE_CDF, Project, Warehouse
from conq_sql.project.stored_effects import RESULT_TABLES
from conq_sql.project.table_name import TableName
from conq_sql.tables.columns import Columns, row_count

SETUP = "conq_setup"
_MODELS = (CDF, HEALTH, TIMELINE_CDF, *RESULT_TABLES)


def stored_settings(setup: Columns) -> dict[str, Any]:
    return {
        "quantiles": str(setup["quantiles"][0]),
        "alpha": float(setup["alpha"][0]),
        "method": str(setup["method"][0]),
        "max_statement_size": int(setup.get("max_statement_size", [0])[0]),
    }


def stored_project(warehouse: Warehouse, schema: str, setup_table: str) -> Project:
    table = TableName.given(f"{schema}.{setup_table}", warehouse.macros)
    if not warehouse.column_names(table):
        raise ConqError(
            f"There is no table {table}{'' if schema else ' in the default schema'}. Give the schema of "
            f"conq's models as --schema, and any alias of {SETUP} as --setup-table. If dbt has not built "
            f"{SETUP}, upgrade the conq package and run dbt build."
        )
    setup = warehouse.fetch(f"select * from {table}")
    if row_count(setup) != 1 or not setup.keys() >= {"quantiles", "alpha", "method", *_MODELS}:
        raise ConqError(
            f"{table} does not look like the table that the model {SETUP} builds. Check the table's name, "
            "and run dbt build."
        )
    tables = {name: table.sibling(str(setup[name][0])) for name in _MODELS}
    return Project(warehouse, tables, stored_settings(setup))
