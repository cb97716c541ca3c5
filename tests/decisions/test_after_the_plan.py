"""Nothing dated after the plan changes the verdict. CONQ_HISTORIES=200 draws more cases."""

import os

import numpy as np
import pandas as pd
import pytest

import conq_sql
from tests.decisions.cases import COLUMNS, QUICK
from tests.decisions.later_rows import KINDS, PLANNED_DAYS, arrivals, decided, planned_rows, with_later_rows
from tests.support.history import day

PLAN = {"time": "seen", "planned_days": PLANNED_DAYS, "primary": {"quantile": 0.5}}


def analyze(events, exposures, **options):
    if exposures is not None:
        events = events.drop(columns=["variant", "test"])
        options |= {"exposures": exposures, "exposure_time": "since"}
    return conq_sql.analyze(events, **COLUMNS, **QUICK, **PLAN, **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("CONQ_HISTORIES", "4"))))
def test_random_later_rows_change_no_verdict_reason_or_date(seed):
    rng, has_exposures = np.random.default_rng(seed), seed % 2 == 0
    events, exposures = planned_rows(rng, rng.choice([0.8, 1, 1.2]))
    if seed % 4 > 1:
        events.loc[(events.variant == "treatment") & (events.ms > 400), "ms"] = np.nan
    options = {"two_arms": rng.choice(["drop", "first"]).item()}
    then = decided(analyze(events, exposures if has_exposures else None, **options))
    assert (then[0][2] == "check_health") == (seed % 4 > 1)
    events, exposures = with_later_rows(rng, events, exposures, rng.choice(KINDS, 3, replace=False))
    assert decided(analyze(events, exposures if has_exposures else None, **options)) == then


def test_a_rollout_that_leaves_no_control_and_has_no_events_keeps_the_verdict():
    rng = np.random.default_rng(0)
    events, exposures = planned_rows(rng, 0.8)
    result = analyze(events, pd.concat([exposures, exposures.assign(variant="treatment", since=day(9))]))
    assert [row[:3] for row in decided(result)] == [["treatment", "control", "better"]]
    assert "treatment vs control: Ship (better)" in repr(result)
    assert "seen in more than one arm" in result.summary()


@pytest.mark.slow
def test_an_arm_without_events_in_the_plan_is_still_heeded_after_it():
    rng = np.random.default_rng(0)
    events, exposures = planned_rows(rng, 0.8)
    exposures = pd.concat([exposures, arrivals(rng, np.arange(500, 650), ["silent"], 0)])
    then = decided(analyze(events, exposures))
    assert [(row[0], row[2]) for row in then] == [("silent", "check_health"), ("treatment", "better")]
    later = events.assign(user_id=events.user_id + 400, seen=day(5))
    now = decided(analyze(pd.concat([events, later]), exposures))
    assert ([row[:3] for row in now], now[1]) == ([row[:3] for row in then], then[1])
