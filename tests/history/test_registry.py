"""Experiments' settings from a table, in which a bad row stops only its own experiment."""

import datetime

import pandas as pd
import pytest

from tests.history.pipelines import QuickPipeline
from tests.history.story import EXPOSED, LOAD, OWN_ARMS, TOTAL, VARS, Story
from tests.history.truth import assert_results_are_true
from tests.support.history import EXPOSURES, day

FROM = {"conq_experiments_from": {"source": ["raw", "other"]}}
RULES = {
    "primary": {"metric": "load", "quantile": 0.9},
    "guardrails": [{"metric": "load", "statistic": "mean", "margin": 2}],
}
JUDGED = VARS | {"conq_metrics": [LOAD | {"better": "lower"}, TOTAL]}


def job_from(select, **variables):
    story = Story(QuickPipeline(), JUDGED | FROM | variables)
    story.pipeline.warehouse.write(f"create table other as {select}")
    return story.pipeline.runner.renderer(story.variables).project_job()


def register(story, *rows):
    story.pipeline.load(other=pd.DataFrame(rows, dtype="string"))
    return story


def assert_true(story, experiments):
    """`experiments` has the keys that the registry stands for."""
    events, exposures = story.arrived()
    exposures = exposures if "conq_exposures" in story.variables else None
    variables = story.variables | {"conq_experiments": experiments}
    assert_results_are_true(story.pipeline, events, exposures, variables, experiments=list(experiments))


@pytest.mark.parametrize(
    "cells",
    [
        """'2024-05-03' as start, '2024-05-20T10:00:00Z' as "end", 'old=90, new=10' as split,
        'load, total' as metrics, '14' as planned_days, 'TRUE' as match_by_day,
        'metric: load, quantile: 0.9' as "primary",
        '[{"metric": "load", "statistic": "mean", "margin": 2}]' as guardrails""",
        """date '2024-05-03' as start, timestamptz '2024-05-19 23:00:00-05' as "end",
        map {'old': 90, 'new': 10} as split, ['load', 'total'] as metrics, 14.0 as planned_days,
        true as match_by_day, {'metric': 'load', 'quantile': 0.9} as "primary",
        [{'metric': 'load', 'statistic': 'mean', 'margin': 2}] as guardrails""",
        """1714694400000 as start, 1716249599 as "end", json '{"old": 90, "new": 10}' as split,
        '{load,total}' as metrics, 14 as planned_days, 1 as match_by_day,
        json '{"metric": "load", "quantile": 0.9}' as "primary",
        'metric=load, statistic=mean, margin=2' as guardrails""",
    ],
    ids=["text", "typed", "exported"],
)
def test_a_row_means_what_the_same_keys_mean_in_the_var(cells):
    keys = {
        "start": datetime.date(2024, 5, 3),
        "end": "2024-05-20",
        "split": {"old": 90, "new": 10},
        "control": "old",
    }
    keys |= {"metrics": ["load", "total"], "planned_days": 14, "match_by_day": True, **RULES}
    found = job_from(
        f"select 'a' as experiment, 'old' as control, null as window_days, '' as accept, {cells}"
    )
    given = job_from("select 'b' as experiment, 1 as control", conq_experiments={"a": keys})
    assert found["stopped"] == {}
    assert found["experiments"]["a"] == given["experiments"]["a"] | {"is_expected": False}


def test_the_var_overrides_a_row_and_a_row_the_defaults():
    job = job_from(
        "select 'a' as key, 'x' as base, 3 as window_days, 'on' as state, 'soon' as timeline "
        "union all select 'b', 'x', -1, 'draft', null",
        conq_experiments={"*": {"control": "y", "two_arms": "first"}, "a": {"window_days": 1}},
        conq_experiments_from={
            "source": ["raw", "other"],
            "experiment": "key",
            "control": "base",
            "timeline": None,
            "where": "state = 'on'",
        },
    )
    own = job["experiments"]["a"]
    assert (own["control"], own["two_arms"], own["window_us"]) == ("x", "first", 86_400_000_000)
    assert (list(job["experiments"]), job["stopped"]) == (["*", "a"], {})


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("start", "05/03/2024", "must be a date"),
        ("window_days", "a week", "not the text 'a week'"),
        ("split", "{a: [", "each arm's share"),
        ("split", "a=x, b=1", "The share of 'a'"),
        ("metrics", "lod", "Did you mean 'load'"),
        ("metrics", "[[load]]", "A metric of experiment 'b'"),
        ("primary", "[1]", "must be a mapping"),
        ("guardrails", "metric=load, quantile=0.5", "Add the key 'margin'"),
        ("complete_windows", "true", "needs window_days"),
        ("timeline", "maybe", "cannot be 'maybe'"),
        ("accept", "unequal_los", "Did you mean 'unequal_loss'"),
        ("unit_type", "device", "no entry has a unit_type"),
    ],
)
def test_a_bad_cell_stops_its_own_experiment(column, cell, words):
    job = job_from(f"""select 'a' as experiment, null as "{column}" union all select 'b', '{cell}'""")
    assert list(job["stopped"]) == ["b"]
    assert words in job["stopped"]["b"]["fault"]


