"""The reason for an undecided verdict says what can be detected, and what more it would take."""

import re
from functools import cache

import numpy as np
import pytest

import conq_sql
from tests.power.traffic import COLUMNS, true_mde, visits

USERS, CHANCE = 4000, 0.3


@cache
def result_of(**plan):
    events = visits(USERS, 5, CHANCE)
    events["variant"] = np.where(events.user_id % 2, "treatment", "control")
    options = {"better": "higher", "buckets": 1000, "variance": "linearized", "digits": 1, "quantiles": 0.5}
    return conq_sql.analyze(events, variant="variant", **COLUMNS | options | plan)


def reason_of(result, **rules):
    [decision] = conq_sql.infer(result.cdf, timeline_cdf=result.timeline_cdf or None, **rules).decisions
    return decision["verdict"], decision["reason"]


def number_after(words, reason):
    return float(re.search(words + r" ([\d.,]+)", reason)[1].replace(",", ""))


def test_a_running_experiment_looks_ahead_to_its_last_day():
    verdict, reason = reason_of(result_of(planned_days=12), primary={"statistic": "mean"})
    assert (verdict, "It is day 5 of 12." in reason) == ("keep_running", True)
    so_far, at_the_end = true_mde(USERS, 5, CHANCE, alpha=0.05 / 22), true_mde(USERS, 12, CHANCE, alpha=0.025)
    assert number_after("So far the experiment can detect a change of", reason) == pytest.approx(
        so_far, rel=0.1
    )
    assert number_after("power, and about", reason) == pytest.approx(at_the_end, rel=0.15)
    assert reason.endswith(
        "Let it run its remaining 7 days. Adding days would raise the false-positive rate."
    )


def test_a_finished_plan_is_not_to_be_extended():
    guardrails = [{"quantile": 0.99, "margin": 4}, {"quantile": 0.5, "margin": 1}]
    verdict, reason = reason_of(result_of(planned_days=5), guardrails=guardrails)
    needed = np.log1p(true_mde(USERS, 5, CHANCE, 0.5, alpha=0.025) / 100)
    assert (verdict, reason.count("could still be past"), reason.count("can detect")) == (
        "inconclusive",
        2,
        1,
    )
    assert number_after("can detect a change of", reason) == pytest.approx(-100 * np.expm1(-needed), rel=0.15)
    assert number_after("would take about", reason) == pytest.approx((needed / np.log(0.99)) ** 2, rel=0.3)
    assert reason.endswith(
        "start a new experiment, as extending this plan would raise the false-positive rate."
    )
    assert "days" not in reason


def test_a_margin_in_the_metrics_units_without_a_plan():
    result = result_of()
    [mean] = result.means
    _, reason = reason_of(result, guardrails={"statistic": "mean", "margin_abs": 2})
    detectable = 2.8 * np.hypot(mean["control_se"], mean["treatment_se"])
    assert number_after("can detect a change of", reason) == pytest.approx(detectable, rel=0.03)
    assert number_after("margin of 2 with no true change would take about", reason) == pytest.approx(
        (detectable / 2) ** 2, rel=0.06
    )
    assert "adding to these data and looking again would raise" in reason


def test_the_primary_is_sized_for_its_estimated_gain():
    result = result_of()
    [mean] = result.means
    gaining, losing = ("higher", "lower")[:: 1 if mean["pct_diff"] > 0 else -1]
    gain, loss = (
        reason_of(result, primary={"statistic": "mean"}, better=way)[1] for way in (gaining, losing)
    )
    factor = (2.8 * mean["pct_diff_se"] / mean["pct_diff"]) ** 2
    assert number_after("would take about", gain) == pytest.approx(factor, rel=0.1)
    assert "Detecting half of that would take 4 times the units." in loss
