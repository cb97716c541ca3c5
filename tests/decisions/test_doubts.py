"""A verdict is withheld only by a problem that could change it, and always by one that could."""

import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql.inference.worst_case import Extreme, Missing
from conq_sql.tables.warnings import Warnings
from tests.decisions.cases import analyze, by_case, experiment, loads

RNG = np.random.default_rng(12)
P50, P99, MEAN = {"quantile": 0.5}, {"quantile": 0.99}, {"statistic": "mean"}


def treated(events):
    return events.variant == "treatment"


def even(users, lift):
    """Every user has five events, so that a small gap is significant."""
    events = loads(users, 0, 5)
    is_treated = events.user_id % 2 == 1
    return events.assign(
        variant=np.where(is_treated, "treatment", "control"), ms=events.ms * (1 + lift * is_treated)
    )


def without_the_slowest(events, share):
    return events[~treated(events) | (events.ms < events.ms[treated(events)].quantile(1 - share))]


def with_more_events(events, share):
    return pd.concat([events, events[treated(events)].sample(frac=share, random_state=RNG)])


def with_failures(events, control, treatment):
    return events.assign(
        ms=events.ms.mask(RNG.random(len(events)) < np.where(treated(events), treatment, control))
    )


def in_two_arms(events, share):
    other = np.where(treated(events), "control", "treatment")
    return events.assign(variant=events.variant.where(RNG.random(len(events)) > share, other))


def with_a_bot(events, variant, share, ms):
    return pd.concat(
        [
            events,
            pd.DataFrame(
                {
                    "user_id": -1,
                    "variant": variant,
                    "ms": ms * RNG.lognormal(0, 0.5, int(share * len(events))),
                }
            ),
        ]
    )


CASES = {
    "slowest lost": without_the_slowest(even(4000, 0), 0.012),
    "faster, slowest lost": without_the_slowest(even(4000, -0.2), 0.012),
    "faster, more events": with_more_events(even(4000, -0.2), 0.04),
    "slower, more events": with_more_events(even(4000, 0.2), 0.04),
    "same, many more events": with_more_events(even(4000, 0), 0.3),
    "faster, fewer failures": with_failures(even(4000, -0.2), 0.02, 0.01),
    "faster, 6% fail": with_failures(even(4000, -0.4), 0.06, 0.06),
    "faster, 40% fail": with_failures(even(4000, -0.4), 0.4, 0.4),
    "faster, few in two arms": in_two_arms(even(4000, -0.2), 0.001),
    "faster, many in two arms": in_two_arms(even(4000, -0.2), 0.05),
    "faster, small bot": with_a_bot(even(4000, -0.3), "treatment", 0.01, 200),
    "faster, large bot": with_a_bot(even(4000, -0.2), "treatment", 0.3, 110),
    "slower, hidden by a bot": with_a_bot(even(4000, 0.3), "control", 0.2, 2000),
}


@pytest.fixture(scope="module")
def results():
    metrics = [{"value": "ms", "thresholds": 400}]
    return by_case(CASES, value=metrics, primary=P50)


def judged(results, case, **rules):
    cdf = pd.DataFrame(results.cdf)
    [row] = conq_sql.infer(cdf[cdf.experiment == case], quantiles=0.5, **rules).decisions
    return row["verdict"], row["reason"]


@pytest.mark.parametrize(
    ("case", "rule", "verdict", "words"),
    [
        ("slowest lost", P99, "check_health", "The treatment may be missing some events, and their"),
        ("faster, slowest lost", P50, "better", "(unequal activity), but the verdict holds whatever"),
        ("faster, slowest lost", MEAN, "better", "the change is -24.0%."),
        ("faster, more events", P50, "better", "The control may be missing"),
        ("faster, more events", {"statistic": "share_above"}, "better", "holds whatever their values were"),
        ("faster, more events", MEAN, "check_health", "add unequal_activity to the experiment's accept"),
        ("slower, more events", P50, "worse", "holds whatever their values were"),
        ("slower, more events", P99, "check_health", "could change the verdict"),
        ("same, many more events", P50, "check_health", "could change the verdict"),
        ("faster, fewer failures", P50, "better", "unequal loss"),
        ("faster, 6% fail", P50, "better", "Each arm may be missing"),
        ("faster, 40% fail", P50, "check_health", "add null_value to"),
        ("faster, few in two arms", P50, "better", "(units in two arms)"),
        ("faster, many in two arms", P50, "check_health", "units in two arms"),
        ("faster, small bot", P50, "better", "One unit dominates an arm, and the verdict holds without it."),
        ("faster, small bot", MEAN, "better", "holds without it"),
        ("faster, large bot", P50, "better", "This leaves out one unit that dominates an arm"),
        ("slower, hidden by a bot", P50, "check_health", "The verdict changes without the unit"),
    ],
)
def test_verdicts(results, case, rule, verdict, words):
    found = judged(results, case, primary=rule)
    assert (found[0], words in found[1]) == (verdict, True), found


