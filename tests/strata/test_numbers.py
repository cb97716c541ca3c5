"""`stratify_by` against numpy, and against the truth of no effect."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql.job.renderer import renderer_for
from tests.strata.cases import analyze, page_loads
from tests.strata.oracle import assert_cdf_is, average, mix_of, prepared, resampled_se
from tests.support.events import amount, assert_same_rows, effect, mean

LOADS = page_loads()
ROWS = prepared(LOADS, LOADS.page)


@pytest.fixture(scope="module")
def stratified():
    return analyze(LOADS, stratify_by="page", by="device", thresholds=400)


def test_the_whole_population_and_each_segment_are_numpys(stratified):
    assert_cdf_is(stratified.cdf, ROWS)
    assert_cdf_is(stratified.cdf, ROWS[ROWS.device == "phone"], dimension="device", segment="phone")


def test_a_shift_of_mix_is_no_effect_and_the_unstratified_one_stands_beside_it(stratified):
    plain = analyze(LOADS)
    pairs = [(effect(one, quantile=0.5) for one in (stratified, plain)), map(mean, (stratified, plain))]
    for row, without in pairs:
        assert row["pct_diff_low"] < 0 < row["pct_diff_high"] < without["pct_diff_low"]
        for name in ("abs_diff", "pct_diff", "pct_diff_low", "pct_diff_high"):
            assert row[f"unstratified_{name}"] == pytest.approx(without[name])
    assert {row["dimension"] for row in stratified.to_dicts()} == {"overall", "device"}
    assert_same_rows(conq_sql.infer(stratified.cdf, quantiles=[0.5, 0.9]).to_dicts(), stratified.to_dicts())


def test_a_share_is_numpys(stratified):
    arm = ROWS[ROWS.variant == "treatment"]
    [share], errors = average(arm, mix_of(ROWS), arm.ms > 400)
    row = mean(stratified, "share_above")
    assert (row["treatment_value"], row["treatment_se"]) == pytest.approx((share, np.linalg.norm(errors)))


def test_a_weighted_ratio_of_two_columns_strata_is_numpys():
    rng = np.random.default_rng(1)
    loads = LOADS.assign(w=rng.choice([1, 4], len(LOADS)), play=rng.uniform(1, 9, len(LOADS)))
    rows = prepared(loads, loads.page + loads.device, loads.w)
    arm = rows[rows.variant == "control"]
    (top, bottom), errors = average(arm, mix_of(rows), arm[["ms", "play"]])
    se = np.linalg.norm(errors @ [1, -top / bottom]) / bottom
    row = mean(analyze(loads, stratify_by=["page", "device"], weight="w", denominator="play"))
    assert (row["control_value"], row["control_se"]) == pytest.approx((top / bottom, se))


def test_the_bootstrap_is_that_of_dividing_each_resample_by_its_own_totals():
    cdf = pd.DataFrame(
        analyze(LOADS, stratify_by="page", variance="bootstrap", replicates=2000, digits=1).cdf
    )
    row = (
        cdf.query("dimension == 'overall' and variant == 'control' and cdf >= 0.62")
        .sort_values("bin")
        .iloc[0]
    )
    expected = resampled_se(ROWS[ROWS.variant == "control"], mix_of(ROWS), row.high, np.random.default_rng(0))
    # Each is of 2,000 replicates, so their ratio has an error of 2.2%.
    assert row.cdf_se == pytest.approx(expected, rel=0.07)


def test_thin_strata_and_those_that_an_arm_lacks():
    loads = LOADS.assign(model=np.random.default_rng(2).zipf(1.3, 1500)[LOADS.user_id])
    result, rows = analyze(loads, stratify_by="model"), prepared(loads, loads.model)
    assert_cdf_is(result.cdf, rows)
    left_out = rows[~rows.stratum.isin(mix_of(rows).index)].variant.value_counts()
    assert left_out.min() > 100
    for variant, count in left_out.items():
        assert amount(result.health, "events_outside_strata", variant=variant) == count
    assert not [row for row in result.health if row["status"] == "warn"]


def test_three_arms_share_one_mix_and_a_stray_arm_has_no_say():
    loads = LOADS.assign(variant=LOADS.variant.mask(LOADS.user_id % 5 == 0, "third"))
    stray = loads.head(3).assign(user_id=-1, variant="typo", page="text")
    result = analyze(pd.concat([loads, stray]), stratify_by="page")
    assert_cdf_is(result.cdf, prepared(loads, loads.page))
    assert effect(result, treatment="typo", quantile=0.5)["status"] == "missing_arm"
    assert amount(result.health, "events_outside_strata") == 3


def test_an_unstratified_metric_beside_a_stratified_one_keeps_its_numbers():
    keys = {"value": "ms", "cap_quantile": 0.9, "thresholds": 300}
    both = analyze(LOADS, value=[keys, keys | {"name": "fixed", "stratify_by": "page"}])
    plain = analyze(LOADS, value=[keys])
    for found, expected in [(both.to_dicts(), plain.to_dicts()), (both.means, plain.means)]:
        rows = [row | {"q_value": 0} for row in found if row["metric"] == "ms"]
        assert_same_rows(rows, [row | {"q_value": 0} for row in expected])


def test_labels_that_hold_the_separator_stay_apart():
    first = np.where(LOADS.page == "video", "x | b=y", "x")
    loads = LOADS.assign(a=first, b=np.where(LOADS.page == "video", "z", "y | b=z"))
    assert_cdf_is(analyze(loads, stratify_by=["a", "b"]).cdf, ROWS)


def test_in_a_users_own_sql_a_sketch_never_loses_its_strata():
    conq, connection = renderer_for(), duckdb.connect().register("events", LOADS)
    connection.execute(
        "create table kept as " + conq.sketch("events", "user_id", "variant", "ms", stratify_by="page")
    )
    for arguments in ({}, {"extended": True}):
        with pytest.raises(duckdb.Error, match="stratified=true"):
            connection.sql(conq.cdf("kept", variance="linearized", **arguments)).fetchall()
    assert_cdf_is(connection.sql(conq.cdf("kept", variance="linearized", stratified=True)).df(), ROWS)


@pytest.mark.slow
def test_an_aa_check_sees_the_gain_from_strata():
    options = {
        "unit": "user_id",
        "value": "ms",
        "quantiles": [0.62],
        "splits": 20,
        "digits": 1,
        "variance": "linearized",
    }
    loads = LOADS.assign(ms=LOADS.ms * np.where(LOADS.device == "phone", 30, 1))
    fixed, plain = (conq_sql.aa(loads, **options, **own).means[0] for own in ({"stratify_by": "device"}, {}))
    assert fixed["detectable_pct"] < 0.9 * plain["detectable_pct"]
