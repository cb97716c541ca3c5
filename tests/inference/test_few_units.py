"""Canaries: a few hosts an arm, each with many events."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import conq_sql
from benchmarks.calibration import canaries
from conq_sql.inference import STATUSES, infer_slices
from conq_sql.tables.columns import to_rows
from tests import oracle
from tests.inference.samples import compared, row_at
from tests.support.events import analyze, assert_same_rows, effect, mean
from tests.support.history import day


def hosts(rng, sizes, scale=1.0, between=0.08, within=0.6, buckets=None):
    """The values of hosts with these numbers of events, and their buckets: by default one for each host."""
    host = np.repeat(np.arange(len(sizes)), sizes)
    logs = rng.normal(0, between, len(sizes))[host] + rng.normal(0, within, len(host))
    return 200 * scale * np.exp(logs), host if buckets is None else np.array(buckets)[host]


def means_of(control, treatment, **options):
    cdf = oracle.slice_table({"c": control, "t": treatment}, **options)
    return to_rows(
        infer_slices(cdf, controls={"default": "c"}, levels=[0.5], alpha=0.05, method="conq").means
    )


@pytest.mark.parametrize("counts", [(18, 2), (15, 5), (8, 8), (3, 3), (2, 2)], ids=str)
def test_a_mean_gets_students_two_sample_test(rng, counts):
    # Values of both signs have no score interval, so the textbook's numbers hold exactly.
    arms = [(np.log(x / 200), host) for count in counts for x, host in [hosts(rng, [400] * count)]]
    student = stats.ttest_ind(*(values.reshape(-1, 400).mean(axis=1) for values, _ in arms[::-1]))
    [row] = means_of(*arms, thresholds=[], buckets=10**9)
    assert row["p_value"] == pytest.approx(student.pvalue, rel=1e-4)
    assert (row["abs_diff_low"], row["abs_diff_high"]) == pytest.approx(
        student.confidence_interval(), rel=1e-4
    )


@pytest.mark.parametrize("counts", [(18, 2), (3, 3)], ids=str)
def test_a_percentile_agrees_with_students_test_of_the_hosts_own(rng, counts):
    arms = [hosts(rng, [20_000] * count, scale) for count, scale in zip(counts, (1, 1.1), strict=True)]
    for level in (0.5, 0.95):
        own = [np.log(np.quantile(values.reshape(-1, 20_000), level, axis=1)) for values, _ in arms[::-1]]
        low, high = 100 * np.expm1(stats.ttest_ind(*own).confidence_interval())
        row = row_at(level, *arms)
        assert row["status"] == "few_units"
        assert (row["pct_diff_low"], row["pct_diff_high"]) == pytest.approx(
            (low, high), abs=0.1 * (high - low)
        )


def test_a_fleet_whose_hosts_share_buckets_lends_the_variance_of_single_hosts(rng):
    fleet = hosts(rng, [100] * 2000, between=0.2, buckets=rng.integers(0, 100, 2000))
    [row] = means_of(fleet, hosts(rng, [100] * 3, between=0.2), thresholds=[])
    of_a_host = fleet[0].reshape(-1, 100).mean(axis=1).std() / fleet[0].mean()
    assert row["status"] == "few_units"
    assert row["treatment_se"] / row["treatment_value"] == pytest.approx(of_a_host / np.sqrt(3), rel=0.2)


def test_two_hosts_in_one_bucket_still_get_an_interval(rng):
    arms = hosts(rng, [500] * 18), hosts(rng, [500] * 2, scale=2, buckets=[7, 7])
    for row in (row_at(0.95, *arms), *means_of(*arms, thresholds=[400])):
        assert row["status"] == "few_units"
        assert row["pct_diff_low"] > 30


@pytest.mark.parametrize(
    ("control", "treatment"),
    [
        ([10] * 8, [10] * 8),
        ([500] * 15, [5000, 500, 500]),
        ([20_000] + [500] * 14, [500] * 5),
        ([100] * 15, [2000] * 5),
        ([500] * 15, [500]),
    ],
    ids=["small units", "one large host", "one large control", "unlike arms", "one host"],
)
def test_units_that_are_small_or_unlike_get_no_interval(rng, control, treatment):
    arms = hosts(rng, control), hosts(rng, treatment)
    for row in (row_at(0.5, *arms), *means_of(*arms, thresholds=[200])):
        assert (row["status"], row["p_value"]) == ("too_few_units", None)


def test_a_tail_is_bounded_unless_hosts_lie_too_far_apart_or_events_run_out(rng):
    def status(events, within):
        arms = [hosts(rng, [events] * count, between=0.3, within=within) for count in (18, 2)]
        return row_at(0.95, *arms)["status"]

    assert status(2000, within=0.7) == "few_units"
    assert status(2000, within=0.05) == "too_few_units"
    assert status(35, within=0.7) == "too_few_events"


def test_the_papers_method_has_no_interval_for_a_few_units(rng):
    assert (
        row_at(0.5, hosts(rng, [500] * 8), hosts(rng, [500] * 8), method="paper")["status"] == "too_few_units"
    )


def test_intervals_and_bands_agree_with_their_tests_and_mirror(rng):
    arms = hosts(rng, [500] * 15), hosts(rng, [500] * 5, scale=1.12)
    forth, back = compared(*arms), compared(*arms[::-1])
    assert (forth["p_value"] < 0.05).any()
    # A bound that disagreed with the p-value would have been moved to zero or the smallest float.
    assert np.abs(forth["abs_diff_low"]).min() > 1e-9
    assert not (forth["abs_band_low"] > forth["abs_diff_low"]).any()
    np.testing.assert_allclose(forth["abs_diff_low"], -back["abs_diff_high"])


def test_a_small_part_of_the_calibration_study():
    found = canaries.rates(canaries.Canary(18, 2, 0.3, median=20, requests=200, is_rounded=True), trials=200)
    assert found["given"].min() > 0.7
    # Nominally 5%, with a standard error of 1.5 points.
    assert found["false"].max() < 0.09
    assert found["power"].min() > 0.1


@pytest.fixture(scope="module")
def canary():
    """Five hosts of twenty are 50% slower from day 3 on."""
    rng = np.random.default_rng(2)
    ms, host = hosts(rng, [600] * 20)
    seen = day(0, rng.uniform(0, 6 * 24, len(ms))).floor("us")
    is_new = host < 5
    return pd.DataFrame(
        {
            "user_id": host,
            "variant": np.where(is_new, "treatment", "control"),
            "ms": ms * np.where(is_new & (seen >= day(3)), 1.5, 1),
            "page": rng.choice(["home", "search"], len(ms)),
            "seen": seen,
        }
    )


GATE = {"better": "lower", "guardrails": [{"quantile": 0.95, "margin": 10}], "quantiles": [0.5, 0.95]}
GATE |= {"split": {"control": 15, "treatment": 5}, "time": "seen", "start": str(day(3).date())}


@pytest.mark.parametrize("variance", ["bootstrap", "linearized"])
def test_a_slow_canary_is_worse_in_every_output(canary, variance, tmp_path):
    result = analyze(canary, **GATE, variance=variance, by="page", thresholds=400, cuped_days=3)
    assert result.decisions[0]["verdict"] == "worse"
    for row in result.to_dicts() + result.means:
        assert (row["status"], row["cuped_status"]) == ("few_units", "too_few_buckets")
        assert row["abs_diff_low"] > 0
    assert effect(result, segment="home", quantile=0.5)["segments_p_value"] > 0.05
    assert_same_rows(conq_sql.infer(result.cdf, quantiles=[0.5, 0.95]).means, result.means)
    report = result.report(tmp_path / "report.html").read_text()
    for view in (result.summary(), repr(result), result._repr_html_(), report):
        assert "only a few users" in " ".join(view.split())
    assert STATUSES["few_units"].replace("unit", "user") in report


def test_a_planned_canary_has_wider_sequential_intervals(canary):
    result = analyze(canary, **GATE, variance="linearized", planned_days=7)
    for row in (effect(result, quantile=0.95), mean(result)):
        assert 0 < row["sequential_pct_low"] < row["pct_diff_low"] < row["pct_diff_high"]
        assert row["pct_diff_high"] < row["sequential_pct_high"]
    assert {row["status"] for row in result.timeline if row["quantile"] == 0.5} == {"few_units"}
