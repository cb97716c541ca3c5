"""Other targets, schemas and dbt commands leave production's history alone."""

import shutil

import pytest

from tests.history.pipelines import HISTORY, DbtPipeline
from tests.history.story import VARS, expired_story
from tests.support.dbt_project import DbtFailure

pytestmark = pytest.mark.slow


def test_a_deferring_target_reads_the_history_and_never_writes_to_it(tmp_path):
    story = expired_story(DbtPipeline(tmp_path)).run()
    project, rows = story.pipeline.project, story.pipeline.rows
    production = {name: story.pipeline.table(name) for name in HISTORY}
    output = {"type": "duckdb", "path": str(project.database), "keep_open": False, "threads": 4}
    outputs = {"test": output, "dev": output | {"schema": "dev"}}
    project.write("profiles.yml", {"shop": {"target": "test", "outputs": outputs}})
    project.afresh("parse")
    shutil.copytree(tmp_path / "target", tmp_path / "state")
    deferring = ["--target", "dev", "--defer", "--state", str(tmp_path / "state")]

    project.afresh("run", "--select", "conq_cdf", *deferring)
    assert rows("from dev.conq_cdf order by all") == story.pipeline.table("conq_cdf")
    story.arrive(23)
    project.afresh("run", "--select", "conq_sketch", *deferring)
    assert rows("select count(distinct event_day) as days from dev.conq_sketch where events > 0") == [
        {"days": 11}
    ]

    project.sql("drop schema dev cascade")
    project.afresh(
        "clone", "--select", "conq_manifest", "--target", "dev", "--state", str(tmp_path / "state")
    )
    with pytest.raises(DbtFailure, match="is not a table"):
        project.afresh("run", "--select", "conq_manifest", "--target", "dev")
    assert {name: story.pipeline.table(name) for name in HISTORY} == production


def test_a_schema_and_docs_of_the_projects_own(tmp_path):
    story = expired_story(DbtPipeline(tmp_path))
    project = story.pipeline.project
    config = {"+schema": "tests", "+persist_docs": {"relation": True, "columns": True}}
    project.write(
        "dbt_project.yml", {"name": "shop", "profile": "shop", "vars": VARS, "models": {"conq": config}}
    )
    project.sql("create schema main_tests")
    for name in HISTORY:
        project.sql(f"create table main_tests.{name} as from {name}; drop table {name}")
    project.afresh("build", "--warn-error")
    project.afresh("docs", "generate")
    project.sql("create view conq_cdf as from main_tests.conq_cdf")
    story.assert_true()
    assert '"model.conq.conq_sketch_history"' in (tmp_path / "target" / "catalog.json").read_text()
