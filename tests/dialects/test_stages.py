"""Wherever `analyze` keeps its stages, it reads the events few times, and gives the same numbers."""

import signal
import subprocess
import sys

import duckdb
import numpy as np
import pytest

import conq_sql
from conq_sql import ConqError, ConqWarning
from conq_sql.run import fetching, opening
from conq_sql.tables.columns import row_count, to_rows
from tests.cuped.cases import experiment
from tests.dialects.recorded import Recorded, billed_engine, reads
from tests.support.command import conq
from tests.support.events import assert_same_rows
from tests.support.history import day

COLUMNS = {"unit": "user_id", "variant": "variant", "value": "ms", "variance": "linearized", "buckets": 20}
TOTALS = [
    {"name": "total", "value": "ms", "per_unit": "sum"},
    {"name": "top", "value": "ms", "per_unit": "max"},
]
LOADS = [{"name": "unadjusted", "value": "ms * 2", "cuped_days": 0}, {"value": "ms", "thresholds": [150]}]
COMMON = COLUMNS | {"time": "seen", "experiment": "test", "by": "device", "digits": 1, "cuped_days": 3}
EXPOSED = COMMON | {"exposures": "exposed", "exposure_time": "since", "exposure_by": "plan"}
OWN_ARMS = COMMON | {"start": day(9).date(), "hash": "native"}
PLAN = {"planned_days": 2, "end": day(11).date(), "start": day(9).date()}
WINDOWS = {"window_days": 6, "complete_windows": True}
TELEMETRY = [
    {
        "name": "sampled",
        "value": "ms",
        "weight": "1 + user_id % 3",
        "event_id": "floor(ms)",
        "cap_quantile": 0.9,
    },
    {"name": "ratio", "value": "ms", "denominator": "user_id", "covariate": "user_id % 7"},
    {
        "name": "buckets",
        "value_low": "floor(ms / 99) * 99",
        "value_high": "floor(ms / 99) * 99 + 99",
        "count": "user_id % 3",
    },
    TOTALS[0] | {"weight": "1 + user_id % 3", "cap": 900},
]
# With each, the reads of the events where tables can be made, and where they cannot.
JOBS = {
    "exposures and a plan": (EXPOSED | PLAN | {"value": LOADS, "time_zone": "Asia/Tokyo"}, 2, 4),
    "exposures and totals": (EXPOSED | WINDOWS | {"value": LOADS + TOTALS, "hash": "native"}, 2, 7),
    "exposures and all": (EXPOSED | PLAN | {"value": LOADS + TOTALS[:1], "hash": "native"}, 2, 2),
    "exposures and telemetry": (EXPOSED | PLAN | {"value": TELEMETRY, "hash": "native"}, 2, 2),
    "own arms and totals": (OWN_ARMS | {"value": [LOADS[1], TOTALS[1] | {"cuped_days": 0}]}, 3, 8),
    "own arms and all": (OWN_ARMS | PLAN | {"value": LOADS + TOTALS[:1], "two_arms": "first"}, 3, 5),
}


@pytest.fixture(scope="module")
def database():
    events, exposures = experiment(users=60)
    events = events.merge(exposures[["user_id", "variant"]])
    events.loc[:40:8, "variant"] = "control"
    # Most rows are stamped with a midnight of Dubai, which only a look at their times shows.
    events["seen"] = events.seen.where(
        events.index % 20 == 0, events.seen.dt.floor("D") + np.timedelta64(20, "h")
    )
    with duckdb.connect() as connection:
        connection.register("given_events", events)
        connection.register("given_exposures", exposures)
        connection.execute("""
            create schema scratch;
            create table events as select *, 'ab'[1 + day(seen) % 2] as test from given_events;
            create table exposed as
                select *, 'a' as test from given_exposures where user_id > 3
                union all select *, 'b' from given_exposures where user_id % 3 > 0
                union all select * replace ('control' as variant, since + interval 4 day as since), 'a'
                from given_exposures where user_id % 9 = 0
        """)
        yield connection


@pytest.fixture
def billed(monkeypatch):
    plain = opening.engine_for
    monkeypatch.setattr(
        opening,
        "engine_for",
        lambda one, *rest: (billed_engine if isinstance(one, Recorded) else plain)(one, *rest),
    )


def assert_same_result(found, expected):
    assert_same_rows(to_rows(found.cdf), to_rows(expected.cdf))
    assert_same_rows(found.health, expected.health)
    assert row_count(found.timeline_cdf) == row_count(expected.timeline_cdf)
    if row_count(expected.timeline_cdf):
        assert_same_rows(to_rows(found.timeline_cdf), to_rows(expected.timeline_cdf))


@pytest.mark.slow
@pytest.mark.usefixtures("billed")
@pytest.mark.parametrize("name", JOBS)
def test_few_reads_give_the_same_numbers(database, name):
    options, with_tables, without_tables = JOBS[name]
    expected = conq_sql.analyze("events", connection=database, **options)
    assert "local_midnights" in {row["measure"] for row in expected.health}
    writer, reader = Recorded(database, "create temporary"), Recorded(database, "create|drop")
    assert_same_result(
        conq_sql.analyze("events", connection=writer, scratch_schema="scratch", **options), expected
    )
    assert_same_result(conq_sql.analyze("events", connection=reader, **options), expected)
    assert (writer.reads_of("events"), reader.reads_of("events")) == (with_tables, without_tables)
    assert sorted(writer.tables()) == ["events", "exposed"]


