"""What people see where quantiles are zero or tied, and what is said of segments."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import conq_sql
from conq_sql.display.text.summary import findings
from tests.support.command import conq
from tests.support.events import analyze, clustered_events, effect, mean


def per_user(control, treatment):
    variant = np.repeat(["control", "treatment"], [len(control), len(treatment)])
    return pd.DataFrame(
        {"user_id": range(len(variant)), "variant": variant, "ms": np.append(control, treatment)}
    )


@pytest.fixture(scope="module")
def crashes():
    return per_user(np.arange(20_000) < 62, np.arange(20_000) < 178).rename(columns={"ms": "crashed"})


def test_a_rate_is_shown_as_a_rate_everywhere(crashes, tmp_path):
    result = analyze(crashes, value="crashed", better="lower")
    assert result.summary().splitlines()[0] == "crashed: treatment vs control: worse: 0.31% to 0.89%"
    report = result.report(tmp_path / "report.html").read_text().split("<script")[0].split("<footer")[0]
    for view in (repr(result), result._repr_html_(), report, result.plot().to_svg()):
        assert "0.89%" in view
        assert "P50" not in view
    assert "P50" in conq_table(crashes, tmp_path, "--all-levels")


def conq_table(events, folder, *flags):
    events.to_csv(folder / "events.csv", index=False)
    ran = conq(
        "analyze",
        folder / "events.csv",
        "--unit",
        "user_id",
        "--variant",
        "variant",
        "--value",
        events.columns[2],
        *flags,
    )
    return ran.stdout if ran.exit_code == 0 else ran.stderr


def test_a_rate_without_a_difference_or_without_enough_events():
    assert (
        "no clear difference: 0.5% to 0.55%"
        in analyze(per_user(np.arange(4000) < 20, np.arange(4000) < 22)).summary()
    )
    assert (
        "no clear difference: 0% to 0.05%; from few or no occurrences"
        in analyze(per_user(np.zeros(4000), np.arange(4000) < 2)).summary()
    )
    assert "no clear difference: 0% to 0%" in analyze(per_user(np.zeros(4000), np.zeros(4000))).summary()


def test_revenue_that_is_mostly_zero():
    rng = np.random.default_rng(0)
    result = analyze(
        per_user(*(rng.lognormal(3, 1, 20_000) * (np.arange(20_000) < buyers) for buyers in (100, 190)))
    )
    [finding] = findings(result)
    assert "higher in the share that is not zero (from 0.5% to 0.95%)" in finding.text
    assert [row["finding_alpha"] for row in result.means] == pytest.approx([0.02, 0.02])
    assert "P75" not in repr(result)


def test_continuous_data_keep_their_sentence_and_gain_a_line():
    result = analyze(clustered_events(shift=1.3), better="lower")
    sentence, line = result.summary().splitlines()
    row = mean(result)
    assert sentence.startswith("ms: treatment vs control: slower at P2")
    assert "mean" not in sentence
    assert line.startswith(
        f"  mean: {row['control_value']:.0f} to {row['treatment_value']:.0f}, +{row['pct_diff']:.1f}%"
    )
    assert row["finding_alpha"] == 0


@pytest.mark.parametrize(("scale", "claim"), [(1, "no clear difference at P20-P99"), (0.9, "faster at P20-")])
def test_a_mean_that_the_percentiles_miss_or_contradict_is_in_every_headline(scale, claim, tmp_path):
    values = np.random.default_rng(0).lognormal(5, 0.5, 10_000)
    hung = scale * values
    hung[np.argsort(values)[-30:]] = 20_000
    events, options = per_user(values, hung), {"better": "lower", "variance": "linearized"}
    result = analyze(events, **options)
    dissent = f"is slower (+{100 * (hung.mean() / values.mean() - 1):.1f}%, p "
    [finding] = findings(result)
    assert finding.text.startswith(claim)
    assert f"; but taken alone, the mean {dissent}" in finding.text
    several = analyze(events.assign(pages=events.user_id % 10), value=["ms", "pages"], **options)
    for view in (repr(several), several._repr_html_(), several.report(tmp_path / "report.html").read_text()):
        assert f"but taken alone, the mean in ms {dissent}" in " ".join(view.split())


def test_a_share_that_the_percentiles_miss_is_in_the_headline():
    values = np.random.default_rng(0).lognormal(5, 0.5, 10_000)
    result = analyze(per_user(np.minimum(values, 550), values), thresholds=560, variance="linearized")
    assert "but taken alone, the share above 560 is higher (+0." in findings(result)[0].text


def test_the_mean_finds_a_shift_that_whole_numbers_hide():
    rng = np.random.default_rng(0)
    result = analyze(per_user(rng.poisson(20, 4000), rng.poisson(20.45, 4000)), quantiles=0.5)
    assert effect(result)["p_value"] > 0.5
    assert result.summary().splitlines()[0].startswith("ms: treatment vs control: higher in the mean (")


@pytest.mark.parametrize(("centre", "step"), [(200, 1), (450, 1), (20, 0.1), (3000, 10)])
def test_intervals_hold_the_exact_difference_where_a_bin_has_a_few_values(centre, step):
    rng = np.random.default_rng(0)
    arms = [np.round(np.round(rng.normal(centre / step + shift, 6, 60_000)) * step, 6) for shift in (0, 0.3)]
    for row in analyze(per_user(*arms), variance="linearized").to_dicts():
        exact = np.diff([np.quantile(arm, row["quantile"], method="inverted_cdf") for arm in arms])[0]
        assert row["abs_diff_low"] - 1e-9 <= exact <= row["abs_diff_high"] + 1e-9
        assert row["control_value"] / step == pytest.approx(round(row["control_value"] / step))
        assert (row["p_value"] < 0.05) == (row["abs_diff_low"] > 0)
        assert row["status"] == "tied"


def test_the_missing_events_may_explain_a_rate():
    events = per_user(np.arange(20_000) < 200, np.arange(20_000) < 200).astype({"ms": float})

    def words(lost):
        events.loc[20_000 : 20_000 + lost - 1, "ms"] = np.nan
        return analyze(events).summary().splitlines()[0]

    assert words(150).endswith("the missing data could explain all of it")
    events.loc[30_000:33_000, "ms"] = 1
    assert words(150).endswith("it would hold if the missing values were the slowest or the fastest")


def by_device(phone, tablet, seed=0):
    events = clustered_events(seed, users=6000)
    factor = np.where(events.device == "phone", phone, tablet) ** (events.variant == "treatment")
    return analyze(events.assign(ms=events.ms * factor), by="device", better="lower")


def test_the_test_between_segments_is_cochrans_q():
    result = by_device(1.12, 1.05)
    for pick, key in ((mean, {}), (effect, {"quantile": 0.5})):
        rows = [pick(result, segment=segment, **key) for segment in ("phone", "tablet")]
        logs = np.log1p([[row[f"pct_diff{end}"] / 100 for end in ("_low", "", "_high")] for row in rows])
        z = np.diff(logs[:, 1])[0] / np.hypot(*(logs[:, 2] - logs[:, 0]) / 3.92)
        assert stats.norm.isf(rows[0]["segments_p_value"] / 2) == pytest.approx(abs(z), rel=0.15)
        assert rows[0]["segments_p_value"] == rows[1]["segments_p_value"]
        assert pick(result, **key)["segments_p_value"] is None


def test_segments_are_said_to_differ_only_when_the_test_says_so(tmp_path):
    for result, words in (
        (by_device(1.3, 1), "he effect differs between the device segments"),
        (by_device(1.2, 1.2), "o clear difference in the effect between the device segments"),
    ):
        figure = " ".join(result.plot(segment="phone").spec["vconcat"][0]["title"]["subtitle"])
        for view in (
            result.summary(),
            repr(result),
            figure,
            result.report(tmp_path / "report.html").read_text(),
        ):
            assert words in view


def test_a_lone_finding_in_one_of_many_segments_has_no_colour():
    events = clustered_events(users=20_000).assign(part=lambda rows: rows.user_id // 2 % 100)
    result = analyze(events, by="part", better="lower", quantiles=0.5, variance="linearized")
    whole, *segments = findings(result)
    assert not whole.differs
    assert {finding.tone for finding in segments if finding.differs} == {"none"}


def test_the_command_line_writes_the_means(tmp_path):
    events = clustered_events()
    conq_table(events, tmp_path, "--thresholds", "100,250.5", "--means", tmp_path / "means.json")
    expected = analyze(tmp_path / "events.csv", thresholds=[100, 250.5]).means
    assert json.loads((tmp_path / "means.json").read_text()) == [pytest.approx(row) for row in expected]
    assert "End the name in .csv, .json or .parquet" in conq_table(events, tmp_path, "--means", "means.txt")
    assert "without thousands separators" in conq_table(events, tmp_path, "--thresholds", "2,500")


def test_an_aa_test_checks_them(crashes):
    check = conq_sql.aa(crashes, unit="user_id", value="crashed", splits=100, quantiles=0.5, thresholds=0.5)
    assert [(row["statistic"], row["verdict"]) for row in check.means] == [
        (name, "ok") for name in ("mean", "share_nonzero", "share_above")
    ]
    # The normal approximation to the smallest change that 20,000 users an arm can detect.
    assert check.means[0]["detectable_abs"] == pytest.approx(
        2.8 * np.sqrt(2 * 0.006 * 0.994 / 20_000), rel=0.1
    )
    assert "Not zero" in repr(check)
