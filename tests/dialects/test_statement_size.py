"""A statement that is too large gets advice, and following it changes no number."""

from types import SimpleNamespace

import duckdb
import numpy as np
import pytest

import conq_sql
from conq_sql import ConqError
from conq_sql.engines import engine_for
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.engines.failures import translated
from conq_sql.engines.splitting import SplittingEngine
from conq_sql.job.dialects import dialect_names
from conq_sql.job.renderer import renderer_for
from conq_sql.project.dbt_warehouse import DbtWarehouse
from conq_sql.project.loading import load
from conq_sql.project.stored_setup import stored_settings
from tests.dialects import scenario
from tests.dialects.test_connections import connection_from
from tests.support.dbt_project import DbtFailure, DbtProject
from tests.support.events import analyze, assert_same_rows, clustered_events
from tests.support.model_runner import ModelRunner
from tests.support.quick_warehouse import QuickWarehouse

# As the engines word them, each with the engine's own setting. tests/engines provokes some for real.
REFUSALS = {
    "bigquery": {
        "Not enough resources for query planning - too many subqueries or query is too complex.": None,
        "The query is too large. The maximum standard SQL query length is 1024.00K characters": None,
    },
    "clickhouse": {"Syntax error: failed at position 262142. Max query size exceeded": "max_query_size"},
    "databricks": {"Query text size exceeds limit": None, "[FAILED_TO_PARSE_TOO_COMPLEX]": None},
    "duckdb": {"Parser Error: Max expression depth limit of 1000 exceeded.": "max_expression_depth"},
    "postgres": {"stack depth limit exceeded": "max_stack_depth"},
    "redshift": {"Statement is too large. Statement Size: 46557879 bytes.": None},
    "snowflake": {"SQL compilation error: Compilation memory exhausted.": None},
    "spark": {"Max iterations (100) reached for batch Resolution": "spark.sql.analyzer.maxIterations"},
    "trino": {
        "Number of stages in the query (187) exceeds the allowed maximum (150).": "query.max-stage-count",
        "Query text length (1917808) exceeds the maximum length (1000000)": "query.max-length",
        "Compiler failed. Possible reasons include: the query may have too many": None,
        "statement is too large (stack overflow during analysis)": None,
    },
}


def message_for(dialect, error):
    with pytest.raises(ConqError) as raised, translated(dialect), translated(dialect):
        raise RuntimeError(error)
    return str(raised.value)


@pytest.mark.parametrize("dialect", dialect_names())
def test_a_refusal_for_size_names_the_settings(dialect):
    for refusal, own_setting in REFUSALS[dialect].items():
        # An engine may quote the statement, which holds conq's own messages.
        message = message_for(dialect, f"{refusal}\nLINE 1: 'conq: A time column must be a date.'")
        assert message.startswith(f"The statement is too large for {dialect}. The setting max_statement_size")
        assert (f"own {own_setting}." in message) == bool(own_setting)
        assert message.endswith(refusal)
    assert message_for(dialect, "Denied") == f"The {dialect} connection could not run the query: Denied"


@pytest.mark.parametrize("most", [1, 700, 1500])
def test_the_parts_of_a_query_give_its_rows(most):
    padding = f"/* {'-' * 250} */"
    select = f"""
        with a as (select n, 'from (select \\' as t {padding} from range(3) as r(n)),
        unused as (select error('never') as n from (select error('ever') {padding} {padding} {padding}) as x),
        b as not materialized (select a.n + c.n as n from a, a as c where a.t = c.t {padding})
        select b.n, (select max(m) from (select b.n + 1 as m) as correlated), own.n
        from b join (with a as (select 7 as n {padding}) select n from a) as own on b.n in (select n from a)
        order by all
    """
    connection = duckdb.connect()
    *parts, (_, last) = renderer_for().query_parts(select, most, "part_{}")
    for table, part in parts:
        connection.execute(f"create table {table} as {part}")
    assert parts
    assert connection.execute(last).fetchall() == connection.execute(select).fetchall()
    assert renderer_for().query_parts(select, 10_000, "part_{}") == [[None, select]]


@pytest.mark.parametrize("dialect", dialect_names())
def test_a_query_is_not_cut_within_a_text_or_a_name(dialect):
    conq = renderer_for(dialect)
    texts = ", ".join(map(conq.text_literal, ["\\", ") from (select U", "it's \\' ("]))
    inner = f"select {texts} as {conq.quote_name('a ) U')}"
    pieces = conq.query_pieces(f"select * from ({inner}) as own", subqueries=True)
    assert [piece["text"] for piece in pieces[:-1]] == [inner]


def test_a_real_refusal_gets_the_advice():
    connection = duckdb.connect(config={"max_expression_depth": 12})
    with pytest.raises(ConqError, match=r"too large for duckdb.* max_statement_size"):
        analyze(clustered_events(), connection=connection)


