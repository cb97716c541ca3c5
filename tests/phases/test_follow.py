"""With `two_arms: follow`, an event counts in the arm that its unit is in at the time."""

import duckdb
import numpy as np
import pandas as pd
import pytest
import sqlglot

import conq_sql
from benchmarks.calibration.ramps import COLUMNS, moments
from conq_sql import ConqError
from conq_sql.run import opening
from conq_sql.tables.columns import to_rows
from tests.dialects.recorded import Recorded, billed_engine
from tests.phases.cases import EXPOSED, QUICK, followed, row_of, seen
from tests.support.events import amount, assert_same_rows

FOLLOW = {"two_arms": "follow", "phases": [{"start": "2024-05-05"}, {"start": "2024-05-09"}]}
MOVERS = ["a0 a3 b4.5 b6 b9", "a1 b4.1 a8.2 a11", "b0 a2.5 b5 c8", "a4.2 b7.9", "a0 b3.99 a4"]
DROPPED = ["a0 b5 a6", "a0 b5.1 a5.2 b5.3", "a0 a5 b5 b6", "a2 b2", "b0 b1 a8 c11.5"]
STAYERS = ["a0 a5 a9", "b0 b0 b6", "a5", "b5", "a9", "b9", "c9"]
EXPOSURES = seen(*MOVERS, *DROPPED, *STAYERS)
EVENTS = pd.DataFrame({"unit": EXPOSURES["unit"].unique()}).merge(
    pd.DataFrame({"time": moments(np.arange(0, 12, 0.25))}), how="cross"
)
EVENTS = EVENTS.assign(arm="", value=EVENTS.index + 1.0, os=EVENTS.index % 2)


def sketch_of(events, exposures=None, **options):
    """Each arm's events and their total."""
    route = EXPOSED if exposures is not None else {}
    select = conq_sql.sql("events", stage="sketch", **COLUMNS | FOLLOW | route | options)
    with duckdb.connect() as connection:
        connection.register("events", events)
        connection.register("exposures", events if exposures is None else exposures)
        rows = connection.sql(select).df().query("events > 0")
    return rows.groupby("variant")[["events", "total"]].sum().to_numpy().tolist()


def sums_of(events):
    return events.groupby("arm")["value"].agg(["count", "sum"]).to_numpy().tolist()


def test_an_event_counts_in_the_arm_of_its_units_latest_exposure():
    counted, dropped = followed(EVENTS, EXPOSURES)
    assert dropped == set(range(len(MOVERS), len(MOVERS + DROPPED)))
    assert sketch_of(EVENTS, EXPOSURES) == sums_of(counted)


def test_without_exposures_it_counts_in_its_own_arm():
    events = EXPOSURES.assign(value=EXPOSURES.index + 1.0)
    assert sketch_of(events) == sums_of(events[~events["unit"].isin(followed(EVENTS, EXPOSURES)[1])])


def test_with_match_by_day_a_move_holds_for_its_whole_day():
    exposures = seen("a0.5 b4.5", "a1.5", "b2.5")
    counted, _ = followed(EVENTS, exposures.assign(time=exposures["time"].dt.floor("D")))
    assert sketch_of(EVENTS, exposures, match_by_day=True) == sums_of(counted)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"phases": None}, "once in each phase, so .* needs phases"),
        ({"per_unit": "sum"}, "belongs to neither arm. Remove per_unit"),
        ({"cuped_days": 7}, "CUPED's confidence intervals would not be valid"),
        ({"time": None}, "Give metric 'value' a time column"),
        ({"phases": [{"start": "2024-05-05", "split": {"a": 0}}]}, "must give each arm's share"),
    ],
)
def test_what_cannot_work_is_refused(options, words):
    with pytest.raises(ConqError, match=words):
        conq_sql.sql("events", exposures="exposures", **COLUMNS | FOLLOW | options)


@pytest.mark.slow
@pytest.mark.parametrize("dialect", ["databricks", "redshift", "trino"])
def test_the_checks_parse_on_the_warehouses_that_cannot_be_run(dialect):
    route = EXPOSED if dialect == "trino" else {}
    select = conq_sql.sql("events", dialect=dialect, stage="health", **COLUMNS, **FOLLOW, **route)
    query = sqlglot.parse_one(select, read=dialect)
    names = {name.name.lower() for name in query.find_all(sqlglot.exp.Identifier) if not name.quoted}
    assert "move_3_variant" in names
    assert not names & sqlglot.Dialect.get_or_raise(dialect).generator().RESERVED_KEYWORDS


@pytest.mark.slow
@pytest.mark.parametrize("has_exposures", [True, False], ids=["exposures", "own arms"])
def test_a_user_who_may_create_no_table_gets_the_same_result(monkeypatch, has_exposures):
    options = COLUMNS | FOLLOW | QUICK | {"by": "os", "weight": "1 + os", "timeline": True}
    options |= {"exposures": "exposures"} if has_exposures else {}
    with duckdb.connect() as connection:
        connection.register("events", EVENTS if has_exposures else EXPOSURES.assign(value=1.0, os=1))
        connection.register("exposures", EXPOSURES)
        expected = conq_sql.analyze("events", connection=connection, **options)
        plain = opening.engine_for
        monkeypatch.setattr(
            opening,
            "engine_for",
            lambda one, *rest: (billed_engine if isinstance(one, Recorded) else plain)(one, *rest),
        )
        found = conq_sql.analyze("events", connection=Recorded(connection, "create|drop"), **options)
    assert amount(found.health, "units_moved") == len(MOVERS)
    left_out = row_of(found.health, "units_in_two_arms", status="warn", amount=len(DROPPED))
    assert "more than once in a phase" in left_out["detail"]
    assert_same_rows(found.health, expected.health)
    for table in ("cdf", "timeline_cdf"):
        assert_same_rows(to_rows(getattr(found, table)), to_rows(getattr(expected, table)))
