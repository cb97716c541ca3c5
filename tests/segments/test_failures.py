"""In dbt, one metric's failure leaves the others their results, and nobody is shown old results as new."""

import numpy as np
import pandas as pd
import pytest

from conq_sql.project.connection import Project
from conq_sql.project.outdated import outdated_notes
from conq_sql.project.table_name import TableName
from conq_sql.project.url_warehouse import UrlWarehouse
from tests.history.pipelines import QuickPipeline
from tests.history.story import Story
from tests.support.command import conq
from tests.support.dbt_project import DbtFailure, DbtProject
from tests.support.events import assert_same_rows, clustered_events
from tests.support.history import METRIC, QUICK, day

pytestmark = pytest.mark.slow

EVENTS = clustered_events(users=600)
EVENTS["seen"] = day(0) + pd.to_timedelta(np.random.default_rng(0).uniform(0, 6, len(EVENTS)), "D").round("s")
EVENTS = EVENTS.assign(size=EVENTS.ms * 2, request=EVENTS.index, a=EVENTS.index % 50, b=EVENTS.index // 50)
SHARED = METRIC | {"variant": "variant", "better": "lower"}


def variables(**keys):
    rules = {"guardrails": [{"metric": name, "quantile": 0.5, "margin": 50} for name in ("ms", "size")]}
    metrics = [SHARED | {"name": "size", "value": "size"} | keys, SHARED | {"name": "ms"}]
    return {"conq_metrics": metrics, "conq_settings": QUICK, "conq_experiments": {"*": rules}}


def counted(rows):
    return pd.DataFrame(rows).query("dimension == 'overall'").groupby("metric").events.sum().to_dict()


def test_a_column_that_vanishes_fails_the_run_last_and_its_metric_catches_up(tmp_path):
    project, early = DbtProject(tmp_path), EVENTS[EVENTS.seen < day(3)]
    sources = [{name: own[name] for name in own if name != "model"} for own in variables()["conq_metrics"]]
    project.configure(
        **variables() | {"conq_metrics": [own | {"source": ["raw", "events"]} for own in sources]}
    )
    project.load(events=early)
    project.dbt("run")

    project.load(events=EVENTS.drop(columns="size"))
    with pytest.raises(DbtFailure, match=r"Metric 'size' cannot be read\. There is no column 'size'"):
        project.dbt("run")
    assert counted(project.table("conq_cdf")) == {"ms": len(EVENTS)}
    ran = conq("infer", "--project-dir", tmp_path, "--fail-on-inconclusive")
    assert (ran.exit_code, project.table("conq_decisions")[0]["verdict"]) == (3, "check_health")
    assert "size: this metric failed in the last dbt run" in ran.stderr
    assert "out of date" not in ran.stderr

    # A failure in the warehouse stops the load, so the results are the old ones.
    project.load(events=EVENTS.assign(size="large"))
    with pytest.raises(DbtFailure):
        project.dbt("run")
    assert "These results are out of date" in conq("infer", "--project-dir", tmp_path).stderr

    project.load(events=EVENTS)
    project.dbt("run")
    assert counted(project.table("conq_cdf")) == {"ms": len(EVENTS), "size": len(EVENTS)}
    ran = conq("infer", "--project-dir", tmp_path, "--fail-on-inconclusive")
    assert (ran.exit_code, "out of date" in ran.stderr, "failed" in ran.stderr) == (0, False, False)


def test_a_run_that_dies_after_loading_leaves_the_results_marked_as_out_of_date():
    story = Story(QuickPipeline()).arrive(3).run(only="history")
    story.pipeline.warehouse.write("create table conq_cdf as select 1 as of_an_earlier_run")
    warehouse = UrlWarehouse(story.pipeline.warehouse.connection, "duckdb")
    project = Project(warehouse, {"conq_cdf": TableName(("conq_cdf",))}, {})
    story.run(only="history")
    assert not outdated_notes(project)
    story.arrive(4).run(only="history")
    [note] = outdated_notes(project)
    assert "UTC loaded new data, and was stopped or is still running." in note


def story_of(**keys):
    story = Story(QuickPipeline(), variables(**keys))
    story.events = EVENTS
    return story


def test_an_id_leaves_out_its_metric_and_keeps_its_stored_days():
    story = story_of().arrive(3).run()
    stored = story.pipeline.rows("from conq_sketch_history where metric = 'size' order by all")
    story.change({"by": "request"}).arrive(6).run()
    assert counted(story.pipeline.table("conq_cdf")) == {"ms": len(EVENTS)}
    assert "Metric 'size' cannot be broken down by 'request'" in story.details("failed_metric")
    assert_same_rows(story.pipeline.rows("from conq_sketch_history where metric = 'size'"), stored)
    story.refused("looks like an id", prune=True)


def test_too_many_strata_withhold_only_their_metric():
    story = story_of(stratify_by=["a", "b"]).arrive(6).run()
    assert counted(story.pipeline.table("conq_cdf")) == {"ms": len(EVENTS)}
    with pytest.raises(
        Exception, match=r"In metric 'size' of experiment 'default', there are more than 2000"
    ):
        story.pipeline.runner.renderer(story.variables).fail_for_metrics({"conq_health": "success"})
