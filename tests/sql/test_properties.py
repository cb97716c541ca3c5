"""What must hold of any data, through the whole pipeline."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import oracle
from tests.support.events import amount, analyze, clustered_events, effect

SHAPES = {
    "smooth": lambda ms: ms,
    "whole": lambda ms: (ms / 20).round(),
    "signed": lambda ms: ms - 150,
    "capped": lambda ms: ms.clip(upper=300),
    "gappy": lambda ms: ms.where(ms > 70).mask(ms > 500, np.inf),
}


@st.composite
def experiments(draw):
    events = clustered_events(
        draw(st.integers(0, 999)), draw(st.integers(20, 600)), draw(st.floats(0.8, 1.3))
    )
    return events.assign(ms=SHAPES[draw(st.sampled_from(list(SHAPES)))](events.ms))


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(experiments(), st.sampled_from([0.01, 0.05, 0.2]))
def test_properties(events, alpha):
    result = analyze(events, by="device", alpha=alpha)
    effects, cdf = pd.DataFrame(result.effects), pd.DataFrame(result.cdf)
    usable = events[np.isfinite(events.ms)]

    left_out = amount(result.health, "null_value") + amount(result.health, "infinite_value")
    assert amount(result.health, "events") == len(events) - left_out == len(usable)
    assert cdf.groupby("dimension").events.sum().tolist() == [len(usable)] * 2

    for _, curve in effects.groupby("segment"):
        assert not (curve[["control_value", "treatment_value"]].diff() < 0).any(axis=None)
    overall = effects[effects.segment == "overall"]
    control = np.sort(usable.ms[usable.variant == "control"])
    exact = control[np.ceil(overall["quantile"] * len(control) - 1e-9).astype(int) - 1]
    assert np.abs(oracle.bin_keys(overall.control_value) - oracle.bin_keys(exact)).max() <= 1

    tested = effects.dropna(subset="p_value")
    assert (((tested.abs_diff_low > 0) | (tested.abs_diff_high < 0)) == (tested.p_value < alpha)).all()

    swapped = pd.DataFrame(analyze(events, by="device", alpha=alpha, control="treatment").effects)
    np.testing.assert_allclose(swapped.abs_diff, -effects.abs_diff)
    np.testing.assert_allclose(swapped.abs_diff_low, -effects.abs_diff_high, atol=1e-9)
    np.testing.assert_allclose(swapped.p_value, effects.p_value)


def test_row_order_and_threads_change_no_number():
    events = clustered_events(users=60_000)
    results = [
        analyze(rows, by="device", connection=duckdb.connect(config={"threads": threads})).to_dicts()
        for rows, threads in [(events, 1), (events.sample(frac=1, random_state=1), 4)]
    ]
    assert results[0] == results[1]


@pytest.mark.slow
def test_a_shift_of_0_6_percent_is_found_at_p50_with_500_000_users_an_arm():
    row = effect(analyze(clustered_events(users=1_000_000, shift=1.006), quantiles=[0.5]))
    assert row["p_value"] < 0.05
    assert 0 < row["pct_diff_low"] < 0.6 < row["pct_diff_high"]


def test_every_quantile_scales_with_a_known_shift():
    result = analyze(clustered_events(users=40_000, shift=1.1))
    assert all(row["pct_band_low"] < 10 < row["pct_band_high"] for row in result.to_dicts())
    assert [row["quantile"] for row in result.to_dicts()] == [level / 100 for level in range(20, 100)]
