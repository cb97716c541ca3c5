"""The search's SQL: how often it reads the events, and that every engine parses it."""

import duckdb
import pytest
import sqlglot
from sqlglot import exp

from conq_sql.job.dialects import dialect_names
from conq_sql.job.macros import macros_for
from conq_sql.job.request import Request
from conq_sql.job.search_macros import SearchMacros
from conq_sql.job.types import InputTable
from conq_sql.run import opening
from tests.dialects.recorded import Recorded, billed_engine
from tests.dialects.scenario import AWKWARD
from tests.dialects.test_parsing import PARSED_ONLY, UNKNOWN
from tests.explain.cases import COLUMNS, analyze, assert_same_findings, everything, explain, page_loads


@pytest.mark.slow
@pytest.mark.parametrize("refused", [None, "create"], ids=["with tables", "without tables"])
def test_a_search_reads_the_events_twice_more_than_analyze(refused, monkeypatch):
    events, expected = page_loads(), explain(page_loads())
    monkeypatch.setattr(opening, "engine_for", billed_engine)
    with duckdb.connect() as database:
        database.from_df(events).create("events")
        usual, searching = Recorded(database, refused), Recorded(database, refused)
        analyze("events", connection=usual)
        assert_same_findings(explain("events", connection=searching), expected)
        # Without tables, each read must find the units again.
        assert searching.reads_of("events") - usual.reads_of("events") == (4 if refused else 2)
        assert searching.tables() == ["events"]


def statements(dialect):
    tables, options = everything()
    given = {name: COLUMNS[name] for name in ("unit", "variant", "value")}
    request = Request.of(**given, has_exposures=True, options=options)
    job = request.job(
        macros_for(dialect), *(InputTable(name, name, tuple(one)) for name, one in tables.items())
    )
    macros, segment = SearchMacros(dialect), [(0, AWKWARD), (1, "b")]
    job, compared = macros.with_fixed_cap(job, 1e3), macros.compared_cells("cells", "a", "b", AWKWARD)
    selects = [
        macros.cells(job, "units", 20_000),
        macros.label_counts(job, "cells"),
        macros.candidates(job, compared, 1, 63),
        macros.balanced_cells(job, compared, [0, 2]),
        macros.candidate_sums(job, compared, 1, "candidates", segment, [segment[:1]]),
        macros.findings_sketch(job, "units", 20_000, AWKWARD, [segment, segment[:1]]),
        macros.with_everyone_else(job, "findings", "sketch", AWKWARD),
    ]
    return [sqlglot.parse_one(macros_for(dialect).whole_query(select), read=dialect) for select in selects]


@pytest.mark.parametrize("dialect", dialect_names())
def test_every_statement_parses(dialect):
    parsed = statements(dialect)
    assert all(isinstance(query, exp.Query) for query in parsed)
    if dialect in PARSED_ONLY:
        assert {call.name.lower() for one in parsed for call in one.find_all(exp.Anonymous)} <= UNKNOWN[
            dialect
        ]
        reserved = sqlglot.Dialect.get_or_raise(dialect).generator().RESERVED_KEYWORDS
        assert (
            not {
                name.name.lower()
                for one in parsed
                for name in one.find_all(exp.Identifier)
                if not name.quoted
            }
            & reserved
        )


def test_redshift_gets_no_inner_with_and_no_untyped_text():
    for query in statements("redshift"):
        assert not [one for one in query.find_all(exp.With) if one.find_ancestor(exp.Subquery)]
        bare = [
            one for one in query.find_all(exp.Alias) if one.this.is_string or isinstance(one.this, exp.Null)
        ]
        assert not [one for one in bare if isinstance(one.parent.parent, exp.CTE | exp.Subquery)]
