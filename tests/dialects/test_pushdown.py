"""SQLAlchemy and Ibis on DuckDB, and what cannot be pushed down. tests/engines has them on PostgreSQL."""

import sqlite3

import duckdb
import ibis
import pyarrow as pa
import pytest
import sqlalchemy
from sqlalchemy.orm import Session

from conq_sql import ConqError, ConqWarning
from tests.support.events import analyze, assert_same_rows, clustered_events

pytestmark = pytest.mark.slow
EVENTS = clustered_events(users=200, shift=1.2)
EXPOSURES = EVENTS[["user_id", "variant"]].drop_duplicates()


@pytest.fixture(scope="module")
def expected():
    return analyze(EVENTS).to_dicts()


@pytest.fixture
def database(tmp_path):
    with duckdb.connect(tmp_path / "shop.duckdb") as connection:
        connection.from_df(EVENTS).create("events")
        connection.from_df(EXPOSURES).create("exposures")
    return tmp_path / "shop.duckdb"


def test_a_sqlalchemy_engine_lends_a_connection_and_gets_it_back(database, expected):
    engine = sqlalchemy.create_engine(f"duckdb:///{database}")
    assert_same_rows(analyze("events", connection=engine).to_dicts(), expected)
    with pytest.raises(ConqError, match="absent") as _keeps_the_traceback:
        analyze("absent", connection=engine)
    assert engine.pool.checkedout() == 0
    engine.dispose()


@pytest.mark.parametrize("opened", [sqlalchemy.Engine.connect, Session], ids=["connection", "session"])
def test_sqlalchemy_work_that_is_not_committed_is_seen_and_kept(database, expected, opened):
    engine = sqlalchemy.create_engine(f"duckdb:///{database}")
    with opened(engine) as connection:
        connection.execute(sqlalchemy.text("create table draft as from events"))
        assert_same_rows(analyze("draft", connection=connection).to_dicts(), expected)
        assert connection.execute(sqlalchemy.text("select count(*) from draft")).scalar() == len(EVENTS)
    engine.dispose()


def test_a_database_that_cannot_be_opened_is_a_conq_error(tmp_path):
    with pytest.raises(ConqError, match="could not connect"):
        analyze("events", connection=sqlalchemy.create_engine(f"duckdb:///{tmp_path}/absent/shop.duckdb"))


@pytest.fixture
def backend(database, monkeypatch):
    backend = ibis.duckdb.connect(database)
    for download in ("to_pyarrow", "to_pyarrow_batches", "execute"):
        monkeypatch.setattr(type(backend), download, lambda *_, **__: pytest.fail("It was downloaded."))
    yield backend
    backend.disconnect()


@pytest.mark.parametrize("exposures", ["ibis", "name", "frame"])
def test_an_ibis_table_is_read_where_it_is(backend, expected, exposures):
    events = backend.table("events").drop("variant")
    events = events.mutate(ms=events.ms.cast("string")).semi_join(ibis.memtable(EXPOSURES), "user_id")
    given = {"ibis": backend.table("exposures"), "name": "exposures", "frame": EXPOSURES}[exposures]
    result = analyze(events, exposures=given)
    assert_same_rows(result.to_dicts(), expected)
    assert result.notes == []
    assert backend.con.execute("from duckdb_tables() where temporary").fetchall() == []


def test_an_ibis_backend_is_a_connection(backend, expected):
    assert_same_rows(analyze("events", connection=backend).to_dicts(), expected)


def test_an_ibis_table_without_a_database_is_refused():
    with pytest.raises(ConqError, match="Ibis"):
        analyze(ibis.table({"user_id": "int64", "variant": "string", "ms": "float64"}, name="events"))


def test_a_database_that_conq_cannot_run_on_is_downloaded_once_and_aloud(expected):
    connection, statements = sqlite3.connect(":memory:", check_same_thread=False), []
    EVENTS.to_sql("events", connection, index=False)
    table = ibis.sqlite.from_connection(connection).table("events")
    connection.set_trace_callback(statements.append)
    with pytest.warns(ConqWarning, match="downloading .*'ms'.* from sqlite"):
        result = analyze(table)
    assert_same_rows(result.to_dicts(), expected)
    [select] = [statement for statement in statements if statement.startswith("SELECT")]
    assert "device" not in select
    assert f"copied {len(EVENTS):,} rows" in result.notes[0]


def test_any_other_stream_is_read_once_with_a_note(expected):
    class Remote:
        reads = 0

        def __arrow_c_stream__(self, requested_schema=None):
            self.reads += 1
            return pa.table(EVENTS).__arrow_c_stream__(requested_schema)

    result = analyze(remote := Remote())
    assert_same_rows(result.to_dicts(), expected)
    assert remote.reads == 1
    assert f"copied {len(EVENTS):,} rows" in result.notes[0]
