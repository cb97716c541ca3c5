"""Arguments as people give them from Python, and the files that results go to."""

import datetime

import duckdb
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import conq_sql
from conq_sql import ConqError
from tests.support.command import conq
from tests.support.events import amount, analyze, assert_same_rows, clustered_events, mean

EVENTS = clustered_events(users=200).assign(
    at=lambda rows: pd.Timestamp("2026-03-01 08:00") + pd.to_timedelta(rows.index % 4, "D")
)
COLUMNS = {"unit": "user_id", "variant": "variant", "value": "ms"}
FLAGS = ["--unit", "user_id", "--variant", "variant", "--value", "ms"]
UNTIL_THE_SECOND = (EVENTS["at"] < "2026-03-03").sum()


@pytest.fixture
def warehouse():
    with duckdb.connect() as connection:
        connection.register("events", EVENTS)
        connection.register("exposures", EVENTS[["user_id", "variant"]])
        yield connection


@pytest.mark.parametrize(
    "query",
    [
        "-- from a/b.sql\nselect * from events",
        "/* all *\n of it */ -- really\n with kept as (from events) select * from kept; -- done\n",
        "(select * from events) union all (select * from events limit 0)",
        "select*from events",
    ],
)
def test_a_select_may_start_with_a_comment_or_a_bracket(warehouse, query):
    assert amount(analyze(query, connection=warehouse).health, "events") == len(EVENTS)


def test_a_select_without_a_connection_is_not_taken_for_a_file():
    with pytest.raises(ConqError, match=r"A query is given.*connection"):
        analyze("-- all\nselect * from events")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("end", "is_noted"),
    [
        (pd.Timestamp("2026-03-02"), False),
        (pd.Timestamp("2026-03-02", tz="UTC"), False),
        (np.datetime64("2026-03-02T00:00", "ns"), False),
        (datetime.datetime(2026, 3, 2, 7), True),
        (pd.Timestamp("2026-03-01 20:00", tz="America/New_York"), True),
    ],
    ids=str,
)
def test_a_timestamp_stands_for_its_utc_day(end, is_noted):
    result = analyze(EVENTS, time="at", end=end)
    assert amount(result.health, "events") == UNTIL_THE_SECOND
    assert any("all of 2026-03-02 in UTC counts" in note for note in result.notes) == is_noted


def test_times_and_durations_work_wherever_they_are_given():
    result = analyze(
        EVENTS.assign(ms=pd.to_timedelta(EVENTS.ms, "ms")),
        exposures=EVENTS[["user_id", "variant"]].assign(at=pd.Timestamp("2026-03-01")),
        time="at",
        experiments={"default": {"start": pd.Timestamp("2026-03-01"), "window_days": pd.Timedelta(hours=48)}},
        thresholds=np.array([150_000_000], "timedelta64[ns]"),
    )
    kept = EVENTS.query("variant == 'control' and at < '2026-03-03'")
    assert amount(result.health, "events") == UNTIL_THE_SECOND
    assert mean(result, "share_above")["control_value"] == pytest.approx((kept.ms > 150).mean())


def test_a_missing_time_is_refused():
    with pytest.raises(ConqError, match="must be a date such as"):
        analyze(EVENTS, time="at", end=pd.NaT)


@pytest.mark.slow
def test_a_query_says_which_time_it_assumes_of_the_exposures(warehouse):
    options = {**COLUMNS, "exposures": "exposures", "time": "at"}
    with pytest.warns(conq_sql.ConqWarning, match="have the column 'at'.*exposure_time"):
        assert conq_sql.sql("events", **options).startswith("-- This query assumes that the exposures")
    ran = conq("sql", *FLAGS, "--exposures", "exposures", "--time", "at")
    assert ran.stderr.startswith("Note: This query assumes")
    untimed = conq_sql.infer(conq_sql.sql("events", exposure_time="", **options), connection=warehouse)
    assert_same_rows(untimed.to_dicts(), analyze("events", connection=warehouse, **options).to_dicts())


def test_a_control_that_is_not_found_gets_the_labels_and_no_guess():
    with pytest.raises(ConqError, match=r"The arms are 'old', 'treatment'\. .*--control") as refusal:
        analyze(EVENTS.replace("control", "old"))
    assert "Did you mean" not in str(refusal.value)


def test_plot_names_its_choices():
    with pytest.raises(ConqError, match=r"no 'by'.*dimension="):
        analyze(EVENTS, by="device").plot(by="device")


@pytest.mark.slow
def test_parquet_output_holds_what_json_does(tmp_path):
    EVENTS.assign(device=EVENTS.device.replace("phone", "it's\n=1")).to_csv(tmp_path / "e.csv", index=False)
    files = {flag: tmp_path / f"it's [{flag}].Parquet" for flag in ("--output", "--means")}
    ran = conq("analyze", tmp_path / "e.csv", *FLAGS, "--by", "device", *sum(files.items(), ()))
    assert (ran.exit_code, ran.stdout) == (0, "")
    result = analyze(tmp_path / "e.csv", by="device")
    for path, rows in zip(files.values(), (result.to_dicts(), result.means), strict=True):
        with path.open("rb") as stream:
            assert pq.read_table(stream).to_pylist() == rows


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--output x.xlsx", "cannot be written"),
        ("--output x.csv.gz", "cannot be written"),
        ("--output x.html", "--report"),
        ("--format parquet", "needs --output"),
    ],
)
def test_a_format_that_conq_does_not_write_is_refused(flags, words):
    ran = conq("analyze", "unread.csv", *FLAGS, *flags.split())
    assert (ran.exit_code, words in ran.stderr) == (2, True)
