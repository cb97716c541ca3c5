import numpy as np
import pytest

from conq_sql.display.text.summary import findings, summary
from tests.display.made_up import GRID, crossing, curve, result_of


def said(comparison, **fields):
    (finding,) = findings(result_of(comparison, **fields))
    return finding.text


@pytest.mark.parametrize(
    ("metric", "better", "up", "down"),
    [
        ("load_ms", "lower", "slower", "faster"),
        ("timeToFirstByte", "lower", "slower", "faster"),
        ("items", "lower", "worse", "better"),
        ("download_size", "lower", "worse", "better"),
        ("cpu_load", "lower", "worse", "better"),
        ("watch_time", "higher", "better", "worse"),
        ("load_ms", None, "higher", "lower"),
    ],
)
def test_words_follow_what_the_metric_says_is_better(metric, better, up, down):
    text = said(crossing(metric=metric), better={metric: better} if better else {})
    assert text == f"{up} at P20-P78, {down} at P91-P99"


def test_pointwise_significance_alone_is_no_finding():
    comparison = curve(2.5)
    assert (comparison["p_value"] < 0.05).all()
    assert said(comparison) == "no clear difference at P20-P99"


@pytest.mark.parametrize(
    ("quantiles", "expected"),
    [
        ([0.5], "P50"),
        ([0.5, 0.9, 0.99], "P50, P90 and P99"),
        ([0.5, 0.98, 0.99, 0.999], "P50 and P98-P99.9"),
        (np.arange(1, 10) / 10, "9 percentiles between P10 and P90"),
    ],
)
def test_a_range_covers_only_levels_that_were_computed(quantiles, expected):
    assert said(curve(5, quantiles=quantiles)) == f"higher at {expected}"


def test_a_range_breaks_at_a_level_without_a_finding():
    assert said(curve(np.where(GRID == 0.5, 0, 5))) == "higher at P20-P49 and P51-P99"


def test_row_order_does_not_matter():
    assert said({name: values[::-1] for name, values in crossing().items()}) == said(crossing())


@pytest.mark.parametrize("status", ["missing_arm", "too_few_units", "too_few_events"])
def test_no_interval_means_cannot_tell(status):
    assert said(curve(50, status=status)).startswith("cannot tell (")


def test_withheld_levels_are_left_out_of_the_claim():
    status = np.where(GRID > 0.97, "too_few_events", "ok")
    tail = "P20-P97; cannot tell at P98-P99 (too few events)"
    assert said(curve(0, status=status)) == f"no clear difference at {tail}"
    assert said(curve(9, status=status)) == f"higher at {tail}"


def test_a_difference_without_a_percentage_is_still_reported():
    text = said(curve(np.where(GRID == 0.4, -6, 1), status="nonpositive"))
    assert text == "lower at P40"
    assert said(curve(2.5, status="nonpositive")) == "no clear difference at P20-P99"


def test_a_finding_that_rests_on_heavy_units_says_so():
    assert said(curve(5, status="heavy_units")) == "higher at P20-P99; uncertain, as a few units dominate"


def test_summary_has_a_line_per_comparison_with_the_whole_population_first():
    segments = [curve(0, dimension="os", segment=name) for name in ("", "overall", "a\nb")]
    assert summary(result_of(*segments, curve(5))).splitlines() == [
        "load_ms: new vs old: higher at P20-P99",
        "load_ms: new vs old, os = '': no clear difference at P20-P99",
        "load_ms: new vs old, os = overall: no clear difference at P20-P99",
        "load_ms: new vs old, os = a\\nb: no clear difference at P20-P99",
        "  cannot tell whether the effect differs between the os segments",
    ]
