"""A mistake gets a message that names the cause and the remedy."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql import ConqError
from tests.support.events import analyze, clustered_events

EVENTS = clustered_events().assign(session=lambda events: events.index, at=pd.Timestamp("2026-01-01"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "userid"}, "no column 'userid'.*Did you mean 'user_id'"),
        ({"by": ["devise"]}, "Did you mean 'device'"),
        ({"value": "msec"}, "Did you mean 'ms'"),
        ({"where": "devce = 'phone'"}, "Did you mean 'device'"),
        ({"bukets": 50}, "Unknown key 'bukets'.*Did you mean 'buckets'"),
        ({"value": {"value": "ms", "were": "1"}}, "Did you mean 'where'"),
        ({"variance": "linearised"}, "Did you mean 'linearized'"),
        ({"method": "papr"}, "Did you mean 'paper'"),
        ({"per_unit": "avg"}, "sum, count, mean, max"),
        ({"experiments": {"default": {"contol": "a"}}}, "Did you mean 'control'"),
        ({"control": {"defualt": "control"}}, "Did you mean 'default'"),
        ({"buckets": 5000}, "from 20 to 1000"),
        ({"buckets": "100"}, "not the text '100'"),
        ({"replicates": 10**9}, "from 50 to 2000"),
        ({"digits": 2.5}, "whole number from 1 to 4"),
        ({"alpha": 95}, "alpha must be a number"),
        ({"alpha": float("nan")}, "alpha must be a number"),
        ({"quantiles": [50, 90]}, "fractions between 0 and 1"),
        ({"quantiles": [float("nan")]}, "fractions between 0 and 1"),
        ({"quantiles": "0.9:0.1:0.1"}, "first:last:step"),
        ({"quantiles": []}, "empty"),
        ({"quantiles": "0.1:0.9:1e-12"}, "at most 1000 percentiles"),
        ({"by": "user_id"}, "is the unit"),
        ({"by": "session"}, "looks like an id"),
        ({"variant": "session"}, "the limit is 50"),
        ({"value": ["ms", "ms"]}, "is used twice"),
        ({"value": []}, "no metric"),
        ({"where": "1 = 1; drop table events"}, "single SQL expression"),
        ({"where": "1 = 1) or (2 = 2"}, "valid SQL"),
        ({"end": "2026-01-01"}, "needs a time column"),
        ({"end": "2026-02-30", "time": "at"}, "must be a date"),
        ({"window_days": 7, "time": "at"}, "needs exposures"),
        ({"exposure_time": "at"}, "no exposures are given"),
        ({"split": [95, 5]}, "each arm's share"),
        ({"per_unit": "sum", "unit_checks": False}, "Turn unit_checks on"),
    ],
)
def test_a_wrong_option(options, message):
    with pytest.raises(ConqError, match=message):
        analyze(EVENTS, **options)


def test_mistakes_on_a_connection_leave_nothing_behind():
    connection = duckdb.connect()
    connection.sql("create table events as select 1 as user_id, 'a' as variant, 'fast' as ms, 'noon' as seen")
    for table, options, message in [
        ("evnts", {}, "Did you mean"),
        ("events", {}, "must be a number"),
        ("events", {"value": "user_id", "time": "seen", "end": "2026-01-01"}, "is text.*cast it first"),
    ]:
        with pytest.raises(ConqError, match=message):
            analyze(table, connection=connection, **options)
    assert connection.sql("show tables").fetchall() == [("events",)]


@pytest.fixture(scope="module")
def cdf():
    return pd.DataFrame(analyze(EVENTS).cdf)


def test_infer_refuses_tables_that_it_cannot_trust(cdf):
    with pytest.raises(ConqError, match="lacks 'cdf_se'"):
        conq_sql.infer(cdf.drop(columns="cdf_se"))
    with pytest.raises(ConqError, match="Upgrade conq-sql"):
        conq_sql.infer(cdf.assign(format_version=4))
    with pytest.raises(ConqError, match="differ in digits"):
        conq_sql.infer(cdf.assign(digits=np.where(cdf.variant == "control", 2, 3)))


def test_a_truncated_export_gives_no_numbers(cdf):
    rows = conq_sql.infer(cdf.sort_values("bin").iloc[:-20]).to_dicts()
    assert {(row["status"], row["control_value"]) for row in rows} == {("invalid_cdf", None)}
