"""In a user's project: silent until configured, clear about mistakes, and able to fail a build."""

import pandas as pd
import pytest

from conq_sql.project.stored_effects import RESULT_TABLES
from tests.history.pipelines import HISTORY
from tests.support.dbt_project import DbtFailure, DbtProject
from tests.support.events import amount, clustered_events
from tests.support.model_runner import STEPS

METRIC = {"source": ["raw", "events"], "unit": "user_id", "variant": "variant", "value": "ms"}
EVENTS = clustered_events()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = DbtProject(tmp_path_factory.mktemp("configuration"))
    project.load(events=EVENTS)
    project.write("models/own.sql", "select 1 as one")
    return project


@pytest.mark.slow
def test_unconfigured_it_builds_nothing(project):
    project.configure()
    assert list(project.dbt("build", "--warn-error")) == ["own"]


@pytest.mark.slow
def test_a_mistake_does_not_break_the_users_own_models(project):
    project.configure(conq_metrics=["ms", {"modle": "x"}], conq_exposures="x", conq_settings=[1])
    assert list(project.dbt("run", "--select", "own", "--warn-error")) == ["own"]


@pytest.mark.slow
def test_mistakes_name_the_nearest_valid_name(project):
    project.configure(conq_metrics=[METRIC], conq_settings={"unit_checks": False})
    for variables, message in [
        (
            {"conq_metrics": [{**METRIC, "value": "mss"}]},
            "no column 'mss' in source raw.events. Did you mean 'ms'",
        ),
        ({"conq_metrics": [{**METRIC, "byy": "device"}]}, "Did you mean 'by'"),
        ({"conq_metrics": [{"modle": "own"}]}, "Did you mean 'model'"),
        ({"conq_metrics": [{**METRIC, "source": "events"}]}, r"source: \[SOURCE, TABLE\]"),
        ({"conq_metrics": [{**METRIC, "by": "ms"}]}, "looks like an id"),
        ({"conq_settings": {"unit_checks": False, "digts": 3}}, "Did you mean 'digits'"),
        ({"conq_experiments": {"default": {"splt": {}}}}, "Did you mean 'split'"),
        ({"conq_setting": {"digits": 3}}, "Did you mean conq_settings"),
        ({"conq_digits": 3}, "Did you mean digits in conq_settings"),
        ({"conq_run": {"metrics": ["mss"]}}, "Did you mean 'ms'"),
        ({"conq_run": {"as_of": "2026-01-01"}}, "Give the metric a time column"),
    ]:
        with pytest.raises(DbtFailure, match=message):
            project.dbt("run", "--select", "conq_sketch", **variables)
    assert set(project.dbt("build", "--warn-error")) == {
        "own",
        *HISTORY,
        "conq_sketch",
        "conq_timeline_cdf",
        "conq_weights",
        *STEPS,
        "conq_cdf",
        "conq_health",
        "conq_setup",
        *RESULT_TABLES,
    }


@pytest.mark.slow
def test_it_compiles_before_anything_is_built(tmp_path):
    project = DbtProject(tmp_path)
    project.write("models/loads.sql", "select 1 as user_id, 'a' as variant, 1 as ms, current_date as seen")
    metric = {"model": "loads", "unit": "user_id", "value": "ms", "time": "seen"}
    exposures = {"model": "loads", "unit": "user_id", "variant": "variant", "time": "seen"}
    project.configure(conq_metrics=[metric], conq_exposures=exposures)
    results = project.dbt("compile", "--warn-error")
    assert "model.shop.loads" in results["conq_sketch"].node.depends_on.nodes


@pytest.mark.slow
def test_tables_that_assign_units_differently_do_not_mix(project):
    project.load(other=EVENTS.assign(variant=(EVENTS.user_id % 4 < 2).map({True: "control", False: "b"})))
    project.configure(conq_metrics=[METRIC, {**METRIC, "name": "other", "source": ["raw", "other"]}])
    project.dbt("run", "--full-refresh", conq_experiments={"default": {}, "defualt": {"control": "b"}})
    health = project.table("conq_health")
    assert [row["experiment"] for row in health if row["status"] == "warn"] == ["defualt"]
    assert amount(health, "units_in_two_arms") == 0
    assert [amount(health, "units", metric=name) for name in ("ms", "other")] == [1000, 1000]


@pytest.mark.parametrize("severity", ["warn", "error"])
@pytest.mark.slow
def test_the_health_tests(project, severity):
    project.configure(
        conq_metrics=[METRIC], conq_settings={"health_tests": severity, "variance": "linearized"}
    )
    project.load(events=EVENTS)
    assert {str(result.status) for result in project.dbt("build", "--full-refresh").values()} == {
        "success",
        "pass",
    }

    lopsided = EVENTS[(EVENTS.variant == "control") | (EVENTS.user_id < 300)]
    project.load(
        events=pd.concat(
            [
                lopsided,
                EVENTS.head(1).assign(variant="idle"),
                EVENTS.tail(900).assign(variant="idle", ms=None),
            ]
        )
    )
    failing = ["sample_ratio", "units_in_one_arm", "few_rows_left_out", "arms_have_events"]
    failing += ["equal_loss", "equal_activity", "equal_participation"]
    if severity == "warn":
        warned = {name for name, result in project.dbt("build").items() if result.status == "warn"}
        assert warned == {f"conq_{name}" for name in failing}
    else:
        with pytest.raises(DbtFailure, match="conq_sample_ratio"):
            project.dbt("build")


@pytest.mark.slow
def test_an_ephemeral_model_is_refused_by_name(tmp_path):
    project = DbtProject(tmp_path)
    project.write("models/fleeting.sql", "{{ config(materialized='ephemeral') }} select 1 as id")
    project.configure(conq_metrics=[{"model": "fleeting", "unit": "id", "variant": "id", "value": "id"}])
    with pytest.raises(DbtFailure, match="conq: The model fleeting in metric 1 is ephemeral"):
        project.dbt("run", "--select", "+conq_manifest")


@pytest.mark.slow
def test_a_change_to_the_vars_modifies_the_models(tmp_path):
    project = DbtProject(tmp_path)
    project.configure(conq_metrics=[METRIC])
    project.afresh("parse", "--target-path", "state")
    selection = ["ls", "--select", "state:modified+", "--state", str(tmp_path / "state"), "--output", "name"]
    assert project.afresh(*selection).result == []
    project.configure(conq_metrics=[METRIC | {"value": "mss"}])
    assert {"conq_manifest", "conq_cdf"} <= set(project.afresh(*selection).result)
