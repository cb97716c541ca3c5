"""Tables of buckets and counts, against the events that they were made from."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql import ConqError
from tests.support.events import amount, assert_same_rows, effect
from tests.telemetry.cases import DURING, EVENTS, QUICK, analyze, counted, histogram, with_exposures
from tests.telemetry.oracle import ratio_of_sums

ROWS = counted(DURING)
EDGES = [0, 25, 50, 100, 200, 400, 800, np.inf]
KEYS = {"value": None, "value_low": "lo", "value_high": "hi", "count": "n"}


def slower(factor):
    return ROWS.assign(ms=ROWS.ms * np.where(ROWS.variant == "control", 1, factor))


def mean_row(found, statistic, threshold=None):
    [row] = [one for one in found.means if (one["statistic"], one["threshold"]) == (statistic, threshold)]
    return row


def test_a_percentile_is_interpolated_on_the_log_scale_and_its_interval_has_the_whole_bucket():
    found = analyze(histogram(ROWS, EDGES), **KEYS)
    row, exact = effect(found, quantile=0.5), effect(analyze(), quantile=0.5)
    for variant, arm in ROWS.groupby("variant"):
        shares = [(arm.ms <= edge).mean() for edge in EDGES[1:-1]]
        assert row[f"{variant}_value"] == pytest.approx(np.exp(np.interp(0.5, shares, np.log(EDGES[1:-1]))))
        assert {row[f"{variant}_low"], row[f"{variant}_high"]} <= set(EDGES)
    assert row["status"] == "approximate"
    assert row["pct_diff_low"] < exact["pct_diff_low"] < exact["pct_diff_high"] < row["pct_diff_high"]


def test_buckets_finer_than_bins_give_the_results_of_the_events():
    found = analyze(histogram(ROWS, [-1, 0, *np.geomspace(1e-3, 1e6, 20_000)]), **KEYS)
    for level in (0.5, 0.9):
        row, exact = effect(found, quantile=level), effect(analyze(), quantile=level)
        assert row["status"] == "ok"
        for name in ("pct_diff", "pct_diff_low", "pct_diff_high"):
            assert row[name] == pytest.approx(exact[name], abs=1)


def test_a_share_above_a_bound_is_exact_and_one_inside_a_bucket_takes_in_both_ends():
    found = analyze(histogram(ROWS, EDGES), thresholds=[200, 300, 800], **KEYS)
    control = ROWS.query("variant == 'control'")
    for edge in (200, 800):
        row, (share, errors) = (
            mean_row(found, "share_above", edge),
            ratio_of_sums(control, control.ms > edge, control.ms * 0 + 1),
        )
        assert (row["status"], row["control_value"]) == ("ok", pytest.approx(share))
        assert row["control_se"] == pytest.approx(np.linalg.norm(errors), rel=0.01)
    inside = mean_row(found, "share_above", 300)
    assert (inside["status"], inside["p_value"]) == ("approximate", 1)
    assert (
        inside["control_low"] < (control.ms > 400).mean() < (control.ms > 200).mean() < inside["control_high"]
    )


def test_the_mean_takes_in_both_ends_of_every_bucket_and_an_open_one_has_none():
    assert mean_row(analyze(histogram(ROWS, EDGES), **KEYS), "mean")["status"] == "open_bucket"
    table = histogram(ROWS, [*EDGES[:-1], 1e5])
    row, control = mean_row(analyze(table, **KEYS), "mean"), table.query("variant == 'control'")
    assert row["status"] == "approximate"
    assert row["control_low"] < np.average(control.lo, weights=control.n)
    assert row["control_high"] > np.average(control.hi, weights=control.n)


@pytest.mark.parametrize("bound", [np.inf, np.nan])
def test_a_percentile_in_the_open_bucket_has_one_bound(bound):
    table = histogram(slower(10), EDGES)
    rule = {"better": "lower", "guardrails": {"quantile": 0.75, "margin": 5}}
    found = analyze(table.replace({"hi": {np.inf: bound}}), **KEYS, **rule)
    row = effect(found, quantile=0.75)
    assert (row["status"], row["treatment_low"], row["abs_diff_low"]) == (
        "open_bucket",
        800,
        800 - row["control_high"],
    )
    assert [row[name] for name in ("treatment_value", "treatment_high", "pct_diff", "pct_diff_high")] == [
        None
    ] * 4
    assert found.decisions[0]["verdict"] == "worse"
    numbers = [
        value for one in found.to_dicts() + found.means for value in one.values() if isinstance(value, float)
    ]
    assert max(map(abs, numbers)) < 1e9


@pytest.mark.parametrize("edges", [EDGES, [0, 10, np.inf], [0, 10, 1e5]])
def test_a_slowdown_that_the_buckets_hide_passes_no_guardrail(edges):
    rule = {"better": "lower", "guardrails": {"quantile": 0.5, "margin": 5}}
    assert analyze(histogram(slower(1.2), edges), **KEYS, **rule).decisions[0]["verdict"] == "inconclusive"


def test_arms_with_different_buckets_show_no_effect_for_that():
    arms = [
        histogram(ROWS.assign(variant=name, user_id=ROWS.user_id.astype(str) + name), edges)
        for name, edges in {"control": EDGES, "treatment": [0, 50, 150, 200, 800, np.inf]}.items()
    ]
    row = effect(analyze(pd.concat(arms), **KEYS), quantile=0.5)
    assert (row["abs_diff"], row["p_value"]) == (pytest.approx(0, abs=1e-9), 1)


def test_a_first_bucket_without_a_lower_bound_begins_at_zero():
    table = histogram(ROWS, EDGES)
    for missing in (np.nan, -np.inf):
        assert_same_rows(
            analyze(table.replace({"lo": {0: missing}}), **KEYS).to_dicts(), analyze(table, **KEYS).to_dicts()
        )


def test_rows_with_unusable_bounds_are_left_out_and_counted():
    table = histogram(ROWS, EDGES)
    bad = table[:3].assign(lo=[9, np.nan, np.inf], hi=[5, np.nan, np.inf], n=2)
    found = analyze(pd.concat([table, bad]), **KEYS)
    assert amount(found.health, "invalid_bounds") == 6
    assert_same_rows(found.to_dicts(), analyze(table, **KEYS).to_dicts())


def test_it_works_with_cuped_segments_and_the_timeline():
    table = histogram(EVENTS.dropna(subset="ms"), EDGES, ["user_id", "seen", "device"])
    options = {"thresholds": 200, "cuped_days": 5, "by": "device", "timeline": True}
    found, exact = with_exposures(table, **KEYS, **options), with_exposures(**options)
    for name in ("means", "timeline"):
        shares = ([row for row in getattr(one, name) if row["threshold"] == 200] for one in (found, exact))
        for row, expected in zip(*shares, strict=True):
            assert row["cuped_status"] == expected["cuped_status"]
            assert row["abs_diff_low"] < expected["abs_diff"] < row["abs_diff_high"]


def test_the_aa_check_and_an_export_take_it(tmp_path):
    table = histogram(ROWS, EDGES)
    checked = conq_sql.aa(table, unit="user_id", splits=20, **KEYS, **QUICK)
    assert [row["false_positives"] for row in checked.to_dicts()] == [0, 0]
    found = analyze(table, **KEYS)
    pd.DataFrame(found.cdf).to_csv(tmp_path / "cdf.csv", index=False)
    assert_same_rows(conq_sql.infer(tmp_path / "cdf.csv", quantiles=[0.5, 0.9]).to_dicts(), found.to_dicts())
    with pytest.raises(ConqError, match=r"does not support\. Use the method conq"):
        conq_sql.infer(tmp_path / "cdf.csv", method="paper")


def test_both_bounds_may_be_sql_in_a_pasted_query():
    table = histogram(ROWS, EDGES)
    keys = KEYS | {"value_low": "lo / 1000", "value_high": "hi / 1000"}
    select = conq_sql.sql("buckets", unit="user_id", variant="variant", variance="linearized", **keys)
    found = duckdb.from_df(table).query("buckets", select).df()
    assert sorted(set(found.low)) == [edge / 1000 for edge in EDGES[:-1]]
    assert sorted(set(found.high))[:-1] == [edge / 1000 for edge in EDGES[1:-1]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"value_low": None}, "both value_low and value_high"),
        ({"value_high": None}, "both value_low and value_high"),
        ({"value": "lo"}, "take the place of the value"),
        ({"per_unit": "sum"}, "does not give a unit's total"),
        ({"cap": 100}, "cannot be split at the cap"),
        ({"drop_zeros": True}, "which of its values are zero"),
        ({"method": "paper"}, "Set method: conq"),
    ],
)
def test_mistakes_are_refused(options, words):
    with pytest.raises(ConqError, match=words):
        analyze(histogram(ROWS, EDGES), **KEYS | options)
