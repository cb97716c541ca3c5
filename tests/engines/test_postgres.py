"""What a run does to a PostgreSQL session, and to the things that users build on conq_effects."""

import re
from contextlib import closing

import psycopg
import psycopg2
import pyarrow as pa
import pytest

import conq_sql
from conq_sql.project import loading
from conq_sql.project.infer import infer_project
from tests.dialects import scenario
from tests.dialects.scenario import PLAIN, SETTINGS
from tests.engines.projects import project_on
from tests.support.dbt_project import ROOT
from tests.support.events import assert_same_rows, clustered_events

pytestmark = pytest.mark.engines("postgres")
LEFTOVERS = """select current_setting('enable_nestloop'), count(*) from pg_class where relpersistence = 't'"""


@pytest.fixture
def expected(warehouse, duck):
    for one in (warehouse, duck):
        scenario.load(one)
    return analyze(duck.connection)


def analyze(connection, events="shop.events", **options):
    return conq_sql.analyze(events, connection=connection, **PLAIN | SETTINGS | options).to_dicts()


def first_row(connection, select):
    with connection.cursor() as cursor:
        cursor.execute(select)
        return cursor.fetchone()


@pytest.mark.parametrize("driver", [psycopg, psycopg2], ids=lambda driver: driver.__name__)
@pytest.mark.parametrize("autocommit", [True, False])
def test_an_idle_session_is_left_as_it_was(warehouse, expected, driver, autocommit):
    with closing(driver.connect(**warehouse.address)) as connection:
        connection.autocommit = autocommit
        assert_same_rows(analyze(connection), expected)
        assert connection.info.transaction_status == psycopg.pq.TransactionStatus.IDLE
        assert first_row(connection, LEFTOVERS) == ("on", 0)


def test_uncommitted_work_outlives_a_run_and_a_failure(warehouse, expected):
    with closing(psycopg.connect(**warehouse.address)) as connection:
        connection.execute("create table shop.draft as select * from shop.events")
        with pytest.raises(conq_sql.ConqError, match="invalid input syntax for type double precision"):
            analyze(connection, "shop.draft", value="order")
        assert_same_rows(analyze(connection, "shop.draft"), expected)
        assert first_row(connection, LEFTOVERS) == ("on", 0)
        connection.rollback()
        assert first_row(connection, "select to_regclass('shop.draft')") == (None,)


def test_a_read_only_session_gets_the_same_numbers(warehouse, expected):
    with psycopg.connect(**warehouse.address, options="-c default_transaction_read_only=on") as connection:
        assert_same_rows(analyze(connection), expected)


def test_the_most_buckets_need_no_more_columns(warehouse, duck, expected):
    options = {"buckets": 1000, "where": "loaded_at < '2026-03-09'"}
    assert_same_rows(analyze(warehouse.connection, **options), analyze(duck.connection, **options))


def test_infer_keeps_views_and_survives_a_failed_write(warehouse, tmp_path, monkeypatch):
    scenario.load(warehouse)
    project_on(warehouse, tmp_path, scenario.VARS_WITHOUT_EXPOSURES).dbt("build")
    infer_project(project_dir=str(tmp_path), quantiles=[0.3])
    # As if an earlier version had written the table.
    warehouse.run("alter table shop.conq_effects drop column q_value")
    warehouse.run("create view shop.levels as select distinct quantile from shop.conq_effects")
    infer_project(project_dir=str(tmp_path), quantiles=[0.4])
    assert warehouse.rows("select * from shop.levels") == [{"quantile": 0.4}]
    assert warehouse.rows("select count(q_value) > 0 as filled from shop.conq_effects") == [{"filled": True}]

    # Each row is a statement of its own, and the last step is refused after the old rows were deleted.
    monkeypatch.setattr(loading, "_ROWS_IN_A_COPY", 1)
    warehouse.run("alter table shop.conq_effects add check (quantile < 0.5)")
    with pytest.raises(conq_sql.ConqError, match="violates check constraint"):
        infer_project(project_dir=str(tmp_path), quantiles=[0.6])
    assert warehouse.rows("select * from shop.levels") == [{"quantile": 0.4}]
    assert not warehouse.rows("select 1 from pg_tables where tablename like '%conq_tmp'")


def test_the_example_in_the_docs(warehouse):
    events = clustered_events(users=200).rename(columns={"ms": "load_ms"})
    warehouse.load("events", pa.Table.from_pydict(events.to_dict("list")))
    [example] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/reference/warehouses.md").read_text(), re.DOTALL
    )
    exec(example, names := {"connection": warehouse.connection})
    expected = conq_sql.analyze(events, unit="user_id", variant="variant", value="load_ms")
    assert_same_rows(names["result"].to_dicts(), expected.to_dicts(), tolerance=1e-6)