@pytest.mark.usefixtures("billed")
def test_a_reader_gets_an_aa_check_and_is_told_of_a_large_fetch(database, monkeypatch):
    monkeypatch.setattr(fetching, "_MANY_ROWS", 100)
    options = {
        "unit": "user_id",
        "value": "ms",
        "splits": 20,
        "variance": "linearized",
        "digits": 1,
        "buckets": 20,
    }
    reader = Recorded(database, "create|drop")
    with pytest.warns(ConqWarning, match="fetched over 100 rows .* Give scratch_schema") as warned:
        found = conq_sql.aa("events", connection=reader, **options)
    assert len(warned) == 1
    assert_same_rows(found.to_dicts(), conq_sql.aa("events", connection=database, **options).to_dicts())
    assert reader.reads_of("events") <= 2


@pytest.mark.parametrize("error", [ConqError, KeyboardInterrupt])
def test_the_scratch_schema_is_emptied_after_a_failure(database, error):
    seen = []

    def progress(step, *_):
        if step == "Finding the standard errors":
            seen.extend(database.sql("from duckdb_tables() where schema_name = 'scratch'").fetchall())
            raise error

    with pytest.raises(error):
        conq_sql.analyze(
            "events", connection=database, scratch_schema="scratch", progress=progress, **COLUMNS
        )
    assert len(seen) > 2
    assert sorted(Recorded(database).tables()) == ["events", "exposed"]


@pytest.mark.usefixtures("billed")
def test_tables_that_cannot_be_dropped_are_named():
    database = duckdb.connect().execute("create schema scratch")
    connection = Recorded(database, "drop")
    with (
        pytest.warns(ConqWarning, match="could not drop") as warned,
        pytest.raises(ConqError, match="nowhere"),
    ):
        conq_sql.analyze("nowhere", connection=connection, scratch_schema="scratch", **COLUMNS)
    [left] = connection.tables()
    assert f'scratch".{left}' in str(warned[0].message)


TERMINATED = """
import os, signal, sys, duckdb, conq_sql

def progress(step, *_):
    if step == "Counting the events":
        print(len(connection.sql("from duckdb_tables()").fetchall()), flush=True)
        os.kill(os.getpid(), signal.SIGTERM)

connection = duckdb.connect(sys.argv[1]).execute("create schema scratch")
options = {"connection": connection, "scratch_schema": "scratch", "progress": progress}
conq_sql.aa("select 1 as n", unit="n", value="n", **options)
"""


@pytest.mark.slow
def test_the_scratch_schema_is_emptied_on_sigterm(tmp_path):
    path = tmp_path / "shop.duckdb"
    ran = subprocess.run([sys.executable, "-c", TERMINATED, path], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr) == (-signal.SIGTERM, "1\n", "")
    assert Recorded(duckdb.connect(path)).tables() == []


@pytest.mark.parametrize(
    ("schema", "message"),
    [
        ("nowhere", "could not create a table in the scratch schema .nowhere.. Check that the schema exists"),
        ('scratch"; drop table events; --', "could not create a table"),
        ("", "must be a schema's name"),
        (True, "must be a schema's name"),
    ],
)
def test_a_scratch_schema_that_cannot_be_used_is_refused(database, schema, message):
    with pytest.raises(ConqError, match=message):
        conq_sql.analyze("events", connection=database, scratch_schema=schema, **COLUMNS)
    assert sorted(Recorded(database).tables()) == ["events", "exposed"]


def test_a_scratch_schema_is_never_ignored():
    with pytest.raises(ConqError, match="names a schema in a warehouse, so it needs a connection"):
        conq_sql.analyze("events.csv", scratch_schema="scratch", **COLUMNS)
    with pytest.raises(ConqError, match="A single query creates no table"):
        conq_sql.sql("events", scratch_schema="scratch", **COLUMNS)
    with pytest.raises(ConqError, match=r"On trino a script cannot make temporary tables.*--scratch-schema"):
        conq_sql.sql("events", dialect="trino", script=True, **COLUMNS)


@pytest.mark.parametrize("stage", ["cdf", "sketch", "health"])
def test_a_script_gives_what_one_query_gives(database, stage):
    options = COLUMNS | {"value": ["ms", TOTALS[0]], "stage": stage}
    script = conq_sql.sql("events", script=True, scratch_schema="scratch", max_statement_size=4000, **options)
    assert "conq_part_" in script
    for statement in script.split(";\n\n"):
        ran = database.execute(statement)
        if not statement.startswith(("create", "drop")):
            found = ran.df().to_dict("records")
    assert_same_rows(found, database.sql(conq_sql.sql("events", **options)).df().to_dict("records"))
    assert sorted(Recorded(database).tables()) == ["events", "exposed"]


def test_a_script_reads_the_events_once_with_exposures():
    flags = "--unit id --variant arm --value ms --per-unit sum --time t --exposures exposed --exposure-time t"
    script = conq(
        "sql", *flags.split(), "--cuped-days", 7, "--stage", "sketch", "--dialect", "bigquery", "--script"
    ).stdout
    statements = script.split(";\n\n")
    assert statements[0].startswith("create temporary table conq_")
    assert sum(reads(one, "bigquery")["events"] for one in statements if "`events`" in one) == 1
