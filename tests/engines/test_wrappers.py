"""SQLAlchemy engines and Ibis tables run on their own warehouse, and give DuckDB's numbers."""

from contextlib import closing

import ibis
import psycopg
import pyarrow as pa
import pytest
import sqlalchemy

from conq_sql import ConqWarning
from tests.support.events import analyze, assert_same_rows, clustered_events

EVENTS = clustered_events(users=200, shift=1.2)
QUICK = {"variance": "linearized", "quantiles": [0.5, 0.9]}


@pytest.fixture
def expected(warehouse):
    warehouse.load("loads", pa.Table.from_pydict(EVENTS.to_dict("list")))
    return analyze(EVENTS[EVENTS.device == "phone"], **QUICK).to_dicts()


def phones(backend):
    table = backend.table("loads", database="shop")
    return table.filter(table.device.like("pho%"))


@pytest.mark.engines("postgres")
@pytest.mark.parametrize("driver", ["psycopg", "psycopg2"])
def test_a_sqlalchemy_engine(warehouse, expected, driver):
    engine = sqlalchemy.create_engine(f"postgresql+{driver}://", connect_args=warehouse.address)
    result = analyze("select * from shop.loads where device like 'pho%'", connection=engine, **QUICK)
    assert_same_rows(result.to_dicts(), expected, tolerance=1e-6)
    assert engine.pool.checkedout() == 0
    engine.dispose()


@pytest.mark.engines("postgres")
def test_ibis_downloads_only_beside_a_data_frame_and_says_so(warehouse, expected):
    with closing(psycopg.connect(**warehouse.address)) as connection:
        table = phones(ibis.postgres.from_connection(connection))
        pushed = analyze(table, exposures=table.select("user_id", "variant").distinct(), **QUICK)
        with pytest.warns(ConqWarning, match="downloading every row of 'ms', 'user_id' from postgres"):
            copied = analyze(table, exposures=EVENTS[EVENTS.device == "phone"], **QUICK)
    assert (pushed.notes, len(copied.notes)) == ([], 1)
    for result in (pushed, copied):
        assert_same_rows(result.to_dicts(), expected, tolerance=1e-6)


@pytest.mark.engines("clickhouse", "spark")
def test_an_ibis_table_is_pushed_down(warehouse, expected):
    if warehouse.dialect == "spark":
        zone = warehouse.connection.conf.get("spark.sql.session.timeZone")
        backend = ibis.pyspark.from_connection(warehouse.connection)
        warehouse.connection.conf.set("spark.sql.session.timeZone", zone)  # Ibis sets it to UTC.
    else:
        backend = ibis.clickhouse.from_connection(warehouse.connection.client)
    result = analyze(phones(backend), **QUICK)
    assert_same_rows(result.to_dicts(), expected, tolerance=1e-6)
    assert result.notes == []
