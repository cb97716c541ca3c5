import numpy as np
import pandas as pd
import pytest
from scipy.stats import chisquare

from conq_sql.display.text.remarks import remarks
from tests.support.events import amount, analyze


def health_of(sizes, **options):
    variant = np.repeat([f"arm{number}" for number in range(len(sizes))], sizes)
    events = pd.DataFrame({"user_id": range(len(variant)), "variant": variant, "ms": 1.0})
    return analyze(events, control="arm0", quantiles=0.5, variance="linearized", **options).health


@pytest.mark.parametrize(
    "sizes",
    [[500, 500], [500, 530], [500, 610], [300, 340, 290], [90, 100, 120, 80], [50] * 4 + [90], range(30, 80)],
)
def test_the_sample_ratio_test_is_scipys(sizes):
    expected = chisquare(list(sizes)).pvalue
    [row] = [row for row in health_of(list(sizes)) if row["measure"] == "sample_ratio_p_value"]
    assert row["amount"] == pytest.approx(expected, abs=2e-7)
    assert row["status"] == ("warn" if expected < 0.001 else "ok")


def test_a_declared_split_is_what_is_tested():
    health = health_of([960, 40], split={"arm0": 95, "arm1": 5})
    assert amount(health, "sample_ratio_p_value") == pytest.approx(
        chisquare([960, 40], [950, 50]).pvalue, abs=2e-7
    )
    assert remarks(health, "warn") == []
    assert "do not fit the expected split" in remarks(health_of([960, 40]), "warn")[0]


def test_an_arm_missing_from_the_data_or_from_the_split():
    assert amount(health_of([50, 50], split={"arm0": 1, "arm1": 1, "arm2": 1}), "sample_ratio_p_value") < 1e-9
    assert (
        amount(health_of([50, 50, 7], split={"arm0": 1, "arm1": 1}), "units_outside_split", variant="arm2")
        == 7
    )


def test_without_exposures_it_says_who_could_be_counted():
    assert remarks(health_of([5, 5]), "note") == [
        "Without exposures, only users with events could be counted."
    ]


def test_a_loss_on_one_side_is_shown_by_arm():
    events = pd.DataFrame({"user_id": range(200), "variant": ["control", "treatment"] * 100, "ms": 1.0})
    events.loc[1:40:2, "ms"] = np.nan
    health = analyze(events).health
    assert "(20.0% in 'treatment' against 0.0% in 'control')" in " ".join(remarks(health, "warn"))
    assert remarks(health, "warn")[0].startswith(
        "ms: 20 events left out: no value (in 'treatment'). The results are biased"
    )


def test_an_arm_without_events_is_missing_not_absent():
    exposures = pd.DataFrame({"user_id": range(90), "variant": ["control", "treatment", "silent"] * 30})
    result = analyze(exposures.query("variant != 'silent'")[["user_id"]].assign(ms=1), exposures=exposures)
    assert {row["status"] for row in result.to_dicts() if row["treatment"] == "silent"} == {"missing_arm"}
    assert remarks(result.health, "warn")[0].startswith("ms: 0 events counted (in 'silent').")
