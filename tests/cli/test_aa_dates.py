"""The days that an A/A test counts."""

import json

import pandas as pd
import pytest

import conq_sql
from tests.support.command import conq
from tests.support.events import amount, assert_same_rows, clustered_events

EVENTS = clustered_events(users=200).assign(
    at=lambda rows: pd.Timestamp("2026-03-01 08:00") + pd.to_timedelta(rows.index % 4, "D")
)
OPTIONS = {"unit": "user_id", "value": "ms", "splits": 20, "variance": "linearized", "quantiles": 0.5}


@pytest.mark.parametrize("own", [{}, {"per_unit": "mean"}])
def test_an_end_leaves_out_the_later_days(own):
    ended = conq_sql.aa(EVENTS, time="at", end="2026-03-02", **OPTIONS, **own)
    assert_same_rows(
        ended.to_dicts(), conq_sql.aa(EVENTS.query("at < '2026-03-03'"), **OPTIONS, **own).to_dicts()
    )
    assert amount(ended.health, "after_end") == (EVENTS["at"] >= "2026-03-03").sum()


def test_the_command_takes_a_start_and_an_end(tmp_path):
    EVENTS.to_csv(tmp_path / "events.csv", index=False)
    flags = [f"--{name}={value}" for name, value in OPTIONS.items()]
    days = "--time at --start 2026-03-02 --end 2026-03-02 --format json"
    [row] = json.loads(conq("aa", tmp_path / "events.csv", *flags, *days.split()).stdout)
    [expected] = conq_sql.aa(EVENTS[EVENTS["at"].dt.day == 2], **OPTIONS).to_dicts()
    assert row["detectable_abs"] == pytest.approx(expected["detectable_abs"])


def test_an_end_needs_a_time():
    with pytest.raises(conq_sql.ConqError, match="time column"):
        conq_sql.aa(EVENTS, end="2026-03-02", **OPTIONS)