def test_rows_that_disagree_or_have_no_name_are_stopped():
    job = job_from(
        "from (values ('a', 1), ('a', 1), ('b', 1), ('b', 2), (null, 1)) as t(experiment, window_days)"
    )
    faults = {name: one["fault"] for name, one in job["stopped"].items()}
    assert faults.keys() == {"b", "(null)"}
    assert faults["b"].startswith("The experiment has several rows in")
    assert faults["(null)"].startswith("A row of the table in conq_experiments_from has no experiment name")


@pytest.mark.parametrize(
    "variables", [VARS, pytest.param(OWN_ARMS, marks=pytest.mark.slow)], ids=["exposures", "own arms"]
)
def test_a_stopped_experiment_keeps_its_days_and_catches_up(variables):
    a, b = {"experiment": "a", "start": "2024-05-03"}, {"experiment": "b", "start": "2024-05-05"}
    story = register(Story(QuickPipeline(), variables | FROM), a, b).arrive(15).run(only="history")
    register(story, a, b | {"start": "it's <soon>"}, {"experiment": "draft"}).arrive(24, expired=8).run()
    assert_true(story, {"a": a})
    [row] = story.pipeline.rows("select * from conq_health where experiment in ('b', 'draft')")
    assert (row["measure"], row["status"]) == ("stopped_experiment", "warn")
    assert row["detail"].endswith("must be a date such as 2026-01-31, not 'it's <soon>'")
    assert any("stops experiment 'b'" in line for line in story.pipeline.runner.log)

    register(story, a, b).arrive(25).run()
    assert_true(story, {"a": a, "b": b})


@pytest.mark.slow
def test_an_edit_that_needs_expired_days_stops_only_its_own_experiment(story):
    register(story.change(**FROM), {"experiment": "b", "window_days": "2"}).arrive(23).run(prune=True)
    assert_true(story, {"a": {}})
    assert "{experiments: [b], keep_sealed: true}" in story.details("stopped_experiment")
    story.refused("Affected", experiments=["b"])

    register(story, {"experiment": "b", "window_days": None}).arrive(24).run().assert_true()
    story.change({"where": "ms > 1"}).refused("Affected")


@pytest.mark.slow
def test_an_experiment_in_two_tables_is_stopped_until_its_row_names_a_unit_type():
    tables = [EXPOSURES | {"unit_type": "user"}, EXPOSURES | {"unit": "device_id", "unit_type": "device"}]
    metrics = [LOAD | {"unit_type": "user"}]
    story = Story(QuickPipeline(), VARS | FROM | {"conq_exposures": tables, "conq_metrics": metrics})
    story.exposures = EXPOSED.assign(device_id=EXPOSED.user_id + 1)
    rows = [{"experiment": name, "unit_type": "user"} for name in "ab"]
    register(story, rows[0]).arrive(10).run()
    assert "Give the experiment a unit_type" in story.details("stopped_experiment")
    assert story.pipeline.rows("select distinct experiment from conq_cdf") == [{"experiment": "a"}]
    register(story, *rows).arrive(12).run().change(conq_exposures=tables[0]).assert_true()
    assert story.pipeline.value("select max(as_of) from conq_cdf") == str(day(11).date())


def test_a_mistake_in_the_var_itself_stops_the_run():
    story = register(Story(QuickPipeline(), VARS | FROM), {"experiment": "a", "began": "2024-05-03"}).arrive(
        3
    )
    story.refused("No column of source raw.other has the name of an experiment's key")
    story.change(conq_experiments_from=FROM["conq_experiments_from"] | {"start": "begun"}).refused(
        "Did you mean 'began'"
    )
    story.change(conq_experiments_from=FROM["conq_experiments_from"] | {"strat": "began"}).refused(
        "Did you mean 'start'"
    )
