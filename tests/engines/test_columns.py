"""Tables of an earlier release gain columns, and room for longer texts."""

from types import SimpleNamespace

import numpy as np
import pytest

from conq_sql import ConqError
from conq_sql.job.renderer import Renderer, renderer_for
from conq_sql.progress import silent
from conq_sql.project.table_name import TableName
from conq_sql.project.url_warehouse import UrlWarehouse
from conq_sql.project.writing import replace_rows


@pytest.mark.engines("postgres", "clickhouse", "snowflake", "spark")
def test_one_statement_adds_all_new_columns(warehouse):
    conq = renderer_for(warehouse.dialect)
    warehouse.run("drop table if exists shop.growing")
    warehouse.run(conq.empty_table_ddl("shop.growing", {"a": "integer"}))
    [alter] = conq.fitted_table("shop.growing", {"a": "integer", "b": "text", "c": "float"}, ["a"])
    warehouse.run(alter)
    warehouse.run("insert into shop.growing (a, b, c) values (1, 'x', 0.5)")
    assert warehouse.rows("select * from shop.growing") == [{"a": 1, "b": "x", "c": 0.5}]


@pytest.mark.engines("postgres")
def test_redshifts_statements_widen_the_decisions_of_an_earlier_release(warehouse):
    """PostgreSQL stands in, as it has the same catalogue and refuses a text that is too long."""
    warehouse.run("create table shop.narrow (verdict varchar(4096), decision_rules varchar(4096))")
    warehouse.run("create view shop.of_narrow as select * from shop.narrow")
    redshift, relations = (
        UrlWarehouse(warehouse.connection, "redshift"),
        {"it": TableName(("shop", "narrow"))},
    )

    def write(rules):
        table = {"verdict": np.array(["ship"], object), "decision_rules": np.array([rules], object)}
        replace_rows(redshift, relations, {"it": table}, silent)
        assert warehouse.rows("select * from shop.narrow") == [{"verdict": "ship", "decision_rules": rules}]

    write("x" * 4096)
    with pytest.raises(ConqError, match=r"too narrow for the new values of decision_rules.* any views"):
        write("x" * 4329)
    warehouse.run("drop view shop.of_narrow")
    write("x" * 4329)
    warehouse.run("create view shop.of_narrow as select * from shop.narrow")
    write("x" * 5000)


@pytest.mark.engines("postgres")
def test_redshifts_statements_widen_a_manifest_and_keep_its_rows(warehouse):
    warehouse.run("create table shop.narrow_manifest as select cast('old' as varchar(4096)) as features")
    sent, conq = [], Renderer("redshift")
    conq.run_together = lambda statements: [sent.append(one) or warehouse.run(one) for one in statements]
    conq._context["var"] = {}.get
    conq._context["run_query"] = lambda sql: SimpleNamespace(
        rows=[row.values() for row in warehouse.rows(sql)]
    )
    for count in (200, 300):
        assert not sent
        conq.widen_manifest("shop.narrow_manifest", {"load": {"a": {"features": ["event:12345678"] * count}}})
    warehouse.run(f"insert into shop.narrow_manifest values ('{'x' * 5000}')")
    assert {len(row["features"]) for row in warehouse.rows("select * from shop.narrow_manifest")} == {3, 5000}
