"""Runs of many slices: keys, missing arms, damaged rows, batches and q-values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import false_discovery_control

from conq_sql.inference import add_q_values, infer_slices
from conq_sql.tables.columns import concatenate, to_rows
from conq_sql.tables.effects import EFFECT_COLUMNS
from tests.inference.samples import clustered, infer
from tests.oracle import slice_table


def a_slice(rng, variants="ct", **key):
    return slice_table({variant: clustered(rng, 200) for variant in variants}, **key)


def statuses(result):
    return [(row["segment"], row["treatment"], row["status"]) for row in to_rows(result)]


def test_a_slice_that_lacks_an_arm_leaves_the_others_alone(rng):
    segments = {"a": "c", "b": "tu", "c": "ct"}
    parts = [a_slice(rng, variants, dimension="device", segment=name) for name, variants in segments.items()]
    result = infer(concatenate([*parts, a_slice(rng, "ctu")]), [0.5])
    assert tuple(result) == EFFECT_COLUMNS
    assert statuses(result) == [
        *[("overall", treatment, "ok") for treatment in "tu"],
        *[(segment, treatment, "missing_arm") for segment in "ab" for treatment in "tu"],
        ("c", "t", "ok"),
        ("c", "u", "missing_arm"),
    ]
    assert np.isnan(result["control_value"][result["status"] == "missing_arm"]).all()


def test_a_control_that_occurs_nowhere_is_a_missing_arm(rng):
    assert statuses(infer(a_slice(rng, "t"), [0.5])) == [("overall", "t", "missing_arm")]


def test_no_rows_give_an_empty_table(rng):
    result = infer({name: values[:0] for name, values in a_slice(rng).items()})
    assert (tuple(result), to_rows(result)) == (EFFECT_COLUMNS, [])


def with_value(column, value):
    def damage(cdf):
        values = cdf[column].astype(float)
        values[40] = value
        return {**cdf, column: values}

    return damage


DAMAGE = {
    "last row lost": lambda cdf: {name: values[:-1] for name, values in cdf.items()},
    "middle row lost": lambda cdf: {name: np.delete(values, 40) for name, values in cdf.items()},
    "rows doubled": lambda cdf: concatenate([cdf, cdf]),
    "cdf short of 1": lambda cdf: {**cdf, "cdf": cdf["cdf"] * 0.9},
    "cdf falls": with_value("cdf", 0),
    "no edge": with_value("low", np.nan),
    "edge in another bin": with_value("high", 1e9),
    "no count": with_value("events", np.nan),
    "no bin": with_value("bin", np.nan),
    "no error": with_value("cdf_se", np.nan),
    "negative error": with_value("cdf_se", -1),
    "mixed digits": with_value("digits", 3),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_slice_gets_no_numbers_and_stops_nothing(rng, damage):
    sound = a_slice(rng, metric="b")
    bad, good = to_rows(infer(concatenate([DAMAGE[damage](a_slice(rng, metric="a")), sound]), [0.5]))
    assert bad["status"] == "invalid_cdf"
    assert [name for name, value in bad.items() if isinstance(value, float)] == ["quantile"]
    assert [good] == to_rows(infer(sound, [0.5]))


def test_batches_give_the_whole_runs_table(rng):
    batches = [a_slice(rng, "ctu", metric="a"), a_slice(rng, "ct", metric="b")]
    options = {"controls": {"default": "c"}, "levels": [0.5, 0.9], "alpha": 0.05, "method": "conq"}
    parts = [infer_slices(batch, treatments={"default": ["t", "u"]}, **options).effects for batch in batches]
    progress = []
    whole = infer(concatenate(batches), [0.5, 0.9], on_progress=lambda *step: progress.append(step))
    assert progress == [(1, 2), (2, 2)]
    for name, values in add_q_values(concatenate(parts)).items():
        assert_array_equal(values, whole[name])


def test_q_values_are_benjamini_hochberg_within_a_level_and_dimension(rng):
    keys = [
        {"dimension": dimension, "metric": metric}
        for dimension in ("overall", "device")
        for metric in "abcde"
    ]
    result = infer(
        concatenate([*(a_slice(rng, **key) for key in keys), a_slice(rng, "c", metric="f")]), [0.5, 0.9]
    )
    tested = np.isfinite(result["p_value"])
    assert_array_equal(np.isfinite(result["q_value"]), tested)
    for dimension in ("overall", "device"):
        for level in (0.5, 0.9):
            family = tested & (result["dimension"] == dimension) & (result["quantile"] == level)
            assert family.sum() == 5
            assert_allclose(result["q_value"][family], false_discovery_control(result["p_value"][family]))


def test_an_export_that_rounds_the_edges_is_still_read(rng):
    cdf = slice_table({variant: clustered(rng) for variant in "ct"})
    rounded = infer({**cdf, "low": cdf["low"].round(1), "high": cdf["high"].round(1)}, [0.5])
    assert_allclose(rounded["abs_diff_low"], infer(cdf, [0.5])["abs_diff_low"], atol=0.2)
