"""The minimum detectable effects against those that the made-up events are known to have.

A standard error from 1,000 buckets is off by about 2%, and a percentile's slope by as much again. So a
measured effect must be within 10% of the truth, and an extrapolated one within 15%.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from conq_sql.inference.power_growth import Growth
from tests.power.traffic import BETWEEN, WITHIN, need, power, row, true_mde, visits

DAILY, SELDOM = (5000, 0.9), (60_000, 0.03)
Z = norm.ppf(0.975) + norm.ppf(0.8)


@cache
def events_of(users, chance):
    return visits(users, 7, chance)


@cache
def planned(users, chance):
    return power(events_of(users, chance), effect=6, thresholds=1000)


@pytest.mark.parametrize(("users", "chance"), [DAILY, SELDOM])
@pytest.mark.parametrize("level", [0.5, 0.9, None])
@pytest.mark.parametrize(("days", "tolerance"), [(1, 0.1), (3, 0.1), (7, 0.1), (21, 0.15)])
def test_the_effect_on_each_day(users, chance, level, days, tolerance):
    found = row(planned(users, chance), days, level)
    assert found["mde_pct"] == pytest.approx(true_mde(users, days, chance, level), rel=tolerance)
    assert found["units"] == pytest.approx(users * (1 - (1 - chance) ** days), rel=tolerance)
    assert found["extrapolated"] == (days > 7)


def test_the_units_of_the_history_are_counted_exactly():
    events = events_of(*SELDOM)
    assert row(planned(*SELDOM), 3)["units"] == events[events.seen < "2025-03-04"].user_id.nunique()


def test_a_need_is_the_first_day_that_detects_the_effect():
    result = planned(*SELDOM)
    found = need(result, 0.9)
    last, before = (row(result, found["days"] - back, 0.9) for back in (0, 1))
    assert before["mde_pct"] > 6 >= last["mde_pct"]
    assert found["units"] == pytest.approx(last["units"], abs=1)
    assert [one["days"] for one in result.rows if one["quantile"] == 0.9] == list(range(1, 57))


def clustered_error(events, top, bottom=1):
    """The relative standard error of a ratio of sums, by user."""
    sums = events.assign(top=top, bottom=bottom).groupby("user_id")[["top", "bottom"]].sum()
    return np.sqrt(((sums.top / sums.top.sum() - sums.bottom / sums.bottom.sum()) ** 2).sum())


def test_a_share():
    events = events_of(*SELDOM)
    found = row(planned(*SELDOM), 7, statistic="share_above", threshold=1000)
    assert found["mde_pct"] == pytest.approx(200 * Z * clustered_error(events, events.ms > 1000), rel=0.1)


@pytest.mark.slow
def test_ratios_weights_totals_and_values_of_both_signs():
    events = events_of(*DAILY)
    events = events.assign(played=1 + events.user_id % 7, rate=np.where(events.ms > 900, 1, 0.1))
    events["kept"] = np.random.default_rng(1).random(len(events)) < events.rate
    values = [
        {"name": "ratio", "value": "ms", "denominator": "played"},
        {"name": "sampled", "value": "ms", "weight": "1 / rate", "where": "kept"},
        {"name": "total", "value": "ms", "per_unit": "sum"},
        {"name": "gap", "expression": "ms - 470"},
    ]
    result, kept = power(events, value=values, quantiles=0.5), events[events.kept]
    totals = events.groupby("user_id").ms.sum()
    errors = {
        "ratio": clustered_error(events, events.ms, events.played),
        "sampled": clustered_error(kept, kept.ms / kept.rate, 1 / kept.rate),
        "total": totals.sem() / totals.mean(),
        "gap": clustered_error(events, events.ms - 470),
    }
    for metric, error in errors.items():
        assert row(result, 7, metric=metric)["mde_pct"] == pytest.approx(200 * Z * error, rel=0.1), metric
    assert {one["quantile"] for one in result.rows if one["metric"] == "ratio"} == {None}
    # Most of the sampled events' median rests on a tenth of them.
    assert row(result, 1, 0.5, metric="sampled")["mde_pct"] > 1.5 * true_mde(5000, 1, 0.9, 0.5)


@pytest.mark.parametrize(
    ("options", "truth"),
    [
        ({"split": {"old": 99, "new": 1}}, {"shares": (0.99, 0.01)}),
        (
            {"split": {"a": 1, "control": 6, "b": 3}, "traffic": 0.5, "sequential": True},
            {"shares": (0.3, 0.05), "alpha": 0.05 / 2 / 2},
        ),
    ],
)
def test_the_split_the_traffic_and_daily_looks(options, truth):
    """The history's own noise cancels in the ratio to the even split. The degrees of freedom remain."""
    users, chance = SELDOM
    result = power(events_of(*SELDOM), **options)
    expected = true_mde(users, 14, chance, **truth) / true_mde(users, 14, chance)
    assert row(result, 14)["mde_pct"] / row(planned(*SELDOM), 14)["mde_pct"] == pytest.approx(
        expected, rel=0.03
    )
    units = options.get("traffic", 1) * row(planned(*SELDOM), 14)["units"]
    assert row(result, 14)["units"] == pytest.approx(units, abs=1)


