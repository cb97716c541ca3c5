"""Past `max_segments`, the smallest segments are one. The oracle is to relabel them beforehand."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql import ConqError
from conq_sql.job.renderer import renderer_for
from conq_sql.tables.columns import to_rows
from tests.history.pipelines import QuickPipeline
from tests.history.story import Story
from tests.strata.cases import analyze
from tests.support.events import assert_same_rows, clustered_events
from tests.support.history import METRIC, day

_RNG = np.random.default_rng(5)
EVENTS = clustered_events(users=400)
EVENTS["page"] = [f"p{number}" for number in _RNG.geometric(0.3, len(EVENTS))]
EVENTS["seen"] = day(0) + pd.to_timedelta(_RNG.uniform(0, 4, len(EVENTS)), "D").round("s")


def relabelled(events, most):
    largest = events.page.value_counts().index[: most - 1]
    return events.assign(page=events.page.where(events.page.isin(largest), "(other)"))


@pytest.mark.parametrize("per_unit", [None, "sum"])
def test_the_smallest_segments_are_one(per_unit):
    found = analyze(EVENTS, by=["page", "device"], max_segments=4, per_unit=per_unit)
    expected = analyze(relabelled(EVENTS, 4), by=["page", "device"], per_unit=per_unit)
    assert set(found.effects["segment"]) == {"overall", "phone", "tablet", "p1", "p2", "p3", "(other)"}
    assert_same_rows(found.to_dicts(), expected.to_dicts())


def test_exactly_as_many_segments_as_allowed_keep_their_names():
    assert "(other)" not in analyze(EVENTS, by="page", max_segments=EVENTS.page.nunique()).effects["segment"]


def test_a_pasted_query_on_an_engine_that_reads_its_rows_once(monkeypatch):
    monkeypatch.setattr(renderer_for("duckdb"), "inlines_ctes", lambda: True)
    keys = {"unit": "user_id", "variant": "variant", "value": "ms", "by": "page", "variance": "linearized"}
    cdf = duckdb.connect().register("events", EVENTS).sql(conq_sql.sql("events", max_segments=3, **keys)).df()
    expected = analyze(relabelled(EVENTS, 3), by="page")
    assert_same_rows(conq_sql.infer(cdf, quantiles=[0.5, 0.9]).to_dicts(), expected.to_dicts())


@pytest.mark.slow
def test_two_thousand_device_models_stop_nothing():
    events = clustered_events(users=12_000, mean_events=1.5)
    events["model"] = _RNG.integers(2000, size=12_000)[events.user_id]
    result = analyze(events, by="model")
    assert len(set(result.effects["segment"]) - {"overall"}) == 300
    rows = [row for row in result.to_dicts() if row["dimension"] == "model" and row["quantile"] == 0.5]
    assert sum(row["control_events"] + row["treatment_events"] for row in rows) == len(events)


@pytest.mark.parametrize("by", ["session", "session+device"])
def test_an_id_is_refused_by_the_name_of_the_metric_and_the_column(by):
    events = EVENTS.assign(session=EVENTS.user_id * 2 + EVENTS.index % 2)
    metrics = [{"value": "ms", "name": "fine", "by": "page"}, {"value": "ms", "name": "load", "by": by}]
    with pytest.raises(
        ConqError, match=r"Metric 'load' cannot be broken down by 'session'.*looks like an id"
    ):
        analyze(events, value=metrics)


@pytest.mark.slow
def test_in_dbt_the_choice_changes_without_a_reload_and_a_guardrail_holds_in_the_rest():
    rule = {"metric": "ms", "quantile": 0.5, "margin": 5, "by": "page"}
    metrics = [{"name": "ms", "better": "lower"}, {"name": "total", "per_unit": "sum"}]
    settings, keys = {"variance": "linearized"}, {"timeline": True, "guardrails": [rule]}
    variables = {
        "conq_metrics": [METRIC | {"variant": "variant", "by": "page"} | own for own in metrics],
        "conq_experiments": {"*": keys},
        "conq_settings": settings,
    }
    story = Story(QuickPipeline(), variables)
    story.events = EVENTS
    story.arrive(4).run().change(conq_settings=settings | {"max_segments": 3}).run(only="results")
    value = [{"value": "ms"} | own for own in metrics]
    expected = analyze(relabelled(EVENTS, 3), value=value, by="page", time="seen", **keys)
    names = ["metric", "dimension", "segment", "variant", "bin", "events", "cdf_se"]
    assert_same_rows(story.pipeline.table("conq_cdf"), to_rows({name: expected.cdf[name] for name in names}))
    days = to_rows({name: expected.timeline_cdf[name] for name in [*names, "as_of"]})
    assert_same_rows(story.pipeline.table("conq_timeline_cdf"), days)