def test_analyze_sends_smaller_statements_and_gives_the_same_rows(monkeypatch):
    events, options = clustered_events(), {"by": "device", "quantiles": [0.5, 0.9], "replicates": 50}
    sent, fetch = [], DuckDBEngine.fetch
    monkeypatch.setattr(DuckDBEngine, "fetch", lambda self, sql: sent.append(len(sql)) or fetch(self, sql))
    whole = analyze(events, **options)
    longest = max(sent)
    sent.clear()
    connection = duckdb.connect()
    split = analyze(events, connection=connection, max_statement_size=10_000, **options)
    assert max(sent) < longest / 2
    assert_same_rows(split.to_dicts(), whole.to_dicts())
    assert_same_rows(split.health, whole.health)
    assert connection.execute("select table_name from duckdb_tables()").fetchall() == []


def test_the_setting_is_refused_where_it_cannot_work():
    options = {"unit": "id", "variant": "arm", "value": "ms", "max_statement_size": 5000}
    with pytest.raises(ConqError, match="A single query cannot be split"):
        conq_sql.sql("events", **options)
    with pytest.raises(ConqError, match="splits a statement and keeps the parts in tables"):
        SplittingEngine(engine_for(connection_from("trino.dbapi")), 5000)


def test_infer_follows_the_projects_setting_and_explains_a_refusal_through_dbt():
    def run_together(statements):
        if len(statements[0]) > 3000:
            raise RuntimeError("Database Error: Query text size exceeds limit")

    macros = {"run_together": run_together, "replace_table": None}
    macros |= {name: getattr(renderer_for("databricks"), name) for name in ("text_literal", "float_literal")}
    warehouse, rows = DbtWarehouse(SimpleNamespace(type=lambda: "databricks"), macros), {"n": np.arange(1500)}
    with pytest.raises(ConqError, match="too large for databricks"):
        list(load(warehouse, "effects", rows))
    setup = {"quantiles": ["0.5"], "alpha": [0.05], "method": ["conq"], "max_statement_size": [1000]}
    warehouse.max_statement_size = stored_settings(setup)["max_statement_size"]
    assert list(load(warehouse, "effects", rows))[-1] == 1500


def test_only_its_own_parts_go_after_a_failure_and_all_of_them_for_an_erasure():
    warehouse = QuickWarehouse()
    conq = ModelRunner(warehouse).renderer({"conq_settings": {"max_statement_size": 5000}})
    own, other = (f"{conq.part_prefix(invocation)}_1" for invocation in ("run 0", "another run"))
    for name in (own, other, "conq_cdf"):
        warehouse.write(f"create table {name} (unit text)")

    def after(model, status):
        node = SimpleNamespace(unique_id=model, name=model)
        conq.after_failures([SimpleNamespace(status=status, node=node, message=None)])
        return {row["name"] for row in warehouse.rows("show tables")}

    assert (
        after("model.conq.conq_cdf", "success")
        == after("model.shop.own", "error")
        == {own, other, "conq_cdf"}
    )
    assert after("model.conq.conq_cdf", "error") == {other, "conq_cdf"}
    conq.drop_parts()
    assert after("model.conq.conq_cdf", "success") == {"conq_cdf"}


@pytest.mark.slow
def test_dbt_gives_the_advice_at_the_end_of_a_run(tmp_path):
    output = {"type": "duckdb", "path": str(tmp_path / "warehouse.duckdb"), "keep_open": False}
    project = DbtProject(tmp_path, output | {"settings": {"max_expression_depth": 12}})
    project.load(events=scenario.events())
    project.configure(**scenario.VARS_WITHOUT_EXPOSURES)
    with pytest.raises(DbtFailure, match="Max expression depth"):
        project.afresh("run", "--select", "conq_manifest")
    assert (
        "conq_manifest failed. The statement is too large for duckdb"
        in (tmp_path / "logs/dbt.log").read_text()
    )


@pytest.mark.slow
def test_the_models_send_smaller_statements_and_store_the_same_rows():
    built = []
    for size in (0, 20_000):
        scenario.load(warehouse := QuickWarehouse())
        settings = scenario.SETTINGS | {"max_statement_size": size}
        ModelRunner(warehouse).build(scenario.VARS_WITH_EXPOSURES | {"conq_settings": settings})
        built.append(warehouse)
    whole, split = built
    assert max(map(len, split.statements)) < max(map(len, whole.statements)) / 2
    for name in ("conq_manifest", "conq_sketch", "conq_cdf", "conq_health"):
        assert_same_rows(split.table(name), whole.table(name))
    assert split.rows("select table_name from duckdb_tables() where table_name like 'conq_part%'") == []
