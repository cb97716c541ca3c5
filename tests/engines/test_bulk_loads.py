"""Each driver's bulk load writes what INSERT statements write."""

from types import SimpleNamespace

import numpy as np
import pyarrow.parquet
import pytest

from conq_sql import ConqWarning
from conq_sql.job.macros import macros_for
from conq_sql.project import loading
from conq_sql.project.infer import infer_project
from conq_sql.project.stored_effects import column_types, stored_tables
from conq_sql.project.url_connection import connected
from conq_sql.project.url_warehouse import UrlWarehouse
from tests.engines.projects import assert_filled, project_with, stored_in, url_of
from tests.support.ready_made import TREATMENT, result

ROWS = {
    "label": np.array([TREATMENT, "", "b"], dtype=object),
    "amount": np.array([0.1, np.nan, np.inf]),
    "events": np.array([2**53 + 1, 0, -1]),
}
STORED = [
    {"label": TREATMENT, "amount": 0.1, "events": 2**53 + 1},
    {"label": "", "amount": None, "events": 0},
    {"label": "b", "amount": None, "events": -1},
]


@pytest.fixture(autouse=True)
def few_rows_go_in_bulk(monkeypatch):
    monkeypatch.setattr(loading, "_FEWEST_IN_BULK", 1)


@pytest.mark.engines("postgres")
@pytest.mark.parametrize("driver", ["psycopg", "psycopg2"])
def test_copy(warehouse, driver, monkeypatch):
    effects, noise = stored_tables(result())["conq_effects"], np.random.default_rng(0)
    table = {name: np.tile(values, 300) for name, values in effects.items()}
    table |= {name: v * noise.lognormal(size=len(v)) for name, v in table.items() if v.dtype.kind == "f"}
    with connected(url_of(warehouse, driver)) as opened:
        own = UrlWarehouse(*opened)
        for name in ("copied", "inserted"):
            own.run(own.macros.empty_table_ddl(f"pg_temp.{name}", column_types(table)))
            assert max(loading.load(own, name, table)) == 600
            monkeypatch.setattr(loading, "copier", lambda _: None)
        same = own.fetch("select count(*) as n from (table copied intersect all table inserted) as same")
    assert same["n"][0] == 600


@pytest.mark.engines("clickhouse", "spark", "snowflake")
def test_through_dbt(warehouse, tmp_path, monkeypatch):
    project_with(warehouse, tmp_path)
    monkeypatch.delattr(loading, "_inserted")
    infer_project(project_dir=str(tmp_path))
    assert_filled(stored_in(warehouse))


@pytest.fixture
def own(warehouse):
    """A plain connection, on which shop.loaded is empty."""
    own = UrlWarehouse(warehouse.connection, warehouse.dialect)
    warehouse.drop("loaded")
    own.run(own.macros.empty_table_ddl("shop.loaded", column_types(ROWS)))
    return own


@pytest.mark.engines("clickhouse", "snowflake")
def test_in_parts_on_a_plain_connection(warehouse, own, monkeypatch):
    monkeypatch.delattr(loading, "_inserted")
    monkeypatch.setattr(loading, "_MOST_IN_BULK", 2)
    assert list(loading.load(own, "shop.loaded", ROWS)) == [2, 3]
    assert warehouse.rows("select * from shop.loaded order by events desc") == STORED


@pytest.mark.engines("trino")
@pytest.mark.short
def test_trino_is_sent_one_constant_for_each_statement(warehouse, own, monkeypatch):
    monkeypatch.setattr(loading, "_STATEMENT_SIZE", 1)
    with warehouse.counting_stages() as statements:
        assert list(loading.load(own, "shop.loaded", ROWS)) == [1, 2, 3]
    assert [sql.count("'") for _, sql in statements if "insert" in sql and "values" not in sql] == [2, 2, 2]
    assert warehouse.rows("select * from shop.loaded order by events desc") == STORED


@pytest.mark.engines("clickhouse")
@pytest.mark.parametrize("cause", ["Uploads are forbidden", "loaded 2 rows instead of 3"])
def test_a_load_that_fails_midway_gives_way_to_inserts(warehouse, own, monkeypatch, cause):
    append = loading.bulk_loader(own)

    def refused_later(relation, columns):
        if columns["events"][0] > 0:
            append(relation, columns)
        elif "forbidden" in cause:
            raise OSError(cause)

    monkeypatch.setattr(loading, "bulk_loader", lambda _: refused_later)
    monkeypatch.setattr(loading, "_MOST_IN_BULK", 2)
    monkeypatch.setattr(loading, "_STATEMENT_SIZE", 1)
    with pytest.warns(ConqWarning, match=f"written by INSERT.*{cause}"):
        assert list(loading.load(own, "shop.loaded", ROWS))[-3:] == [1, 2, 3]
    assert warehouse.rows("select * from shop.loaded order by events desc") == STORED


def test_a_stand_in_for_bigquerys_client_is_given_parquet():
    finished = []

    def load_table_from_file(file, table, job_config):
        job = table, job_config.source_format, pyarrow.parquet.read_table(file).to_pylist()
        return SimpleNamespace(result=lambda: finished.append(job))

    connection = SimpleNamespace(_client=SimpleNamespace(load_table_from_file=load_table_from_file))
    warehouse = SimpleNamespace(
        macros=macros_for("bigquery"),
        driver=lambda: connection,
        fetch=lambda _: {"loaded": [len(finished[0][2])]},
    )
    assert list(loading.load(warehouse, "`my-project`.`shop`.`loaded`", ROWS)) == [3]
    assert finished == [("my-project.shop.loaded", "PARQUET", STORED)]
