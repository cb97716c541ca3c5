"""What a power analysis says, which days it rests on, and what it refuses."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

import conq_sql
from conq_sql import ConqError
from tests.power.traffic import COLUMNS, need, power, row, visits

EVENTS = visits(users=1500, days=8)


def words(result):
    return " ".join(repr(result).split())


@pytest.fixture(scope="module")
def result():
    return power(EVENTS, effect=12, split={"control": 60, "no": 40})


def test_it_leads_with_the_answer_and_ends_with_the_plan(result):
    days, lines = need(result, 0.9)["days"], repr(result).splitlines()
    assert (
        lines[0] == result.summary() == f"To detect 12% at P90, run for {days} days with about 1,500 users."
    )
    assert yaml.safe_load("\n".join(lines[-3:])) == {
        "primary": {"metric": "ms", "quantile": 0.9},
        "split": {"control": 60, "no": 40},
        "planned_days": result.planned_days,
    }
    marked = {
        int(line.split()[0]): "extrapolated" in line for line in lines if re.match(r" +\d+  1,\d00 ", line)
    }
    assert (marked[8], marked[14], marked[56]) == (False, True, True)


def test_the_plan_allows_for_the_daily_looks_that_it_turns_on(result):
    daily = power(EVENTS, effect=12, split={"control": 60, "no": 40}, sequential=True)
    assert result.planned_days == daily.planned_days == need(daily, 0.9)["days"] > need(result, 0.9)["days"]
    assert re.search(r"planned_days: \d+ has about 7\d%", words(result))
    assert "costs some power" not in words(daily)


def test_the_chart_and_the_notebook(result):
    [chart] = result.plot().spec["vconcat"]
    assert chart["title"]["text"] == [result.summary()]
    drawn = {point["day"]: point["mde"] for point in chart["data"]["values"] if point["name"] == "P50"}
    assert drawn == {one["days"]: one["mde_pct"] for one in result.rows if one["quantile"] == 0.5}
    [dashed] = [layer for layer in chart["layer"] if "strokeDash" in layer["mark"]]
    assert dashed["transform"] == [{"filter": "datum.day >= 8"}]
    assert len(result.to_pandas()) == len(result.rows) == 4 * 56


@pytest.mark.slow
def test_a_label_stays_text():
    name = "<b>x</b>: \x1b[31m"
    found = power(EVENTS, value={"name": name, "value": "ms"}, effect=12)
    html = found._repr_html_()
    assert ("<b>x" in html, "\x1b" in html + repr(found), html.count("<img")) == (False, False, 1)
    assert yaml.safe_load(repr(found).splitlines()[-2])["primary"]["metric"] == name


@pytest.mark.slow
def test_when_waiting_will_not_get_there_each_remedy_does():
    asked = {"effect": 12, "quantiles": 0.9, "traffic": 0.7, "split": {"control": 80, "treatment": 20}}
    result = power(EVENTS, **asked)
    found, text = need(result, 0.9), result.summary()
    assert (found["days"], found["status"], result.planned_days) == (None, "out_of_reach", None)
    assert text.startswith("Waiting will not detect 12% at P90: after 56 days")
    assert ("CUPED may get there" in text, "planned_days" in repr(result)) == (True, False)
    enrolled = int(re.search(r"in 28 days: enroll (\d+)% of it", text)[1]) / 100
    assert 24 <= need(power(EVENTS, **asked | {"traffic": enrolled}), 0.9)["days"] <= 28
    even = power(EVENTS, **asked | {"split": None})
    assert f"An even split would get there in {need(even, 0.9)['days']} days" in text


def test_another_percentile_is_offered_and_cuped_is_not_where_nobody_returns():
    once = EVENTS.assign(user_id=EVENTS.index // 2)
    text = power(once, effect=3, quantiles=0.99).summary()
    assert re.search(r"times your whole traffic.* at P50 in \d+ days", text)
    assert "CUPED" not in text


@pytest.mark.slow
def test_statistics_without_a_plan_say_why():
    values = [
        {"name": "timeout", "expression": "least(ms, 900)"},
        {"name": "stars", "expression": "ceil(ms / 300)"},
        {"name": "whole_ms", "expression": "round(ms / 4)"},
        {"name": "early", "expression": "ms - 3000"},
        {"name": "success", "expression": "ms < 2000", "better": "higher"},
        {
            "name": "buckets",
            "value_low": "floor(ms / 500) * 500",
            "value_high": "floor(ms / 500) * 500 + 500",
        },
        {"name": "same", "expression": "7"},
        {"name": "few", "value": "ms", "where": "user_id < 9"},
    ]
    result = power(EVENTS, value=values, effect=15, quantiles=0.9)
    first = {one["metric"]: one for one in result.needs[::-1]}
    assert {name: one["status"] for name, one in first.items()} == {
        **{"timeout": "tied", "stars": "tied", "whole_ms": "ok", "early": "nonpositive"},
        **{"success": "impossible", "buckets": "in_a_bucket", "same": "tied", "few": "too_few_units"},
    }
    assert [name for name, one in first.items() if one["days"]] == ["whole_ms"]
    assert need(result, metric="same")["status"] == "constant"
    assert row(result, 7, 0.9, metric="timeout")["mde_pct"] is None
    assert "P90 sits on a tie: many events have the value 900" in result.summary()
    assert "would take it past 100%" in words(result)


def test_two_days_are_not_extrapolated():
    result = power(EVENTS, effect=5, end="2025-03-02")
    assert {one["days"] for one in result.rows} == {1, 2}
    assert (need(result, 0.9)["status"], need(result, 0.9)["days"]) == ("too_little_history", None)
    assert "There is too little history: 2 days" in result.summary()


def test_an_arm_that_is_too_small_for_a_tail_has_no_effect_there():
    result = power(EVENTS, split={"control": 97, "treatment": 3})
    assert [row(result, 2, level)["mde_pct"] is None for level in (0.5, 0.99)] == [False, True]
    assert (result.needs, "Give effect" in result.summary()) == ([], True)


def test_stray_and_partial_days_are_left_out_and_counted():
    days = ["1970-01-05", "2025-02-20", "2025-04-05", "2099-01-01"]
    strays = [EVENTS[:3].assign(seen=pd.Timestamp(day)) for day in days]
    cut_short = EVENTS[EVENTS.seen.dt.day == 2][:300].assign(seen=pd.Timestamp("2025-03-09 01:00"))
    broken = EVENTS[:40].assign(ms=np.nan)
    result = power(pd.concat([EVENTS, *strays, cut_short, broken]), quantiles=0.5)
    pd.testing.assert_frame_equal(result.to_pandas(), power(EVENTS, quantiles=0.5).to_pandas())
    assert "leaves out 309 rows" in result.notes[1]
    assert "40 events left out: no value" in words(result)


@pytest.mark.slow
def test_the_latest_days_that_pass_the_filter_are_the_history():
    result = power(visits(60, 80), where="seen < timestamp '2025-05-10'", quantiles=0.5)
    assert result.notes[0] == "The history is 56 days, from 2025-03-15 to 2025-05-09."
    assert not any(one["extrapolated"] for one in result.rows)


@pytest.mark.slow
def test_a_primary_chooses_what_the_plan_is_for():
    primary = {"metric": "late", "statistic": "share_above", "threshold": 500}
    late = {"name": "late", "value": "ms", "thresholds": 500, "where": "seen >= timestamp '2025-03-03'"}
    result = power(EVENTS, value=["ms", late], effect=20, primary=primary)
    assert result.summary().startswith("To detect 20% in the share above 500 of late, run for")
    assert "late: the history is 6 days, from 2025-03-03 to 2025-03-08." in result.notes
    assert row(result, 1, metric="late")["units"] == EVENTS[EVENTS.seen.dt.day == 3].user_id.nunique()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"effect": 0}, "No experiment can detect an effect of 0%"),
        ({"effect": -100}, "cannot fall by 100% or more"),
        ({"effect": float("nan")}, "effect must be a number"),
        ({"power": 80}, "such as 0.8 for 80%"),
        ({"power": 0.04}, "must be above alpha"),
        ({"traffic": 25}, "such as 0.25 for 25%"),
        ({"split": {"control": 1}}, "each arm's share"),
        ({"split": {"a": 1, "b": 0}}, "The share of 'b'"),
        ({"split": {"a": 1, "b": 1}, "control": "c"}, "control cannot be 'c'"),
        ({"max_days": 0}, "max_days must be a whole number"),
        ({"time": None}, "give their time column"),
        ({"by": "user_id"}, "choose it with where"),
        ({"stratify_by": "user_id"}, "Remove stratify_by"),
        ({"metric": "ms"}, "metric is for a dbt project"),
        ({"project_dir": "."}, "Give either past events"),
        ({"cuped_days": 8}, "too little history for CUPED"),
        ({"start": "2025-06-01"}, "No events are dated from 2025-06-01"),
        ({"primary": {"metric": "mss", "quantile": 0.5}}, "Did you mean 'ms'"),
    ],
)
def test_what_cannot_work_is_refused(options, message):
    with pytest.raises(ConqError, match=message):
        conq_sql.power(EVENTS, **COLUMNS | options)
