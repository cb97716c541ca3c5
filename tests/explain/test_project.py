"""Searching a dbt project's raw events."""

import json

import pandas as pd
import pytest

import conq_sql
from tests.explain.cases import PAIR, QUICK, explain, exposures_of, named, numbers, page_loads, rollout_of
from tests.support.command import conq
from tests.support.dbt_project import DbtProject

pytestmark = pytest.mark.slow

EVENTS = page_loads()
LOADS = {
    "source": ["raw", "events"],
    "unit": "user_id",
    "time": "loaded_at",
    "value": "ms",
    "better": "lower",
}
EXPOSED = {"source": ["raw", "exposures"], "unit": "user_id", "variant": "variant", "time": "exposed_at"}
NUMBERS = ("control_value", "treatment_value", "pct_diff_low", "control_events")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """It has built nothing. Its events have two experiments, of which one has a renamed arm and an end."""
    project, exposures = DbtProject(tmp_path_factory.mktemp("project")), exposures_of(EVENTS)
    other = exposures.assign(
        test="other", variant=exposures["variant"].sample(frac=1, random_state=0).to_numpy()
    )
    project.load(
        events=EVENTS.drop(columns=["os", "variant"]),
        exposures=pd.concat([exposures.assign(test="cache").replace({"treatment": "old name"}), other]),
    )
    cache = {"end": "2026-03-09", "planned_days": 9, "renamed_variants": {"old name": "treatment"}}
    project.configure(
        conq_exposures=EXPOSED | {"experiment": "test"},
        conq_metrics=[
            LOADS | {"name": "broken", "value": "gone"},
            LOADS | {"name": "load", "cuped_days": 2},
            LOADS | {"name": "total", "per_unit": "sum"},
        ],
        conq_experiments={"cache": cache | {"primary": {"metric": "load", "quantile": 0.9}}},
        conq_settings=QUICK,
    )
    return project


def test_columns_that_were_never_stored_are_searched_by_the_projects_rules(project):
    found = conq_sql.explain(project_dir=project.folder, experiment="cache", metric="load", by=list(PAIR))
    timing = {"time": "loaded_at", "exposure_time": "exposed_at", "end": "2026-03-09"}
    expected = explain(EVENTS.drop(columns="os"), exposures=exposures_of(EVENTS), **timing)
    assert named(found) == [PAIR]
    assert numbers(found.to_dicts(), *NUMBERS) == pytest.approx(numbers(expected.to_dicts(), *NUMBERS))
    assert {row["experiment"] for row in found.to_dicts()} == {"cache"}
    assert ["without CUPED" in found.overall.notes[0], "a single search" in found.overall.notes[1]] == [
        True,
        True,
    ]
    assert sorted(row["name"] for row in project.sql("show tables")) == ["events", "exposures"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "--metric load --by os",
            "Say which experiment to search with experiment (--experiment). The choices are: cache, other.",
        ),
        ("--metric broken --experiment cache --by os", "Metric 'broken' cannot be read"),
        ("--metric total --experiment cache --by os", "cannot search a metric with per_unit"),
        ("--metric load --experiment cache --by netwrok", "Did you mean 'network'?"),
    ],
)
def test_refusals(project, flags, message):
    ran = conq("explain", "--project-dir", project.folder, *flags.split())
    assert ran.exit_code == 2
    assert message in ran.stderr


def test_without_exposures_the_metrics_own_breakdowns_are_searched(tmp_path):
    project = DbtProject(tmp_path)
    project.load(events=pd.concat([EVENTS.assign(test=1), page_loads(500).assign(test=2, variant="alone")]))
    metric = LOADS | {"variant": "variant", "experiment": "test", "by": list(PAIR)}
    project.configure(conq_metrics=[metric], conq_settings=QUICK)
    ran = conq("explain", "--project-dir", tmp_path, "--experiment", "1")
    assert "One segment stands out: os = android and network = 3g" in ran.stdout
    assert "Warning" not in ran.stderr


def test_a_projects_report_can_have_the_search_and_be_markdown_or_json(tmp_path):
    project = DbtProject(tmp_path)
    project.load(events=EVENTS)
    project.configure(
        conq_metrics=[LOADS | {"variant": "variant"}],
        conq_experiments={"*": {"guardrails": {"quantile": 0.5, "margin": 50}}},
        conq_settings=QUICK,
    )
    project.dbt("run")
    conq("infer", "--project-dir", tmp_path)
    report = "report", "--project-dir", tmp_path
    markdown = conq(*report, "--format", "markdown", "--explain", "os", "--explain", "network").stdout
    assert markdown.startswith("### treatment vs control: Ship (no harm)")
    assert "One segment stands out: os = android and network = 3g" in markdown
    [entry] = json.loads(conq(*report, "--format", "scorecard").stdout)
    assert (entry["verdict"], entry["metrics"][0]["rules"][0]["state"]) == ("no_harm", "met")
    assert conq(*report, "--format", "scorecard", "--explain", "os").exit_code == 2


def test_a_rollout_follows_its_units(tmp_path):
    project, (exposures, keys) = DbtProject(tmp_path), rollout_of(EVENTS)
    project.load(events=EVENTS.drop(columns="os"), exposures=exposures)
    project.configure(
        conq_exposures=EXPOSED, conq_metrics=[LOADS], conq_experiments={"*": keys}, conq_settings=QUICK
    )
    found = conq_sql.explain(project_dir=tmp_path, by=list(PAIR))
    expected = explain(
        EVENTS.drop(columns="os"), exposures=exposures, time="loaded_at", exposure_time="exposed_at", **keys
    )
    assert numbers(found.to_dicts(), *NUMBERS) == pytest.approx(numbers(expected.to_dicts(), *NUMBERS))