@pytest.mark.parametrize(
    ("case", "control", "treatment"),
    [("slowest lost", 0, 0.012), ("faster, more events", 0.04 / 1.04, 0), ("faster, 6% fail", 0.06, 0.06)],
)
def test_the_worst_case_allows_for_at_least_what_is_missing(results, case, control, treatment):
    arms = "control", "treatment"
    events = {arm: (CASES[case].dropna().variant == arm).sum() for arm in arms}
    missing = Missing.found_by(Warnings(results.health).with_small_gaps(case, "ms", *arms), arms, events)
    for found, true in ((missing.control, control), (missing.treatment, treatment)):
        assert 0.95 * true <= found <= 1.3 * true


def test_a_cdf_table_alone_gives_the_verdicts_of_the_analysis(results):
    assert conq_sql.infer(results.cdf).decisions == results.decisions


def test_a_small_gap_is_a_note_that_can_be_accepted(results):
    [row] = [
        r for r in results.health if (r["experiment"], r["measure"]) == ("slowest lost", "unequal_activity")
    ]
    assert (row["status"], row["detail"][:42]) == ("note", "unequal activity, too small for a warning.")
    assert judged(results, "slowest lost", primary=P99, accept="unequal_activity")[0] == "better"


def test_the_slices_without_a_dominant_unit_lack_only_its_bucket_and_are_not_shown(results):
    cdf = pd.DataFrame(results.cdf).query("experiment == 'slower, hidden by a bot'")
    events = cdf.groupby(["dimension", "variant"]).events.sum().unstack()
    assert events.treatment.tolist() == [10_000, 10_000]
    assert 9_700 < events.control["(without dominant unit) overall"] <= 10_000
    assert {row["dimension"] for row in results.to_dicts() + results.means} == {"overall"}


def test_a_dominant_unit_withholds_any_verdict_of_a_table_without_those_slices(results):
    cdf = pd.DataFrame(results.cdf).query("experiment == 'faster, small bot' and dimension == 'overall'")
    assert conq_sql.infer(cdf).decisions[0]["verdict"] == "check_health"


def test_a_regression_in_a_sound_metric_stands_beside_a_broken_one():
    events = even(2000, 0.3)
    events["other"] = events.ms.mask(treated(events) & (events.ms > 300))
    rules = [{"metric": name, **MEAN, "margin": 5} for name in ("other", "ms")]
    [row] = by_case({"a": events}, value=["ms", "other"], guardrails=rules).decisions
    assert (row["verdict"], row["reason"][:30]) == ("worse", "The guardrail, ms in the mean,")


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_extremes_of_a_share_are_those_of_filling_in_the_events(sign):
    # The control has 90 of its 100 events, 9 inside the share; the treatment has 80, 20 inside.
    row = {"control_value": 0.1, "control_low": 0.1, "control_high": 0.1, "treatment_value": 0.25}
    row |= {"treatment_low": 0.25, "treatment_high": 0.25}
    row |= {
        f"{scale}_diff{end}": size
        for scale, size in (("abs", 0.15), ("pct", 150))
        for end in ("", "_low", "_high")
    }
    base, value = (9, 40) if sign > 0 else (19, 20)
    moved = Extreme(Missing(0.1, 0.2), sign).share(row)
    assert moved["abs_diff_low"] == pytest.approx((value - base) / 100)
    assert moved["pct_diff_high"] == pytest.approx(100 * (value / base - 1))


@pytest.mark.slow
@pytest.mark.parametrize("planned_days", [3, 6], ids=["after the plan", "within it"])
def test_a_plan_heeds_a_dominant_unit_only_if_it_matters(planned_days):
    events, exposures = experiment(users=3000, effects={"treatment": lambda ms: 0.6})
    bot = exposures.query("variant == 'control'").sort_values("seen").iloc[0]
    for count, ms, verdict in [(600, 400, "better"), (9000, 20, "check_health")]:
        rows = pd.DataFrame(
            {"user_id": bot.user_id, "seen": bot.seen, "ms": ms * RNG.lognormal(0, 0.3, count)}
        )
        options = {"planned_days": planned_days, "primary": P50, "cuped_days": 2, "buckets": 200}
        [row] = analyze(pd.concat([events, rows]), exposures, **options).decisions
        assert (row["verdict"], "dominates" in row["reason"]) == (verdict, True), row["reason"]
