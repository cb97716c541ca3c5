"""Guardrails with a margin in the metric's units, and guardrails that must hold in each segment."""

import numpy as np
import pandas as pd
import pytest

import conq_sql
from tests.decisions.cases import QUICK, analyze, by_case, experiment, loads
from tests.history.pipelines import QuickPipeline
from tests.support.events import assert_same_rows, effect

P50 = {"quantile": 0.5}
BY_PAGE = P50 | {"margin": 25, "by": "page"}


def with_pages(events):
    pages = np.random.default_rng(13).choice(["home", "list", "log. In"], len(events), p=[0.5, 0.44, 0.06])
    return events.assign(page=pages)


SAME = with_pages(loads(6000))
IS_LOGIN = (SAME.page == "log. In") & (SAME.variant == "treatment")
CASES = {
    "same": SAME,
    "slow login": SAME.assign(ms=SAME.ms * np.where(IS_LOGIN, 2, 1)),
    "login vanished": SAME.assign(page=SAME.page.mask(IS_LOGIN, "home")),
    "new page": SAME.assign(page=SAME.page.mask(IS_LOGIN & (SAME.index % 9 == 0), "new")),
    "rare page": SAME.assign(page=SAME.page.mask(SAME.index == 0, "rare")),
}


@pytest.fixture(scope="module")
def results():
    return by_case(CASES, by="page", guardrails=BY_PAGE | {"by": "PAGE"})


def test_a_guardrail_must_hold_in_each_segment(results):
    found = {row["experiment"]: (row["verdict"], row["reason"]) for row in results.decisions}
    assert {name: verdict for name, (verdict, _) in found.items()} == {
        **{"same": "no_harm", "slow login": "worse", "login vanished": "check_health"},
        **{"new page": "no_harm", "rare page": "inconclusive"},
    }
    assert "is within its margin of 25% in 3 segments of page" in found["same"][1]
    assert found["slow login"][1].startswith(
        "The guardrail, ms at P50 where page is 'log. In', is significantly"
    )
    assert found["login vanished"][1].startswith("The treatment has no events of ms where page is 'log. In'")
    whole = conq_sql.infer(results.cdf, guardrails=P50 | {"margin": 25}, quantiles=0.5)
    assert {row["verdict"] for row in whole.decisions} == {"no_harm"}
    assert all(
        f"its margin of 25% in {which} page" in results._repr_html_() for which in ("each", "at least one")
    )


def test_alpha_is_split_between_the_segments_and_a_margin_can_be_absolute(results):
    cdf = pd.DataFrame(results.cdf).query("experiment == 'slow login'")
    lowest, highest = (
        effect(conq_sql.infer(cdf, alpha=alpha, quantiles=0.5), segment="log. In")[f"abs_diff_{side}"]
        for alpha, side in [(0.05 / 3, "low"), (0.05, "high")]
    )
    margins = lowest - 0.01, lowest + 0.01, highest - 0.01, highest + 0.01
    rules = (P50 | {"by": "page", "margin_abs": margin} for margin in margins)
    found = [conq_sql.infer(cdf, guardrails=rule, quantiles=0.5).decisions[0]["verdict"] for rule in rules]
    assert found == ["worse", "inconclusive", "inconclusive", "no_harm"]


@pytest.mark.slow
def test_a_plan_has_the_guarded_segments_as_of_each_day():
    events, exposures = experiment(users=900)
    events, exposures = with_pages(events), exposures.assign(os=np.where(exposures.user_id % 3, "a", "b"))
    is_treated = events.user_id.isin(exposures.query("variant == 'treatment'").user_id)
    events.loc[
        is_treated & (events.page == "list") & (events.seen >= events.user_id.map(exposures.seen)), "ms"
    ] *= 3
    kinds = [{"name": "ms"}, {"name": "sum", "per_unit": "sum"}, {"name": "max", "per_unit": "max"}]
    options = {
        "value": [kind | {"value": "ms"} for kind in kinds],
        "by": ["page", "os", "failed"],
        "cuped_days": 2,
        "guardrails": [
            BY_PAGE | {"metric": kind["name"], "by": by} for kind in kinds for by in ("page", "os")
        ],
    }
    planned = analyze(events, exposures, planned_days=3, **options)
    [row] = planned.decisions
    assert row["verdict"] == "worse"
    assert "ms at P50 where page is 'list'" in row["reason"]
    assert {one["dimension"] for one in planned.timeline} == {"overall"}

    days = pd.DataFrame(planned.timeline_cdf).query("as_of == '2024-05-02'")
    then = pd.DataFrame(analyze(events, exposures, end="2024-05-02", **options).cdf).query(
        "dimension != 'failed'"
    )
    names = ["metric", "dimension", "segment", "variant", "bin", "events", "cdf_se", "mean", "pre_events"]
    assert_same_rows(
        *(rows[names].astype({"events": float}).fillna(-1).to_dict("records") for rows in (days, then))
    )


@pytest.mark.slow
def test_dbt_gives_the_same_verdicts_and_never_keeps_stale_slices():
    events, exposures = experiment(users=2000, effects={"treatment": lambda ms: 0.7})
    bot = exposures.query("variant == 'control'").sort_values("seen").iloc[0]
    bots = events.head(400).assign(user_id=bot.user_id, seen=bot.seen)
    events = with_pages(pd.concat([events, bots], ignore_index=True))
    pipeline = QuickPipeline()
    pipeline.load(events=events, exposures=exposures)
    columns = {"unit": "user_id", "time": "seen"}
    variables = {
        "conq_exposures": columns | {"model": "exposures", "variant": "variant"},
        "conq_metrics": [
            columns | {"name": "ms", "model": "events", "value": "ms", "better": "lower", "by": "page"}
        ],
        "conq_settings": QUICK | {"buckets": 200},
    }
    verdict = {"primary": P50, "guardrails": [BY_PAGE]}
    for keys in [{}, {"primary": P50}, verdict | {"planned_days": 3}]:
        pipeline.run(variables | {"conq_experiments": {"default": keys}})
        cdf, days = (pd.DataFrame(pipeline.table(name)) for name in ("conq_cdf", "conq_timeline_cdf"))
        found = conq_sql.infer(cdf, timeline_cdf=days if len(days) else None, quantiles=0.5).decisions
        expected = analyze(events, exposures, by="page", buckets=200, **keys).decisions
        assert [(row["verdict"], row["reason"]) for row in found] == [
            (row["verdict"], row["reason"]) for row in expected
        ]
    assert (found[0]["verdict"], "holds without it" in found[0]["reason"]) == ("better", True)
