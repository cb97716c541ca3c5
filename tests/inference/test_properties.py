"""What must hold for any data, tried on seeded samples of many shapes and sizes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.inference.samples import GRID, clustered, compared, infer
from tests.oracle import slice_table

SCALES, SIDES = ("abs", "pct"), ("low", "high")
SHAPES = {
    "continuous": lambda x: x,
    "few values": lambda x: np.ceil(x / 150),
    "whole numbers": lambda x: np.round(x / 2),
    "zeros": lambda x: np.where(x < 270, 0, x),
    "both signs": lambda x: np.round(x - 400),
    "capped": lambda x: np.minimum(x, 900),
}


@pytest.fixture(params=SHAPES)
def pairs(request, rng):
    def arm(scale):
        values, buckets = clustered(rng, rng.choice([40, 300, 2000]))
        return SHAPES[request.param](values * scale), buckets

    return [(arm(1), arm(rng.choice([0.8, 1, 1.1]))) for _ in range(15)]


def test_quantiles_rise_and_lie_within_a_bin_of_the_exact_ones(pairs):
    for control, treatment in pairs:
        found = compared(control, treatment)["control_value"]
        values = np.sort(control[0])
        exact = values[np.ceil(np.round(GRID * len(values), 6)).astype(int) - 1]
        assert (np.diff(found) >= 0).all()
        assert_allclose(found, exact, rtol=np.expm1(0.01))


def test_swapping_the_arms_mirrors_the_absolute_effect(pairs):
    for control, treatment in pairs:
        forth, back = compared(control, treatment), compared(treatment, control)
        assert_array_equal(forth["abs_diff"], -back["abs_diff"])
        assert_allclose(forth["abs_diff_low"], -back["abs_diff_high"], atol=1e-9)
        assert_allclose(forth["abs_band_low"], -back["abs_band_high"], atol=1e-9)
        assert_allclose(forth["p_value"], back["p_value"], rtol=1e-9)


@pytest.mark.parametrize("method", ["conq", "paper"])
@pytest.mark.parametrize("alpha", [0.01, 0.3])
def test_intervals_and_bands_exclude_zero_exactly_when_their_tests_say_so(pairs, alpha, method):
    for control, treatment in pairs:
        result = compared(control, treatment, alpha=alpha, method=method)

        def excludes_zero(name, result=result):
            return (result[f"{name}_low"] > 0) | (result[f"{name}_high"] < 0)

        significant = result["p_value"] < alpha
        assert_array_equal(excludes_zero("abs_diff"), significant)
        assert_array_equal(excludes_zero("pct_diff"), significant & np.isfinite(result["pct_diff_low"]))
        assert excludes_zero("abs_band").any() == (result["curve_p_value"] < alpha).any()
        assert not (excludes_zero("pct_band") & ~excludes_zero("abs_band")).any()


@pytest.mark.parametrize("method", ["conq", "paper"])
def test_a_clear_effect_has_bounds_that_exclude_zero_unaided(pairs, method):
    """A bound on the wrong side of zero is moved to the smallest float. That move must not be needed."""
    checked = 0
    for control, treatment in pairs:
        result = compared(control, treatment, method=method)
        clear = result["p_value"] < 0.02
        nearer = np.where(result["abs_diff"] > 0, result["abs_diff_low"], -result["abs_diff_high"])
        assert (nearer[clear] > 1e-9).all()
        checked += clear.sum()
    assert checked


def test_the_band_holds_the_interval_which_holds_the_estimate(pairs):
    compared_at = 0
    for control, treatment in pairs:
        result = compared(control, treatment)
        ok = result["status"] == "ok"
        assert all(
            np.isfinite(result[f"{scale}_diff_{side}"][ok]).all() for scale in SCALES for side in SIDES
        )
        compared_at += np.isfinite(result["abs_band_low"] + result["abs_band_high"]).sum()
        for scale in SCALES:
            rising = [
                result[f"{scale}_{name}"]
                for name in ("band_low", "diff_low", "diff", "diff_high", "band_high")
            ]
            assert not (np.diff(rising, axis=0) < -1e-9).any()
    assert compared_at > len(pairs) * len(GRID) / 2


def test_row_order_does_not_matter(pairs, rng):
    cdf = slice_table(dict(zip("ct", pairs[0], strict=True)))
    order = rng.permutation(len(cdf["bin"]))
    shuffled = infer({name: values[order] for name, values in cdf.items()})
    for name, values in infer(cdf).items():
        assert_array_equal(values, shuffled[name])
