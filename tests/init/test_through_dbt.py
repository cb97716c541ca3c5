"""`conq init` on real dbt projects. Its block, pasted as it is, builds and gives effects."""

import shutil

import pytest
import yaml

from tests.init.tables import GA4, ODD, ROWS, SNOWPLOW
from tests.support.command import conq
from tests.support.dbt_project import ROOT, DbtProject
from tests.support.example import copy_example

EVENTS = f"select u as user_id, arm, seen, ms as load_ms from {ROWS}"


@pytest.fixture
def project(tmp_path):
    project = DbtProject(tmp_path)
    project.write("dbt_project.yml", "name: shop\nprofile: shop\n")
    return project


def init(project, *flags):
    return conq("init", "--project-dir", project.folder, *flags)


def files_of(project):
    return {path: path.is_file() and path.read_bytes() for path in project.folder.rglob("*")}


def effects_with(project, block):
    project.write("dbt_project.yml", f"name: shop\nprofile: shop\n{block}")
    project.dbt("build")
    assert conq("infer", "--project-dir", project.folder).exit_code == 0
    return project.sql("from conq_effects where dimension = 'overall' and quantile = 0.5 order by metric")


def test_it_reads_a_source_and_changes_nothing(project, monkeypatch):
    monkeypatch.delenv("DO_NOT_TRACK")
    project.sql(f"create table events as {EVENTS}")
    before = files_of(project)
    ran = init(project, "--events", "raw.events", "--target", "test")
    [metric] = yaml.safe_load(ran.stdout)["vars"]["conq_metrics"]
    assert [metric[key] for key in ("source", "unit", "variant")] == [["raw", "events"], "user_id", "arm"]
    assert files_of(project) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "events"),
    [
        (GA4, {"cls": 400, "lcp": 800}),
        (SNOWPLOW, {"lcp": 1200}),
        (ODD, {"größe_bytes": 1200, "load_ms_x": 1200}),
    ],
    ids=["GA4", "Snowplow", "odd names"],
)
def test_the_block_runs(project, table, events):
    project.sql(f"create table events as {table}")
    rows = effects_with(project, init(project, "--events", "raw.events").stdout)
    assert {row["metric"]: row["control_events"] for row in rows} == events


@pytest.mark.slow
def test_a_source_that_is_a_file_with_its_times_as_text(project):
    file = project.folder / "events.parquet"
    project.sql(f"copy (select * replace (seen::varchar as seen) from ({EVENTS})) to '{file}'")
    project.database.unlink()
    table = {"name": "events", "config": {"meta": {"external_location": str(file)}}}
    project.write("models/sources.yml", {"version": 2, "sources": [{"name": "raw", "tables": [table]}]})
    block = init(project, "--events", "events").stdout
    assert not project.database.exists()
    assert [row["control_events"] for row in effects_with(project, block)] == [1200]


@pytest.mark.slow
def test_the_example_shop_gets_the_keys_that_it_has(tmp_path):
    project = DbtProject(tmp_path)
    shop = copy_example(tmp_path / "example")
    for folder in ("models", "macros"):
        shutil.copytree(shop / folder, tmp_path / folder, dirs_exist_ok=True)
    project.configure(days=14)
    project.dbt("run", "--select", "+page_loads", "+exposures")
    ran = init(project, "--events", "page_loads", "--exposures", "exposures")
    found, own = (
        yaml.safe_load(text)["vars"] for text in (ran.stdout, (shop / "dbt_project.yml").read_text())
    )
    assert found["conq_exposures"] == own["conq_exposures"] | {"by": ["device", "os"]}
    del own["conq_metrics"][0]["cuped_days"]
    assert found["conq_metrics"] == [own["conq_metrics"][0] | {"by": ["network"]}]
    assert "# preload: {split: {control: 80, early: 20}}" in ran.stdout


@pytest.mark.slow
def test_each_mistake_has_its_next_step(project):
    def refusal(name):
        before = files_of(project)
        ran = init(project, "--events", name)
        assert (ran.exit_code, ran.stdout, files_of(project)) == (2, "", before)
        return ran.stderr

    project.write("models/page_loads.sql", EVENTS)
    project.write("models/inlined.sql", "{{ config(materialized='ephemeral') }} select 1 as one")
    assert "Run dbt build --select +page_loads first" in refusal("page_loads")
    assert "Did you mean 'page_loads'?" in refusal("page_load")
    assert "Check the source's database, schema and identifier" in refusal("raw.events")
    assert "is ephemeral" in refusal("inlined")

    package = project.folder / "dbt_packages" / "conq"
    package.unlink()
    assert "dbt deps" in refusal("page_loads")
    shutil.copytree(ROOT / "macros", package / "macros", ignore=shutil.ignore_patterns("survey_step.sql"))
    shutil.copy(ROOT / "dbt_project.yml", package)
    assert "Upgrade it, and run dbt deps" in refusal("page_loads")
    shutil.rmtree(package)
    (project.folder / "packages.yml").unlink()
    assert "Add it to packages.yml" in refusal("page_loads")