def test_a_fall_and_another_power():
    rise = row(planned(*SELDOM), 7)["mde_pct"] / 100
    fall = row(power(events_of(*SELDOM), effect=-6, power=0.95), 7)["mde_pct"] / 100
    assert -np.log1p(-fall) / np.log1p(rise) == pytest.approx((1.96 + 1.645) / Z, rel=0.005)


@pytest.mark.slow
def test_cuped_removes_what_the_earlier_days_predict():
    events = visits(3000, 14, 1)
    adjusted = power(events, cuped_days=7, quantiles=0.5)
    assert "from 2025-03-08 to 2025-03-14, after 7 days for CUPED" in adjusted.notes[0]
    # The best that each user's shares of earlier events below conq's five anchors can do, by user.
    before, during = events[events.seen < "2025-03-08"], events[events.seen >= "2025-03-08"]
    anchors = before.ms.quantile([0.2, 0.5, 0.8, 0.95, 0.99])
    shares = pd.concat([(before.ms <= anchor).groupby(before.user_id).mean() for anchor in anchors], axis=1)
    below = (during.ms <= 400).groupby(during.user_id).mean()
    [squares] = np.linalg.lstsq(shares - shares.mean(), below - below.mean())[1]
    error = np.sqrt(squares) / 3000 * np.hypot(BETWEEN, WITHIN) / norm.pdf(0)
    assert row(adjusted, 7, 0.5)["mde_pct"] == pytest.approx(200 * Z * error, rel=0.1)
    assert 200 * Z * error < 0.6 * true_mde(3000, 7, 1, 0.5)


def test_a_sample_of_the_units_gives_the_plan_for_them_all():
    users, chance = SELDOM
    result = power(events_of(*SELDOM), sample=0.4)
    assert row(result, 7, 0.5)["mde_pct"] == pytest.approx(true_mde(users, 7, chance, 0.5), rel=0.1)
    assert row(result, 7)["units"] == pytest.approx(row(planned(*SELDOM), 7)["units"], rel=0.04)
    assert row(result, 7)["units"] != row(planned(*SELDOM), 7)["units"]


@pytest.mark.slow
def test_a_large_history_is_sampled_unless_its_units_are_few(monkeypatch):
    monkeypatch.setattr("conq_sql.run.power_period._SAMPLE_ROWS", 5000)
    monkeypatch.setattr("conq_sql.run.power_period._SAMPLE_UNITS", 1000)
    events = events_of(*SELDOM)
    assert (
        f"measured on a random {np.ceil(100 * 5000 / len(events)):.0f}% of the users"
        in power(events).notes[1]
    )
    assert len(power(events.assign(user_id=events.user_id % 300)).notes) == 1


def test_units_that_leave_are_not_taken_for_units_that_stay():
    """A thousand units arrive each day, and each has one event on that day and one on the next."""

    def growth(days):
        day = np.arange(1.0, days + 1)
        return Growth(2000 * day, 1000 * (day + 1), 1000 * (4 * day - 2))

    found, truth = growth(7).until(28), growth(28)
    assert found.units == pytest.approx(truth.units, rel=0.02)
    assert found.squares == pytest.approx(truth.squares, rel=0.05)
