"""`explain` gives DuckDB's findings."""

import psycopg
import pytest

import conq_sql
from tests.engines.projects import project_on
from tests.explain.cases import PAIR, QUICK, assert_same_findings, everything, explain, page_loads


def searched(warehouse, options, connection=None):
    # Only the stand-in for BigQuery's driver cannot be told by its type.
    dialect = "bigquery" if warehouse.dialect == "bigquery" else None
    return explain("shop.events", connection=connection or warehouse.connection, dialect=dialect, **options)


@pytest.mark.thorough_on("spark", "clickhouse", "snowflake", "bigquery")
def test_every_part_of_the_search(warehouse, duck):
    tables, options = everything()
    options["exposures"] = "shop.exposures"
    for one in (warehouse, duck):
        one.load_frames(**tables)
    expected = searched(duck, options)
    assert [row["dimension"] for row in expected.mix] == ["page"]
    assert_same_findings(searched(warehouse, options), expected)
    if warehouse.dialect == "postgres":
        with psycopg.connect(
            **warehouse.address, options="-c default_transaction_read_only=on"
        ) as connection:
            assert_same_findings(searched(warehouse, options, connection), expected)


@pytest.mark.engines("postgres", "clickhouse")
@pytest.mark.thorough_on("clickhouse")
def test_events_with_their_own_arms_directly_and_through_dbt(warehouse, tmp_path):
    warehouse.load_frames(events=page_loads())
    expected = explain(page_loads())
    assert_same_findings(searched(warehouse, {}), expected)
    if warehouse.dialect == "postgres":
        metric = {"source": ["raw", "events"], "unit": "user_id", "variant": "variant", "value": "ms"}
        project_on(warehouse, tmp_path, {"conq_metrics": [metric], "conq_settings": QUICK})
        assert_same_findings(conq_sql.explain(project_dir=tmp_path, by=list(PAIR)), expected)
