"""Sequential intervals and the timeline."""

import numpy as np
import pandas as pd
import pytest

import conq_sql
from benchmarks.calibration import daily_looks
from conq_sql.inference.sequential import day_alpha
from conq_sql.run import daily
from tests.decisions.cases import COLUMNS, QUICK, analyze, experiment, on_day, whole_population
from tests.support.events import assert_same_rows, effect
from tests.support.history import day

EVENTS, EXPOSURES = experiment(effects={"treatment": lambda ms: 1.075})
METRICS = [{"value": "ms", "thresholds": 600}, {"name": "total", "value": "ms", "per_unit": "sum"}]
OPTIONS = {"value": METRICS, "planned_days": 6, "cuped_days": 3}


@pytest.fixture(scope="module")
def result():
    return analyze(EVENTS, EXPOSURES, **OPTIONS)


@pytest.mark.parametrize("days", [1, 2, 14, 365])
def test_the_planned_days_spend_alpha_exactly(days):
    alphas = day_alpha(0.05, np.arange(1, days + 1), np.array(days))
    assert alphas.sum() == pytest.approx(0.05)
    assert alphas[-1] == (0.025 if days > 1 else 0.05)
    assert len(set(alphas[:-1])) <= 1


def test_a_sequential_interval_is_the_usual_one_at_the_days_alpha(result):
    plain = analyze(EVENTS, EXPOSURES, **OPTIONS | {"planned_days": None})
    strict = conq_sql.infer(plain.cdf, alpha=0.025 / 5, quantiles=QUICK["quantiles"])
    for found, usual, stricter in zip(*map(whole_population, (result, plain, strict)), strict=True):
        assert (found["day_number"], found["planned_days"], found["sequential_alpha"]) == (4, 6, 0.005)
        assert (usual["day_number"], usual["sequential_pct_low"]) == (None, None)
        for scale, side in [(scale, side) for scale in ("pct", "abs") for side in ("low", "high")]:
            assert found[f"{scale}_diff_{side}"] == pytest.approx(usual[f"{scale}_diff_{side}"])
            assert found[f"sequential_{scale}_{side}"] == pytest.approx(stricter[f"{scale}_diff_{side}"])
            band = f"{scale}_band_{side}"
            assert found.get(f"sequential_{band}") == pytest.approx(stricter.get(band))


@pytest.mark.parametrize("number", [1, 3, 4])
def test_each_day_of_the_timeline_is_the_result_of_that_day(result, number):
    until = [table[table.seen < day(number)] for table in (EVENTS, EXPOSURES)]
    then = analyze(*until, **OPTIONS | {"planned_days": None})
    again = conq_sql.infer(then.cdf, planned_days=6, day=number, quantiles=QUICK["quantiles"])
    assert_same_rows(whole_population(again), on_day(result, number))
    dates = {row["day"] for row in result.timeline if row["day_number"] == number}
    assert dates == {str(day(number - 1).date())}


def test_without_exposures_or_a_plan_there_is_a_timeline_too():
    events = EVENTS.merge(EXPOSURES[["user_id", "variant"]]).query("seen >= '2024-05-02'")
    found = conq_sql.analyze(events, **COLUMNS, **QUICK, time="seen", timeline=True)
    assert {row["day"] for row in found.timeline} == {"2024-05-02", "2024-05-03", "2024-05-04"}
    assert_same_rows(whole_population(found), on_day(found, 3))
    assert {row["sequential_pct_low"] for row in found.timeline} == {None}
    assert "day 3" not in found.summary()


def test_the_finding_rests_on_the_sequential_band():
    plain = analyze(EVENTS, EXPOSURES)
    # An alpha at which one look just finds it.
    options = {"quantiles": 0.5, "alpha": 2 * effect(plain, quantile=0.5)["p_value"]}
    planned = conq_sql.infer(plain.cdf, planned_days=14, day=4, **options)
    unplanned = conq_sql.infer(plain.cdf, **options)
    row = effect(planned, quantile=0.5)
    assert row["sequential_pct_band_low"] < 0 < row["pct_band_low"]
    assert "slower at P50" in unplanned.summary()
    assert "no clear difference at P50" in planned.summary()
    assert "; day 4 of 14" in planned.summary()
    assert f"{row['sequential_pct_high']:+.1f}%" in repr(planned)


def test_a_day_that_has_not_ended_does_not_count(monkeypatch, result):
    monkeypatch.setattr(daily, "today", lambda _zone: (day(3) - pd.Timestamp(0)).days)
    found = analyze(EVENTS, EXPOSURES, **OPTIONS)
    assert_same_rows(whole_population(found), on_day(result, 3))
    assert max(row["day_number"] for row in found.timeline) == 3


def test_day_one_is_the_start_and_a_day_without_events_counts():
    events = EVENTS[~EVENTS.seen.between(day(2), day(3))]
    found = analyze(events, EXPOSURES[EXPOSURES.seen < day(2)], planned_days=9, start="2024-04-29")
    assert {(row["day"][-5:], row["day_number"]) for row in found.timeline} == {
        (f"05-0{number}", number + 2) for number in (1, 2, 3, 4)
    }
    assert "day 6 of 9" in found.summary()


def test_its_tables_give_the_same_again(result, tmp_path):
    for name, table in {"cdf": result.cdf, "days": result.timeline_cdf}.items():
        pd.DataFrame(table).to_csv(tmp_path / f"{name}.csv", index=False)
    again = conq_sql.infer(
        tmp_path / "cdf.csv", timeline_cdf=tmp_path / "days.csv", quantiles=QUICK["quantiles"]
    )
    assert_same_rows(again.timeline, result.timeline)
    assert again.summary() == result.summary()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda _: analyze(EVENTS, EXPOSURES, planned_days=0), "planned_days .* whole number from 1 to 365"),
        (lambda _: analyze(EVENTS, EXPOSURES, planned_days=3, time=None), "needs a time column"),
        (lambda _: conq_sql.sql("events", **COLUMNS, time="seen", planned_days=3), "planned_days and day to"),
        (
            lambda result: conq_sql.infer(result.cdf, planned_days=3, day=2),
            "already records the experiment's planned",
        ),
        (lambda _: conq_sql.infer(analyze(EVENTS, EXPOSURES).cdf, day=2), "Give both planned_days and day"),
        (
            lambda result: conq_sql.infer(analyze(EVENTS, EXPOSURES).cdf, timeline_cdf=result.timeline_cdf),
            "made without a timeline",
        ),
    ],
)
def test_a_plan_that_cannot_be_kept_is_refused(result, call, words):
    with pytest.raises(conq_sql.ConqError, match=words):
        call(result)


@pytest.mark.slow
def test_daily_looks_with_a_plan_find_little_that_is_not_there():
    for rows in daily_looks.without_an_effect(daily_looks.SCENARIOS[0], 60).values():
        # Three standard errors above 5%.
        assert rows[["Plan", "Band", "Verdict"]].mean().max() < 0.135
        assert rows["No plan"].mean() > 2 * rows["Plan"].mean()
