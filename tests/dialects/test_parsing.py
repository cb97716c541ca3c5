"""The SQL of the warehouses that cannot be run here parses, and keeps clear of their known traps."""

from functools import cache

import duckdb
import pytest
import sqlglot
from sqlglot import exp

import conq_sql
from conq_sql.engines import DIALECTS
from conq_sql.job.renderer import renderer_for
from tests.dialects import model_runner, scenario
from tests.dialects.cases import TEXTS

PARSED_ONLY = ("databricks", "redshift", "trino")
# The functions that sqlglot does not know, all of which real Spark runs.
UNKNOWN = {"databricks": {"conv", "raise_error", "range"}, "redshift": set(), "trino": set()}


class Recorder:
    """Runs the models on DuckDB, and keeps what they asked of it."""

    dialect = "duckdb"

    def __init__(self):
        self.connection, self.answers = duckdb.connect(), []
        self.connection.execute("create schema shop; use shop")

    def load(self, name, table):
        self.connection.from_arrow(table).create(name)

    def column_names(self, name):
        listed = self.connection.execute(
            "select column_name from duckdb_columns where table_name = ?", [name]
        )
        return self._kept(name, [column for (column,) in listed.fetchall()])

    def answer(self, select):
        result = self.connection.sql(select)
        return self._kept(result.columns, (result.columns, result.fetchall()))

    def store(self, name, select, by_day):
        # The second run's rows are not needed, only its SQL.
        self.connection.execute(f"create table if not exists {name} as {select}")

    def _kept(self, question, answer):
        self.answers.append((question, answer))
        return answer


class Parser:
    """Parses each statement of the same runs, and gives DuckDB's answers."""

    def __init__(self, dialect, answers):
        self.dialect, self.answers, self.queries = dialect, iter(answers), []

    def column_names(self, name):
        return self._next(name)

    def answer(self, select):
        self.store(None, select, False)
        return self._next(self.queries[-1].named_selects)

    def _next(self, question):
        # DuckDB asks a few questions that the others do not.
        return next(answer for asked, answer in self.answers if asked == question)

    def store(self, name, select, by_day):
        self.queries.append(sqlglot.parse_one(select, read=self.dialect))


def run_twice(warehouse):
    model_runner.build(warehouse, scenario.VARS_WITH_EXPOSURES, skipped=["conq_cdf", "conq_health"])
    model_runner.build(warehouse, scenario.VARS_WITH_EXPOSURES)


@cache
def recorded_answers():
    scenario.load(recorder := Recorder())
    run_twice(recorder)
    return recorder.answers


@cache
def model_queries(dialect):
    run_twice(parser := Parser(dialect, recorded_answers()))
    return parser.queries


def nodes(dialect, *kinds):
    return [node for query in model_queries(dialect) for node in query.find_all(*kinds)]


@pytest.mark.parametrize("dialect", PARSED_ONLY)
def test_the_models_parse_and_call_known_functions(dialect):
    assert all(isinstance(query, exp.Query) for query in model_queries(dialect))
    assert {call.name.lower() for call in nodes(dialect, exp.Anonymous)} == UNKNOWN[dialect]


@pytest.mark.parametrize("dialect", ["redshift", "trino"])
def test_no_alias_is_a_reserved_word(dialect):
    reserved = sqlglot.Dialect.get_or_raise(dialect).generator().RESERVED_KEYWORDS
    names = {node.name.lower() for node in nodes(dialect, exp.Identifier) if not node.quoted}
    assert "table" in reserved
    assert not names & reserved


def test_redshift_is_told_the_type_of_every_text_column():
    """It cannot convert a bare constant that comes out of a subquery, unless a union has given it a type."""
    bare = [a for a in nodes("redshift", exp.Alias) if a.this.is_string or isinstance(a.this, exp.Null)]
    inner = [alias for alias in bare if isinstance(alias.parent.parent, exp.CTE | exp.Subquery)]
    assert not {alias.sql() for alias in inner}


@pytest.mark.parametrize("dialect", PARSED_ONLY)
def test_the_pasted_query_parses(dialect):
    options = scenario.PLAIN | scenario.SETTINGS | {"time": "loaded_at", "hash": "native"}
    query = sqlglot.parse_one(conq_sql.sql("shop.events", dialect=dialect, **options), read=dialect)
    assert {"cdf", "cdf_se"} <= {alias.alias for alias in query.find_all(exp.Alias)}


@pytest.mark.parametrize("dialect", PARSED_ONLY)
@pytest.mark.parametrize("existing", [[], ["metric"]])
def test_the_statements_that_write_the_effects_parse(dialect, existing):
    conq, columns = renderer_for(dialect), {"metric": "text", "p_value": "float"}
    statements = [
        conq.empty_table_ddl("staged", columns),
        *conq.replace_table("effects", "staged", columns, existing),
    ]
    statements.append(f"insert into staged values ('a', {conq.float_literal('1.5e-300')})")
    for statement in sqlglot.parse(";".join(statements), read=dialect):
        assert isinstance(statement, exp.Create | exp.Insert | exp.Delete | exp.Alter)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_constants_and_names_are_read_back_as_they_were(dialect):
    conq = renderer_for(dialect)
    for text in TEXTS:
        constant = sqlglot.parse_one(conq.text_literal(text), read=dialect)
        assert "".join(part.name for part in constant.find_all(exp.Literal)) == text
    for name in ["Load ms", 'say "hi"', "it's", "order"]:
        assert sqlglot.parse_one(conq.quote_name(name), read=dialect).name == name


@pytest.mark.parametrize(
    ("given", "stored"), [("user_id", "USER_ID"), ("Load ms", "Load ms"), ('"userId"', "userId")]
)
def test_snowflake_folds_plain_names(given, stored):
    assert renderer_for("snowflake").stored_case(given) == stored
