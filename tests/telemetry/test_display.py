"""What people see of ratios, histograms, caps and sampled rows."""

import json
import re

import numpy as np
import pytest

import conq_sql
from tests.support.history import day
from tests.telemetry.cases import DURING, QUICK, analyze, histogram, with_exposures

ROWS = DURING.dropna(subset="ms")
IS_TREATED = ROWS.variant == "treatment"
LONGER_PLAYS = ROWS.assign(play=ROWS.play * np.where(IS_TREATED, 3, 1))
PLAN = {"time": "seen", "planned_days": 3, "start": day(8).date(), "better": "lower"}
BUCKETS = {"value": {"name": "ms"}, "value_low": "lo", "value_high": "hi", "count": "n", "better": "lower"}
EDGES = [0, 50, 100, 200, 400, 800, 1600, np.inf]


def page(result, folder):
    """The report's text, and the data of each of its panels."""
    html = result.report(folder / "report.html").read_text()
    payloads = re.findall(r'<script type="application/json" id="data:[^"]*arm=.*?>(.*?)</script>', html)
    body = html[html.index("<main") : html.index("</main>")]
    assert not re.search(r"\bnan\b|\binf\b|e\+2\d\d", " ".join([body, *payloads]), re.IGNORECASE)
    return body, [json.loads(text) for text in payloads]


def flat(result):
    return " ".join(repr(result).split())


@pytest.fixture(scope="module")
def ratio():
    return analyze(LONGER_PLAYS, denominator="play", by="device", primary={"statistic": "mean"}, **PLAN)


@pytest.fixture(scope="module")
def slower_buckets():
    slower = ROWS.assign(ms=ROWS.ms * np.where(IS_TREATED, 8, 1))
    guardrail = {"quantile": 0.9, "margin": 5}
    return analyze(histogram(slower, EDGES), **BUCKETS, guardrails=guardrail, quantiles="0.2:0.95:0.01")


def test_a_ratio_is_called_one_in_every_text(ratio):
    control, treatment = (ratio.means[0][f"{arm}_value"] for arm in ("control", "treatment"))
    for text in (flat(ratio), ratio.summary(), ratio._repr_html_()):
        assert f"better: {control:.4f} to {treatment:.4f}" in text
        assert "ms in the ratio, is significantly better" in text
        assert "device = phone" in text
        assert not re.search(r"\bmean\b|P\d\d", text, re.IGNORECASE)
    assert "Segment Ratio Finding" in flat(ratio)


@pytest.mark.slow
def test_a_ratios_report_has_its_bars_its_days_and_its_segments(ratio, tmp_path):
    body, (whole, *segments) = page(ratio, tmp_path)
    assert set(whole["charts"]) == {"mean", "days0"}
    assert [set(one["charts"]) for one in segments] == [{"mean", "small"}] * ROWS.device.nunique(False)
    assert "Table of every percentile" not in body


@pytest.mark.slow
def test_a_ratio_is_plotted(ratio):
    assert ">Ratio<" in ratio.plot().to_svg()


@pytest.mark.slow
def test_a_ratio_keeps_its_place_beside_other_metrics_and_tells_what_cuped_gained():
    metrics = [{"name": "a", "value": "ms", "denominator": "play"}, {"name": "b", "value": "ms"}]
    text = with_exposures(value=metrics, cuped_days=5).summary()
    assert re.search(r"^a: .*\n  ratio: .*\n  .*CUPED.*\nb: .*\n  mean: ", text)


@pytest.mark.slow
def test_a_ratio_without_a_denominator_says_so(tmp_path):
    found = analyze(ROWS.assign(play=ROWS.play * ~IS_TREATED), denominator="play")
    words = "annot tell (the denominators add up to zero)"
    assert words in flat(found)
    assert words in page(found, tmp_path)[0]
    assert "NaN" not in json.dumps(found.plot().spec)


