"""Each breakage warns, and each remedy gives what the unbroken data give."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import conq_sql
from benchmarks.calibration import breakages
from conq_sql.display.text.summary import findings
from tests import oracle
from tests.health.cases import analyze, finding, flagged, health_row, logs_of
from tests.support.events import amount, assert_same_rows, effect

either_route = pytest.mark.parametrize("exposed", [True, False], ids=["exposures", "own arms"])


def assert_same_effects(found, expected):
    assert_same_rows(found.to_dicts(), [{**row, "warnings": ""} for row in expected.to_dicts()])


@either_route
@pytest.mark.parametrize("per_unit", [None, "sum", "mean"])
def test_a_sound_experiment_with_a_true_effect_has_no_warning(exposed, per_unit):
    result = analyze(logs_of(shift=1.2), exposed=exposed, per_unit=per_unit)
    assert flagged(result) == set()
    assert finding(result).startswith("higher at ")
    assert ";" not in finding(result)


@either_route
@pytest.mark.parametrize(
    ("breakage", "size", "measure"),
    [
        (breakages.slowest_fail, 0.04, "unequal_loss"),
        (breakages.slowest_never_logged, 0.15, "unequal_activity"),
    ],
)
def test_lost_slow_events_could_explain_all_of_a_finding(exposed, breakage, size, measure):
    result = analyze(logs_of(breakage, size), exposed=exposed, better="lower")
    assert effect(result, quantile=0.99)["pct_diff_high"] < -20
    assert measure in flagged(result)
    assert finding(result).endswith("the missing data could explain all of it")
    assert findings(result)[0].tone == "doubt"


def test_rows_that_a_filter_or_drop_zeros_leaves_out_are_lost_too():
    logs = logs_of(shift=1.3)
    assert "unequal_loss" in flagged(analyze(logs, where="value < 1000"))
    zeroed = replace(logs, value=np.where(logs.value < 200, 0, logs.value))
    assert "unequal_loss" in flagged(analyze(zeroed, drop_zeros=True))


def test_the_filter_of_a_count_is_what_it_measures():
    result = analyze(logs_of(shift=1.3), where="value > 1000", per_unit="count")
    assert flagged(result) == set()
    assert {"unequal_activity", "unequal_participation"} <= flagged(result, "note")


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({}, "warn"),
        ({"per_unit": "max"}, "warn"),
        ({"per_unit": "sum", "drop_zeros": True}, "warn"),
        ({"per_unit": "sum"}, "note"),
    ],
)
def test_ids_that_do_not_join_in_one_arm(options, status):
    result = analyze(logs_of(breakages.ids_do_not_join, 0.1), **options)
    row = health_row(result, "unequal_participation")
    assert (row["status"], row["variant"], row["compared_with"]) == (status, "1", "0")
    assert row["gap"] == pytest.approx(-0.09, abs=0.03)
    assert (effect(result, quantile=0.5)["treatment_missing"] is None) == (status == "note")


@either_route
def test_rows_copied_in_one_arm_leave_the_other_short(exposed):
    result = analyze(logs_of(breakages.rows_copied, 0.2), exposed=exposed)
    assert flagged(result) == {"unequal_activity"}
    assert effect(result, quantile=0.5)["control_missing"] > 1 - 1 / 1.2
    assert finding(result).endswith("the missing data could hide a difference")


def ramped(size=0.6):
    logs = logs_of(breakages.ramp, size)
    return replace(logs, value=logs.value * np.where(logs.exposed >= 7, 1.3, 1)[logs.unit])


def test_a_ramp_is_named_by_its_day_and_start_mends_it():
    logs = ramped()
    broken = analyze(logs)
    assert effect(broken, quantile=0.5)["pct_diff_low"] > 5
    assert flagged(broken) == {"split_changed"}
    assert "changed on 2025-03-08" in health_row(broken, "split_changed")["detail"]

    mended = analyze(logs, start="2025-03-08", split={0: 20, 1: 80})
    assert flagged(mended) == set()
    assert finding(mended).startswith("no clear difference")
    assert_same_effects(mended, analyze(logs.of_events(logs.exposed[logs.unit] >= 7), exposed=False))
    assert amount(mended.health, "exposures_before_start") == (logs.exposed < 7).sum()


def test_a_ramp_without_exposures():
    logs = ramped()
    logs = replace(logs, seen=logs.exposed[logs.unit])
    assert (
        health_row(analyze(logs, exposed=False), "split_changed", status="warn")["changed_on"] == "2025-03-08"
    )
    mended = analyze(logs, exposed=False, start="2025-03-08", split={0: 20, 1: 80})
    assert_same_effects(mended, analyze(logs.of_events(logs.seen >= 7), exposed=False))
    assert amount(mended.health, "before_start") == (logs.seen < 7).sum()


def test_a_ramp_with_uneven_totals_is_not_advised_to_declare_its_split():
    logs = ramped()
    logs = replace(logs, exposed=np.where(logs.exposed < 3, 99, logs.exposed))
    result = analyze(logs, end="2025-03-30")
    assert flagged(result) == {"split_changed", "sample_ratio_p_value"}
    assert "declare" not in result.summary()


def test_one_odd_day_and_a_ramp_of_a_small_arm_are_changes_too():
    logs = logs_of()
    on_day_5 = (np.floor(logs.exposed) == 5) & (logs.arm == 1) & (np.arange(len(logs.arm)) % 2 == 0)
    odd_day = analyze(replace(logs, exposed=np.where(on_day_5, 99, logs.exposed)), end="2025-03-30")
    assert health_row(odd_day, "split_changed", status="warn")["changed_on"] == "2025-03-06"

    logs = logs_of(users=20_000)
    is_kept = (logs.arm == 0) | (np.arange(len(logs.arm)) % 100 < np.where(logs.exposed < 7, 1, 5))
    small = analyze(replace(logs, exposed=np.where(is_kept, logs.exposed, 99)), end="2025-03-30")
    assert 0.03 < health_row(small, "split_changed", status="warn")["gap"] < 0.05


@pytest.mark.parametrize(
    ("odd_days", "first", "last", "within", "outside"),
    [
        (range(9, 14), 9, 13, "from that day on", "before it"),
        ([0], 1, 13, "from that day on", "before it"),
        ([5], 5, 5, "on that day", "on the other days"),
        (range(3, 10), 3, 9, "in the 7 days with new units that begin then", "on the other days"),
    ],
)
def test_a_changed_split_says_which_days_each_share_is_of(odd_days, first, last, within, outside):
    unit = np.arange(14 * 400)
    day = unit // 400
    arm = np.where(np.isin(day, odd_days), unit % 10 == 0, unit % 2).astype(int)
    result = analyze(breakages.Logs(arm, day + 0.1, unit, day + 0.5, 1.0 + unit))
    is_within = (day >= first) & (day <= last)
    shares = f"'1' got {arm[is_within].mean():.1%} {within}, and {arm[~is_within].mean():.1%} {outside})"
    [line] = [line for line in result.summary().splitlines() if "split changed on" in line]
    assert f"changed on 2025-03-{first + 1:02}" in line
    assert shares in line


def sooner():
    """The treatment does in three days what the control does in seven."""
    logs = logs_of()
    delay = (logs.seen - logs.exposed[logs.unit]) * np.where(logs.is_treated, 3 / 7, 1)
    return replace(logs, seen=logs.exposed[logs.unit] + delay)


@pytest.mark.parametrize("per_unit", ["sum", "mean", None])
def test_complete_windows_counts_the_units_whose_window_has_closed(per_unit):
    whole = sooner()
    logs = whole.of_events(whole.seen < 14)
    is_closed = logs.exposed <= 7
    broken = analyze(logs, per_unit=per_unit, window_days=7)
    assert amount(broken.health, "open_windows") == (~is_closed).sum()
    assert "open_windows" in flagged(broken, "warn" if per_unit else "note")
    assert per_unit != "sum" or effect(broken, quantile=0.5)["pct_diff_low"] > 10

    mended = analyze(logs, per_unit=per_unit, window_days=7, complete_windows=True)
    assert flagged(mended) == set()
    assert amount(mended.health, "open_windows_left_out") == (~is_closed).sum()
    assert amount(mended.health, "window_open") == (~is_closed[logs.unit]).sum()
    only_closed = replace(whole, exposed=np.where(is_closed, whole.exposed, 99))
    expected = analyze(only_closed, per_unit=per_unit, end="2025-03-30")
    assert_same_effects(mended, expected)
    for measure in ("unequal_activity", "unequal_participation") if per_unit != "sum" else ():
        assert health_row(mended, measure) == pytest.approx(health_row(expected, measure))


def test_wrong_clocks_close_no_window_and_an_end_leaves_it_open():
    logs = sooner()
    seen = logs.seen.copy()
    seen[np.flatnonzero(seen >= 14)[:6]] = [40, 40, 300, 400, 20_000, 20_001]
    strays = replace(logs, seen=seen).of_events((seen < 14) | (seen >= 40))
    for result in (analyze(strays, window_days=7), analyze(logs, window_days=7, end="2025-03-14")):
        assert amount(result.health, "open_windows") == (logs.exposed > 7).sum()


@pytest.mark.parametrize("per_unit", [None, "max"])
def test_match_by_day_counts_the_first_day_of_dated_events(per_unit):
    logs = logs_of(breakages.dates_for_times, 0.5)
    is_first_day = logs.seen < logs.exposed[logs.unit]
    logs = replace(logs, value=logs.value * np.where(is_first_day & logs.is_treated, 1.5, 1))
    broken = analyze(logs, per_unit=per_unit)
    assert finding(broken).startswith("no clear difference")
    assert flagged(broken) == {"dates_against_times"}
    assert (
        amount(broken.health, "dates_against_times")
        == amount(broken.health, "before_exposure")
        == is_first_day.sum()
    )

    mended = analyze(logs, per_unit=per_unit, match_by_day=True)
    assert finding(mended).startswith("higher at")
    assert_same_effects(mended, analyze(logs, per_unit=per_unit, time=None))


def test_a_window_of_dated_events_has_whole_days():
    logs = logs_of(breakages.dates_for_times, 0.3)
    result = analyze(logs, match_by_day=True, window_days=3)
    assert amount(result.health, "after_end") == (logs.seen >= np.floor(logs.exposed)[logs.unit] + 3).sum()


def test_times_that_happen_to_be_midnight_are_no_dates():
    logs = logs_of()
    hourly = replace(logs, seen=np.floor((logs.seen - 2) * 24) / 24)
    assert "dates_against_times" not in flagged(analyze(hourly))


@pytest.mark.parametrize(
    "options", [{}, {"exposed": False, "unit_checks": False}, {"per_unit": "sum"}], ids=str
)
def test_a_placeholder_id_is_named_and_a_filter_mends_it(options):
    logs = logs_of(breakages.placeholder_id, 0.03)
    row = health_row(analyze(logs, **options), "dominant_unit", status="warn")
    assert (row["variant"], row["fraction"]) == ("1", pytest.approx(0.03, abs=0.005))
    assert "per_unit" in options or row["gap"] > 0.7
    assert flagged(analyze(logs, where="unit <> 3000", **options)) == set()


def test_two_bots_do_not_hide_each_other():
    logs = logs_of(breakages.placeholder_id, 0.06)
    unit = np.where((logs.unit == 3000) & (np.arange(len(logs.unit)) % 2 == 0), 3001, logs.unit)
    assert "dominant_unit" in flagged(analyze(replace(logs, unit=unit), exposed=False))


@pytest.mark.parametrize(("extra", "is_flagged"), [(0, False), (400, True)])
def test_two_of_a_few_units_in_one_bucket_are_not_one_that_dominates(extra, is_flagged):
    user = np.concatenate([np.repeat(np.arange(60), 200), np.zeros(extra, int)])
    assert len(set(oracle.md5_buckets(np.arange(0, 60, 2), "conq:0:", 100))) < 30
    values = np.random.default_rng(0).lognormal(5, 1, len(user))
    events = pd.DataFrame(
        {"user_id": user, "variant": np.where(user % 2, "treatment", "control"), "ms": values}
    )
    result = conq_sql.analyze(events, unit="user_id", variant="variant", value="ms")
    assert any(row["measure"] == "dominant_unit" for row in result.health) == is_flagged
