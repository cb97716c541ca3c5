"""Partial runs, dbt's flags and configs, kills, and runs that overlap."""

import itertools

import pytest

import conq_sql
from conq_sql.project.stored_effects import stored_tables
from tests.history.pipelines import HISTORY, DbtPipeline, QuickPipeline, Refused
from tests.history.story import OWN_ARMS, VARS, Story, expired_story
from tests.support.model_runner import ModelRunner

pytestmark = pytest.mark.slow


def rows_of(story, table, condition):
    return story.pipeline.rows(f"select * from {table} where {condition} order by all")


@pytest.mark.parametrize(
    ("chosen", "others"),
    [({"experiments": ["a"]}, "experiment = 'b'"), ({"metrics": ["load"]}, "metric = 'total'")],
    ids=["an experiment", "a metric"],
)
def test_a_partial_run_leaves_the_others_results_as_they_were(chosen, others):
    story = Story(QuickPipeline()).arrive(12).run()
    cdf, outside = (
        rows_of(story, "conq_cdf", others),
        story.health("not_exposed", experiment="b", metric="total"),
    )
    story.arrive(14).run(**chosen)
    assert rows_of(story, "conq_cdf", others) == cdf
    assert story.health("not_exposed", experiment="b", metric="total") == outside
    story.run().assert_true()


def test_results_that_a_partial_run_leaves_behind_keep_their_date():
    story = Story(QuickPipeline()).arrive(12).run().arrive(14).run(experiments=["a"])
    result = conq_sql.infer(story.pipeline.table("conq_cdf"))
    effects = stored_tables(result)["conq_effects"]
    dates = set(zip(effects["experiment"], effects["as_of"], strict=True))
    assert dates == {("a", "2024-05-14"), ("b", "2024-05-12")}
    assert "Metric 'load' in experiment 'b' is counted only up to 2024-05-12." in " ".join(result.notes)


def test_a_partial_run_whose_results_would_mix_definitions_is_refused_before_it_writes():
    story = Story(QuickPipeline()).arrive(12).run(only="history").change({"where": "ms > 50"})
    story.refused("under an earlier definition", experiments=["a"])
    story.run(only="history", experiments=["a"]).refused("under an earlier definition", only="results")
    story.run(experiments=["b"]).assert_true()


def test_a_partial_run_can_load_the_metric_that_changed():
    story = Story(QuickPipeline(), OWN_ARMS).arrive(12).run(only="history")
    story.change({"where": "ms > 50"}).run(metrics=["load"]).assert_true()


def test_a_run_is_all_or_nothing_wherever_it_is_killed(story):
    """Every statement lands by itself, as on Trino or Databricks, and none reads what another deleted."""
    before, outcomes = story.pipeline.table("conq_sketch"), []
    for number in itertools.takewhile(lambda number: story.is_killed_at(number), itertools.count()):
        outcomes.append(story.pipeline.table("conq_sketch"))
        assert number < 20
    after = story.pipeline.table("conq_sketch")
    assert {outcome == after for outcome in outcomes} == {True, False}
    assert all(outcome in (before, after) for outcome in outcomes)

    story.run().assert_true()
    in_force = "select sum(stored_rows) from (from conq_manifest where kind = 'day' and part = 'events' {})"
    latest = "qualify run_id = max(run_id) over (partition by metric, experiment, event_day)"
    assert story.pipeline.value("select count(*) from conq_sketch_history") == story.pipeline.value(
        in_force.format(latest)
    )


@pytest.mark.parametrize("number", range(7))
def test_a_whole_run_between_two_statements_of_another(story, number):
    warehouse, writes = story.pipeline.warehouse, itertools.count()
    other = ModelRunner(warehouse, name="other")

    def interrupt(_):
        if next(writes) == number:
            other.build(VARS | {"conq_run": {"metrics": ["total"]}}, skipped=["conq_cdf", "conq_health"])

    warehouse.before_write = interrupt
    try:
        story.run(only="history")
    except Refused as refusal:
        assert "Another run" in str(refusal)  # noqa: PT017
        story.run(only="history", metrics=["load"])
    story.run(only="results").assert_true()


@pytest.mark.parametrize("table", HISTORY)
def test_a_dropped_table_is_noticed(story, table):
    story.pipeline.warehouse.write(f"drop table {table} cascade")
    story.refused(f"{table} is empty or missing")


def test_a_newer_format_is_refused(story):
    story.pipeline.warehouse.write("update conq_manifest set format_version = format_version + 1")
    story.refused("newer conq")


def test_dbts_own_flags_and_configs(tmp_path):
    story = expired_story(DbtPipeline(tmp_path))
    project, stored = story.pipeline.project, story.pipeline.stored()
    story.run(empty=True)
    assert story.pipeline.stored() == stored
    story.run(full_refresh=True).assert_true()

    def configure(**config):
        project.write("dbt_project.yml", {"name": "shop", "profile": "shop", "vars": VARS, "models": config})

    for strategy in ("append", "delete+insert"):
        configure(**{"+incremental_strategy": strategy, "+unique_key": "metric", "+full_refresh": True})
        story.arrive(22).run().assert_true()

    story.arrive(24)
    assert list(project.dbt("run", "--select", "conq_sketch")) == ["conq_sketch"]
    story.run(only="results").assert_true()
