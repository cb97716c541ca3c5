"""Winsorizing, against plain numpy."""

import pytest

import conq_sql
from conq_sql import ConqError
from tests.support.history import day
from tests.telemetry.cases import BEFORE, DURING, EXPOSURES, QUICK, analyze, counted, with_exposures
from tests.telemetry.oracle import assert_cdf_is, capped, pooled_cap

ROWS = counted(DURING)


def stated(rows, metric="ms"):
    [row] = [
        one
        for one in rows
        if (one["statistic"], one["segment"], one["metric"]) == ("share_capped", "overall", metric)
    ]
    return row


def test_a_fixed_cap_is_numpys_beside_a_plain_metric():
    metrics = [{"value": "ms", "cap": 300.5}, {"name": "plain", "value": "ms"}]
    found = with_exposures(value=metrics, thresholds=[200, 500], by="device", cuped_days=5)
    options = {"earlier": counted(BEFORE), "thresholds": [200, 500]}
    assert_cdf_is(found.cdf, capped(ROWS, 300.5), **options)
    assert_cdf_is(found.cdf, ROWS, "plain", **options)
    assert {row["metric"] for row in found.means if row["statistic"] == "share_capped"} == {"ms"}


def test_the_result_states_the_cap_and_the_share_capped():
    found = analyze(cap=300)
    row, shares = stated(found.means), (ROWS.ms > 300).groupby(ROWS.variant).mean()
    assert (row["threshold"], row["control_value"], row["treatment_value"]) == pytest.approx((300, *shares))
    assert "Capped at 300" in str(found)


@pytest.mark.parametrize("weight", [None, "1 / rate"])
def test_a_quantile_is_that_of_all_arms_and_segments_together(weight):
    rows = counted(DURING, weight=weight) if weight else ROWS
    found, cap = analyze(cap_quantile=0.95, by="device", weight=weight), pooled_cap(rows, 0.95)
    assert stated(found.means)["threshold"] == cap
    assert_cdf_is(found.cdf, capped(rows, cap))
    assert_cdf_is(found.cdf, capped(rows, cap).query("device == 'phone'"), segment="phone")


def test_a_cap_comes_after_per_unit():
    metrics = [{"name": "fixed", "value": "ms", "cap": 3000}, {"value": "ms", "cap_quantile": 0.9}]
    found = with_exposures(value=metrics, per_unit="sum")
    units = EXPOSURES.assign(value=EXPOSURES.user_id.map(ROWS.groupby("user_id").ms.sum()).fillna(0))
    assert_cdf_is(found.cdf, capped(units, 3000), "fixed")
    assert_cdf_is(found.cdf, capped(units, pooled_cap(units, 0.9)))


def test_each_day_of_the_timeline_has_the_cap_of_its_events():
    found = analyze(cap_quantile=0.9, time="seen", timeline=True, end=day(12).date())
    days = sorted({row["day"] for row in found.timeline})
    assert len(days) > 2
    for date in days:
        so_far = ROWS[ROWS.seen.dt.date.astype(str) <= date]
        row = stated([one for one in found.timeline if one["day"] == date])
        assert row["threshold"] == pooled_cap(so_far, 0.9)


def test_a_quantile_of_zero_caps_nothing():
    rows = ROWS.assign(ms=ROWS.ms.where(ROWS.ms > ROWS.ms.quantile(0.97), 0))
    found = analyze(rows, cap_quantile=0.95)
    assert_cdf_is(found.cdf, counted(rows))
    assert (stated(found.means)["threshold"], stated(found.means)["control_value"]) == (rows.ms.max(), 0)


def test_the_aa_check_uses_the_cap():
    found = conq_sql.aa(DURING, unit="user_id", value="ms", cap=150, splits=20, **QUICK)
    assert found.means[0]["value"] == pytest.approx(ROWS.ms.clip(upper=150).mean(), rel=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cap": 0, "cap_quantile": 0.9}, "give only one"),
        ({"cap_quantile": 99}, "cap_quantile of metric 'ms' must be"),
        ({"cap": "ms"}, "cap of metric 'ms' must be"),
        ({"cap": float("nan")}, "cap of metric 'ms' must be"),
        ({"cap": 5, "denominator": "play"}, "would bias the ratio"),
    ],
)
def test_mistakes_are_refused(options, words):
    with pytest.raises(ConqError, match=words):
        analyze(**options)