@pytest.mark.parametrize("others", [[], pytest.param(["play"], marks=pytest.mark.slow)])
def test_the_aa_check_shows_a_ratio(others):
    metrics = [{"value": "ms", "denominator": "play"}, *others]
    text = flat(conq_sql.aa(DURING, unit="user_id", value=metrics, splits=20, **QUICK))
    assert re.search(r"ms: 20 random splits The ratio .* Ratio 0\.0", text)
    assert ("P50" in text) == bool(others)


def test_a_percentile_in_the_open_bucket_has_its_one_bound(slower_buckets):
    [row] = [row for row in slower_buckets.to_dicts() if row["quantile"] == 0.9]
    assert row["pct_diff"] is row["pct_diff_high"] is None
    bound = f"{row['pct_diff_low']:+.0f}%"
    assert f"at least {bound}" in slower_buckets.decisions[0]["reason"]
    assert f"{bound} or more" in flat(slower_buckets)
    assert "approximate, from a histogram's buckets" in slower_buckets.summary()
    assert "mean: cannot tell (in the open last bucket)" in slower_buckets.summary()


def test_a_faster_arm_is_faster_although_the_control_is_in_the_open_bucket():
    faster = ROWS.assign(ms=ROWS.ms * np.where(IS_TREATED, 1, 8))
    found = analyze(histogram(faster, EDGES), **BUCKETS, primary={"quantile": 0.9})
    assert re.search(r"10%\): faster.* a change of at most (-[\d.]+%).* interval: \1 or less", flat(found))


def test_nothing_is_claimed_where_both_arms_are_in_the_open_bucket():
    found = analyze(
        histogram(ROWS, [0, 100, 200, np.inf]), **BUCKETS, guardrails={"quantile": 0.9, "margin": 5}
    )
    assert "no clear difference at P50; " in found.summary()
    assert "cannot tell at P90 (in the open last bucket)" in found.summary()
    assert (
        "has no confidence interval (in the open last bucket), so use share_above"
        in found.decisions[0]["reason"]
    )


@pytest.mark.slow
def test_a_histograms_report_has_no_number_from_the_open_bound(slower_buckets, tmp_path):
    body, [whole] = page(slower_buckets, tmp_path)
    assert "or more" in body
    assert "effect" in whole["charts"]


def test_buckets_that_are_wider_than_a_margin_are_named_as_the_cause():
    found = analyze(histogram(ROWS, EDGES), **BUCKETS, guardrails={"quantile": 0.3, "margin": 5})
    [decision] = found.decisions
    assert decision["verdict"] == "inconclusive"
    assert "50 to 100, which is wider than the margin, so use share_above at the edge" in decision["reason"]


@pytest.mark.slow
def test_a_cap_is_stated_where_only_the_scorecard_is_shown():
    metrics = [{"name": f"m{number}", "value": "ms"} for number in range(6)]
    found = analyze(value=[*metrics, {"value": "ms", "cap": 500}])
    control, treatment = (100 * (arm.ms > 500).mean() for _, arm in ROWS.groupby("variant"))
    assert f"ms is capped at 500, which cuts {control:.3g}% in control and {treatment:.3g}%" in flat(found)


@pytest.mark.slow
def test_a_cap_that_moves_by_day_is_stated_and_keeps_its_timeline(tmp_path):
    slower = ROWS.assign(ms=ROWS.ms * np.where(IS_TREATED, 2, 1))
    found = analyze(slower, cap_quantile=0.8, **PLAN)
    caps = [row["threshold"] for row in found.timeline if row["statistic"] == "share_capped"]
    assert min(caps) < max(caps)
    assert f"Each day has its own cap, from {min(caps):.4g} to {max(caps):.4g}." in page(found, tmp_path)[0]


def test_sampled_events_are_called_that():
    text = flat(analyze(value=[{"name": "a", "value": "ms", "weight": "1 / rate"}, "ms"]))
    assert re.findall(r"(Sampled events|Events): ", text) == ["Sampled events", "Events"]
