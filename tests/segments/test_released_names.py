"""A name in `by` keeps the meaning that it had in release 0.2.0, before crossings, SQL and built-ins."""

import duckdb
import pytest

import conq_sql
from conq_sql.job.renderer import renderer_for
from tests.strata.cases import ramp
from tests.strata.test_history import story_of
from tests.support.command import conq
from tests.support.events import analyze

EVENTS, EXPOSURES = ramp(60)
EVENTS = EVENTS.assign(a=1, b=2, **{"user_id+b": "own"})
WHOLE = EVENTS.merge(EXPOSURES).assign(**dict.fromkeys(["a+b", "(a)", "days_since_exposure"], "own"))
COLUMNS = {"unit": "user_id", "variant": "variant", "value": "ms", "variance": "linearized"}
FLAGS = ["--unit", "user_id", "--variant", "variant", "--value", "ms", "--stage", "sketch"]
MEANINGS = pytest.mark.parametrize(
    ("by", "segment"),
    [("a+b", "own"), ([["a", "b"]], "1+2"), ("(a)+(b)", "3"), ("(a)", "own"), ("(a + b)", "3")],
)


@pytest.fixture
def warehouse():
    with duckdb.connect() as connection:
        connection.from_df(WHOLE).create("events")
        yield connection


def segments(table):
    return set(table["segment"]) - {"overall"}


@MEANINGS
def test_in_a_query_from_python(warehouse, by, segment):
    query = conq_sql.sql("events", by=by, stage="sketch", **COLUMNS)
    assert segments(warehouse.sql(query).df()) == {segment}


@MEANINGS
def test_in_the_macro_on_a_table_that_cannot_be_looked_at(warehouse, by, segment):
    query = renderer_for().sketch("events", "user_id", "variant", "ms", by=by)
    assert segments(warehouse.sql(str(query)).df()) == {segment}


@MEANINGS
def test_in_analyze(warehouse, by, segment):
    assert segments(analyze("events", connection=warehouse, by=by, **COLUMNS).cdf) == {segment}


@pytest.mark.parametrize(("by", "segment"), [("a+b", "own"), ([["a", "b"]], "1+2")])
def test_a_column_of_the_exposures_comes_before_a_crossing_of_the_events(by, segment):
    result = analyze(EVENTS, exposures=EXPOSURES.assign(**{"a+b": "own"}), by=by, **COLUMNS)
    assert segments(result.cdf) == {segment}


def test_the_command_says_that_it_crosses(warehouse):
    ran = conq("sql", *FLAGS, "--by", "a+b")
    assert segments(warehouse.sql(ran.stdout).df()) == {"1+2"}
    assert ran.stderr.startswith("Note: This query reads --by 'a+b' as a crossing")
    assert ran.stdout.startswith("-- This query reads --by 'a+b' as a crossing")
    ran = conq("sql", *FLAGS, "--by", '("a+b")')
    assert (segments(warehouse.sql(ran.stdout).df()), ran.stderr) == ({"own"}, "")


def test_the_command_says_so_of_the_exposures_too():
    ran = conq("sql", *FLAGS, "--exposures", "exposures", "--exposure-by", "a+b", "--by", "age 18+1")
    assert "--exposure-by 'a+b' as a crossing" in ran.stderr
    assert '"age 18+1"' in ran.stdout


def test_a_query_says_that_it_works_out_the_days_since_exposure(warehouse):
    options = {"time": "seen", "stage": "sketch", **COLUMNS}
    with pytest.warns(conq_sql.ConqWarning, match="works out days_since_exposure") as caught:
        conq_sql.sql("events", by="days_since_exposure", **options)
    advised = str(caught[0].message).rpartition(": ")[2].removesuffix(".")
    assert segments(warehouse.sql(conq_sql.sql("events", by=advised, **options)).df()) == {"own"}


def test_the_macro_takes_days_since_exposure_for_a_column_of_a_table_that_cannot_be_looked_at(warehouse):
    query = renderer_for().sketch("events", "user_id", "variant", "ms", by="days_since_exposure", time="seen")
    assert segments(warehouse.sql(str(query)).df()) == {"own"}


@pytest.mark.slow
def test_in_a_dbt_project():
    story = story_of({"by": ["user_id+b", "a+b", "(a)+(b)", "country+a"]}, attributes="country")
    story.events, story.exposures = EVENTS, EXPOSURES
    story.arrive(9).run()
    found = {row["segment"] for row in story.pipeline.table("conq_cdf")}
    assert found == {"overall", "own", "1+2", "3", "de+1", "us+1"}
