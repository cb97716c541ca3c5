"""What people are told of the mix, and what is refused."""

import numpy as np
import pytest

from conq_sql import ConqError
from conq_sql.cli.options import _phases
from tests.strata.cases import PHASES, analyze, analyze_ramp, page_loads, ramp
from tests.support.events import amount, effect

LOADS = page_loads()
VIDEO = (LOADS.page == "video").groupby(LOADS.variant).mean()
SHARES = f"page=video is {VIDEO.treatment:.1%} in 'treatment' against {VIDEO.control:.1%} in 'control'"


def shown(result, tmp_path):
    report = result.report(tmp_path / "report.html").read_text().replace("&#39;", "'")
    return [" ".join(text.split()) for text in (repr(result), result.summary(), report)]


def test_a_segment_that_grew_is_named_once_and_nothing_is_stratified_unasked(tmp_path):
    result = analyze(LOADS, by=["page", "device"])
    row = effect(result, segment="video", quantile=0.5)
    assert (row["control_share"], row["treatment_share"]) == pytest.approx((VIDEO.control, VIDEO.treatment))
    assert [text.count(SHARES) for text in shown(result, tmp_path)] == [1, 1, 1]
    assert f"{VIDEO.control:.0%} → {VIDEO.treatment:.0%}" in repr(result)
    assert effect(result, quantile=0.5)["pct_diff_low"] > 0


def test_a_mix_that_differs_only_by_a_few_busy_users_gets_no_note():
    """As independent events, the shares of phones would differ by about ten standard errors."""
    busy = (
        LOADS[(LOADS.variant == "treatment") & (LOADS.device == "phone")].drop_duplicates("user_id").head(6)
    )
    loads = LOADS.loc[np.append(LOADS.index, np.repeat(busy.index, 200))]
    result = analyze(loads, by="device")
    row = effect(result, segment="phone", quantile=0.5)
    assert row["treatment_share"] - row["control_share"] > 0.08
    assert not amount(result.health, "mix_changed")


def test_a_stratified_result_says_how_far_the_mix_moved_and_what_it_would_have_read(tmp_path):
    result = analyze(LOADS, stratify_by="page", by="page")
    unstratified = effect(result, quantile=0.5)["unstratified_pct_diff"]
    for text in shown(result, tmp_path):
        assert f"{VIDEO.treatment - VIDEO.control:.1%} of the events in 'treatment' would have to" in text
        assert text.count(SHARES) == 1
        assert f"would read +{unstratified:.1f}% at P50" in text


def test_arms_that_share_no_stratum_give_no_number():
    result = analyze(LOADS.assign(build=LOADS.variant + "1"), stratify_by="build")
    assert effect(result, quantile=0.5)["status"] == "missing_arm"
    assert effect(result, quantile=0.5)["warnings"] == "missing_stratum"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stratify_by": "variant"}, "is the arm, so no stratum would hold two arms"),
        ({"stratify_by": "user_id"}, "is the unit"),
        ({"stratify_by": "pgae"}, "no column 'pgae'"),
        ({"stratify_by": "ms"}, "cannot be stratified by 'ms'.*looks like an id"),
        ({"stratify_by": "page", "per_unit": "sum"}, "Stratify the metric by a column of the exposures"),
        ({"phases": PHASES}, "Give metric 'ms' a time column"),
    ],
)
def test_what_cannot_work_is_refused(options, words):
    with pytest.raises(ConqError, match=words):
        analyze(LOADS, **options)


def test_columns_that_cross_into_too_many_strata_are_refused():
    number = np.arange(len(LOADS))
    with pytest.raises(ConqError, match="2500 strata; the limit is 2000"):
        analyze(LOADS.assign(a=number % 50, b=number // 50 % 50), stratify_by=["a", "b"])


@pytest.mark.parametrize(
    ("phases", "words"),
    [
        (["2026-03-04"], "must be a list such as"),
        ([{"split": {"control": 1, "treatment": 1}}], "start"),
        ([{"start": "March"}], "must be a date"),
        (PHASES[::-1], "is not after the start of the previous phase"),
        ([PHASES[0] | {"split": {"control": 0}}], "each arm's share"),
        (PHASES * 11, "the limit is 20"),
    ],
)
def test_mistakes_in_phases_are_refused(phases, words):
    with pytest.raises(ConqError, match=words):
        analyze_ramp(*ramp(20), phases=phases)


def test_the_flag_gives_a_phase_with_or_without_a_split():
    assert _phases(None, None, ("2026-03-04:a=70,b=30", "2026-03-09")) == (
        {"start": "2026-03-04", "split": {"a": 70, "b": 30}},
        {"start": "2026-03-09", "split": None},
    )
