"""Stray rows neither start a plan nor end it, and an experiment with rules has a verdict or a reason."""

import pandas as pd
import pytest
from click.testing import CliRunner

import conq_sql
from conq_sql.cli import main
from conq_sql.display.text.remarks import remarks
from conq_sql.job.renderer import renderer_for
from tests.decisions.cases import COLUMNS, QUICK, analyze, experiment
from tests.support.history import day

P50 = {"quantile": 0.5}
EVENTS, EXPOSURES = experiment(days=3, users=600, effects={"treatment": lambda ms: 1.4})
LAUNCH = 20_000


def daily(units, first=0, events_each=5):
    """By day from the launch, the new units and the events."""
    return {first + number: (count, count * events_each) for number, count in enumerate(units) if count}


def day_one(days, planned_days=7):
    traffic = [
        {"day": LAUNCH + number, "units": units, "events": events, "rows": units + events}
        for number, (units, events) in sorted(days.items())
    ]
    return renderer_for("duckdb").first_real_day(traffic, planned_days) - LAUNCH


REAL = {
    "steady": daily([500] * 7),
    "a ramp from 1%": daily([20, 20, 200, 200, 2000, 2000, 2000]),
    "a leap from 1% to all": daily([20] + [2000] * 6),
    "a small ramp from 1%": daily([6, 6, 30, 60, 150, 300, 600]),
    "one cohort": {0: (900, 2000)} | dict.fromkeys(range(1, 7), (0, 1500)),
    "exposed ahead of the events": {0: (900, 0)} | dict.fromkeys(range(2, 7), (0, 1500)),
    "tiny": daily([2, 0, 3, 1, 4, 0, 2]),
    "a canary": {0: (6, 3000)} | dict.fromkeys(range(1, 7), (0, 9000)),
}
STRAY = {
    "an event of 1970": {2 - LAUNCH: (1, 1)},
    "an exposure without events": {-10: (1, 0)},
    "two testers long before": {-20: (2, 4)},
    "testers within a plan's length": {-3: (2, 6)},
    "busy testers the day before": {-1: (2, 200)},
    "testers every day": {-12: (2, 9)} | dict.fromkeys(range(-11, 0), (0, 9)),
    "a day of forty testers": {-4: (40, 120)},
    "many clocks of 1970": daily([30, 30, 20, 10], first=1 - LAUNCH, events_each=1),
    "clocks all over the years": {-40 * number: (1, 1) for number in range(1, 60)},
}


@pytest.mark.parametrize("name", REAL)
def test_real_traffic_is_day_one_on_each_day_of_the_plan_and_after_a_rollout(name):
    for latest in range(7):
        assert day_one({number: one for number, one in REAL[name].items() if number <= latest}) == 0
    assert day_one(REAL[name] | daily([10**6] * 30, first=7)) == 0
    assert day_one(REAL[name] | {2 - LAUNCH: (1, 1)}) == 0


@pytest.mark.parametrize("name", STRAY)
def test_stray_rows_are_before_day_one_from_the_first_real_day_on(name):
    for days in (1, 7, 30):
        assert day_one(STRAY[name] | daily([500] * days)) == 0


def test_an_experiment_that_stays_tiny_keeps_its_first_day():
    assert day_one(daily([1, 0, 1, 2, 0, 0, 1] * 20)) == 0
    assert day_one({-10: (2, 4)} | daily([3] * 7)) == 0


@pytest.mark.parametrize(
    ("rows", "reached"),
    [
        ({1: 900, 2: 900, 40: 1}, 2),
        ({1: 900, 2: 900, 4: 3, 40: 2, 41: 1}, 2),
        ({1: 20, 2: 12, 40: 1}, 2),
        ({1: 900, 2: 900, 3: 1}, 3),
        ({1: 900, 2: 900, 5: 45}, 5),
        ({1: 2, 5: 1}, 5),
    ],
)
def test_a_few_rows_after_a_gap_do_not_show_that_the_source_has_come_so_far(rows, reached):
    assert renderer_for("duckdb").last_real_day(rows) == reached


def notes_of(result):
    return {
        row["measure"]: (row["amount"], row["changed_on"], row["status"])
        for row in result.health
        if row["measure"].endswith("_plan")
    }


def test_stray_rows_are_reported_and_neither_start_nor_end_the_plan():
    testers = pd.DataFrame({"user_id": [-1, -2], "variant": "control", "seen": [day(-30), day(-2)]})
    stray = pd.DataFrame({"user_id": [-2, -2, -2, 7], "seen": [day(-1)] * 3 + [day(200)], "ms": 400.0})
    tables = pd.concat([EVENTS, stray]), pd.concat([EXPOSURES, testers])
    result = analyze(*tables, planned_days=5, primary=P50, timeline=False)
    [row] = result.decisions
    assert (row["verdict"], row["day_number"]) == ("worse", 3)
    assert {row["day"] for row in result.timeline} == {"2024-05-01", "2024-05-02", "2024-05-03"}
    assert notes_of(result) == {
        "events_before_plan": (3, "2024-05-01", "note"),
        "exposures_before_plan": (2, "2024-05-01", "note"),
        "timeline_of_plan": (None, "", "note"),
    }
    assert "3 events dated before 2024-05-01, which is day 1 of the plan" in " ".join(
        remarks(result.health, "note")
    )


def test_a_start_overrides_day_one_and_a_plan_without_events_says_so():
    result = analyze(EVENTS, EXPOSURES, planned_days=5, primary=P50, start="2024-04-01")
    assert (result.decisions, notes_of(result)) == ([], {})
    assert "no events were counted on its planned days, from 2024-04-01 to 2024-04-05" in result.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("has_events", "words"),
    [
        (True, "'b' has no verdict: the control is its only arm"),
        (False, "none of its events could be counted"),
    ],
)
def test_a_gate_does_not_pass_while_another_experiment_has_no_verdict(tmp_path, has_events, words):
    events = EVENTS.merge(EXPOSURES[["user_id", "variant"]]).assign(test="a")
    other = events.query("variant == 'control'").assign(test="b", ms=400.0 if has_events else None)
    rules = {"guardrails": P50 | {"margin": 90}}
    pd.concat([events, other.astype({"ms": float})]).to_csv(tmp_path / "events.csv", index=False)
    result = conq_sql.analyze(tmp_path / "events.csv", **COLUMNS, **QUICK, **rules, experiment="test")
    assert [row["verdict"] for row in result.decisions] == ["no_harm"]
    for name, table in {"cdf": result.cdf, "health": result.health}.items():
        pd.DataFrame(table).to_csv(tmp_path / f"{name}.csv", index=False)
    gate = ["infer", f"{tmp_path}/cdf.csv", "--health", f"{tmp_path}/health.csv", "--fail-on-worse"]
    failed = CliRunner().invoke(main, gate)
    assert failed.exit_code == 2
    assert words in " ".join(failed.stderr.rpartition("Error")[2].split())
