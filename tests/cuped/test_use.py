"""Which events CUPED uses, when it declines, and what it says."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from benchmarks.calibration import cuped
from conq_sql.inference.band import Band
from conq_sql.job.renderer import renderer_for
from tests.cuped.cases import OPTIONS, analyze, experiment, with_own_arms
from tests.support.events import assert_same_rows, effect, mean
from tests.support.history import day

EVENTS, EXPOSURES = experiment()
QUICK = {"variance": "linearized", "quantiles": [0.5, 0.9]}


def earlier_events(result):
    return dict(zip(result.cdf["variant"], result.cdf["pre_events"], strict=True))


@pytest.fixture(scope="module")
def result():
    return analyze(EVENTS, EXPOSURES, by="device", **QUICK)


@pytest.mark.parametrize(
    ("options", "hours", "exposed"),
    [
        ({}, [-2 * 24 + 12, -1, 11.99], [12]),
        ({"match_by_day": True}, [-2 * 24, -2 * 24 + 11.99, -2 * 24 + 12, -1], [12]),
        # The days run back from the exposure that counts, and end at the first.
        ({"start": "2024-05-11"}, [-2 * 24 + 12], [-2, 12]),
    ],
)
def test_only_the_events_before_a_first_exposure_are_used(options, hours, exposed):
    all_hours = [-2 * 24 - 0.01, -2 * 24, -2 * 24 + 11.99, -2 * 24 + 12, -1, 0, 11.99, 12, 13]
    events = pd.DataFrame({"user_id": 1, "seen": day(10, all_hours), "ms": np.arange(1, 10.0)})
    exposures = pd.DataFrame({"user_id": 1, "variant": "control", "since": day(10, exposed)})
    query = conq_sql.sql(
        "events",
        exposures="exposures",
        stage="sketch",
        **OPTIONS | {"cuped_days": 2},
        exposure_time="since",
        **options,
    )
    tables = {"events": events, "exposures": exposures}
    with duckdb.connect() as connection:
        for name, table in tables.items():
            connection.register(name, table)
        bins = connection.sql(query).df().query("kind == 'pre_exposure'").bin
    assert sorted(all_hours[round(np.exp(key / 100 - 1000)) - 1] for key in bins) == hours


def test_complete_windows_leaves_out_the_open_units_earlier_events_too():
    closed = EXPOSURES[EXPOSURES.since < day(10)]
    found = analyze(EVENTS, EXPOSURES, window_days=10, complete_windows=True, **QUICK)
    assert earlier_events(found) == earlier_events(analyze(EVENTS, closed, window_days=10, **QUICK))


def test_each_batch_has_its_own_experiments_earlier_events(monkeypatch):
    exposures = EXPOSURES.assign(test=EXPOSURES.user_id % 2)
    whole = analyze(EVENTS, exposures, experiment="test", **QUICK)
    monkeypatch.setattr(renderer_for("duckdb"), "sketch_rows_per_query", lambda: 1)
    batched = analyze(EVENTS, exposures, experiment="test", **QUICK)
    assert_same_rows(batched.to_dicts(), whole.to_dicts())


@pytest.mark.slow
def test_the_gain_is_in_words(result, tmp_path):
    times = [1 / (1 - row["variance_reduction"]) for row in (effect(result, quantile=0.5), mean(result))]
    words = f"he result is as precise as {times[0]:.1f} times the users at P50, "
    assert times[0] > 2
    assert f"{times[1]:.1f} for the mean" in result.summary()
    result.plot().save(tmp_path / "effect.svg")
    pages = [(tmp_path / "effect.svg").read_text(), result.report(tmp_path / "report.html").read_text()]
    for text in (result.summary(), repr(result), result._repr_html_(), *pages):
        assert "ith CUPED" in text
    assert words in result.summary()


@pytest.mark.parametrize(
    ("events", "status", "words"),
    [
        (EVENTS[EVENTS.user_id < 40], "too_few_buckets", "too few units, or groups of units"),
        (EVENTS[(EVENTS.seen > day(12)) | (EVENTS.user_id < 30)], "too_little_history", "earlier events"),
        (EVENTS[EVENTS.seen > day(12)], "too_little_history", "earlier events"),
        (EVENTS.assign(ms=EVENTS.ms.where(EVENTS.seen > day(12), 1)), "too_little_history", "that vary"),
    ],
)
def test_a_slice_that_cannot_be_adjusted_is_left_as_it_is(events, status, words):
    found, plain = (analyze(events, EXPOSURES, cuped_days=days, by="plan", **QUICK) for days in (5, 0))
    for rows, plain_rows in ((found.to_dicts(), plain.to_dicts()), (found.means, plain.means)):
        assert rows == [row | {"cuped_status": status} for row in plain_rows]
    assert "not adjusted by CUPED, as too few" in found.summary()
    assert words in found.summary()
    assert "CUPED left 2 of 2 unadjusted" in repr(found)


def test_the_papers_method_says_that_it_has_none(result):
    again = conq_sql.infer(result.cdf, method="paper", quantiles=0.5)
    assert effect(again)["cuped_status"] == "paper_method"


def test_a_rate_is_adjusted_and_a_rare_one_is_not():
    rates = [
        {"name": "slow", "expression": "ms > 200"},
        {"name": "rare", "expression": "ms > 200 and seen < since_"},
    ]
    events = EVENTS.assign(since_=day(7, 2))
    found = analyze(events, EXPOSURES, value=rates, **QUICK)
    assert mean(found, metric="slow")["variance_reduction"] > 0.3
    assert "times the users for the rate" in found.summary()
    assert mean(found, metric="rare")["cuped_status"] == "too_rare"


def test_exposures_that_are_logged_late_are_a_warning(result):
    events, exposures = experiment(users=3000, shift=1.6)
    late = analyze(events, exposures.assign(since=exposures.since + pd.Timedelta(days=3)), **QUICK)
    assert effect(late, quantile=0.5)["warnings"] == "pre_exposure_bias"
    assert "Look for exposures or a start that come after the treatment began" in late.summary()
    [sound] = [row for row in result.health if row["measure"] == "pre_exposure_bias"]
    assert (sound["status"], sound["variant"], sound["compared_with"]) == ("ok", "treatment", "control")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time": None}, "metric 'ms' needs a time column"),
        ({}, "Give exposures with a time column, or set start to the experiment's first day"),
        ({"exposures": EXPOSURES}, "Give the exposures a time column, or"),
        ({"start": "2024-05-11", "unit_checks": False}, "Turn unit_checks on"),
        ({"start": "2024-05-11", "method": "paper"}, "method: paper does not support CUPED"),
        ({"cuped_days": 1.5}, "cuped_days must be a whole number from 0 to 365"),
        (
            {"value": {"value": "ms", "cuped_days": "week"}},
            "cuped_days of metric 'ms' must be a whole number",
        ),
    ],
)
def test_what_is_missing_is_named(options, words):
    with pytest.raises(conq_sql.ConqError, match=words):
        conq_sql.analyze(with_own_arms(EVENTS, EXPOSURES), **OPTIONS | options)


@pytest.mark.slow
def test_an_aa_check_gives_the_gain_and_the_false_positives():
    options = {"unit": "user_id", "value": "ms", "time": "seen", "splits": 40, **QUICK, "digits": 1}
    events = experiment(users=1500, shift=1)[0]
    found, plain = (conq_sql.aa(events, **options, start="2024-05-11", cuped_days=days) for days in (10, 0))
    for row, plain_row in zip(
        found.to_dicts() + found.means[:1], plain.to_dicts() + plain.means[:1], strict=True
    ):
        narrower = row["detectable_pct"] / plain_row["detectable_pct"]
        assert row["variance_reduction"] == pytest.approx(1 - narrower**2, abs=0.08)
        assert (row["variance_reduction"] > 0.5, row["verdict"]) == (True, "ok")
    assert "the result is as precise as" in " ".join(repr(found).split())
    with pytest.raises(conq_sql.ConqError, match="Give that day as start"):
        conq_sql.aa(events, **options, cuped_days=7)
    with pytest.raises(conq_sql.ConqError, match="time has no effect without a start"):
        conq_sql.aa(events, **options)


def test_a_rougher_curve_has_a_wider_band_up_to_bonferronis():
    band = Band(cuped.GRID)
    alphas = [band.rougher(roughness).level_alpha(0.05) for roughness in (1, 4, 1000)]
    assert band.level_alpha(0.05) == alphas[0] > 1.5 * alphas[1] > alphas[2]
    assert alphas[2] == pytest.approx(0.05 / len(cuped.GRID), rel=0.1)


@pytest.mark.slow
def test_the_intervals_hold_with_half_the_variance():
    levels, band = cuped.scores(cuped.Returning("quick", 1000), trials=150)
    # Three standard errors above 5%.
    assert max(levels.loc[[0.2, 0.5, 0.9, 1], "missed"].max(), band) < 10.4
    assert levels.loc[0.5, "left"] < 0.6
