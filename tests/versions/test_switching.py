"""One project gives the same rows on each version of dbt, and can switch between them with no reload."""

import datetime
import json

import pandas as pd
import pytest

from tests.health.cases import local_midnights
from tests.history.pipelines import VIEWS, Refused
from tests.history.story import EVENTS, EXPOSED, LOAD, OWN_ARMS, TOTAL, Story
from tests.support.events import amount, assert_same_rows
from tests.support.history import EXPOSURES, QUICK, day
from tests.support.releases import checkout
from tests.versions.commands import ENVIRONMENTS, AnyDbt

# It has what dbt 2 reads or spells its own way: dates, small floats, quotes, capitals and accents.
TRACKED = {"time": "seen_us", "partition": "dt", "since": datetime.date(2024, 4, 1), "unit_type": "user"}
VARIABLES = {
    "conq_exposures": [
        EXPOSURES | {"unit_type": "user", "by": "plan"},
        EXPOSURES | {"unit_type": "device", "unit": "device_id"},
    ],
    "conq_metrics": [
        LOAD | TRACKED | {"thresholds": [0.00001, 200], "cuped_days": 2, "better": "lower"},
        TOTAL | TRACKED | {"name": "it's é", "where": "device <> 'Phone'"},
        TOTAL | {"name": "Taps", "unit": "context.device_id", "unit_type": "device"},
    ],
    "conq_experiments": {"*": {"unit_type": "user"}, "b": {"end": datetime.date(2024, 5, 28)}},
    "conq_experiments_from": {"source": ["raw", "other"]},
    "conq_settings": QUICK | {"variance": "bootstrap", "quantiles": "0.2:0.9:0.1", "health_tests": "warn"},
}
REGISTRY = [
    {"experiment": "a", "start": day(14), "planned_days": 9, "primary": "metric: load, quantile: 0.5"},
    {"experiment": "b", "unit_type": "device", "split": json.dumps({"control": 1, "treatment": 1})},
    {"experiment": "c", "split": "{a: ["},
]
TABLES = (*VIEWS, "conq_weights", "conq_cdf", "conq_health")


def story_on(pipeline):
    story = Story(pipeline, VARIABLES)
    story.events = EVENTS.assign(
        seen_us=EVENTS.seen.dt.as_unit("us").astype("int64"),
        dt=EVENTS.seen.dt.strftime("%Y%m%d"),
        context=[{"device_id": user + 1} for user in EVENTS.user_id],
    )
    story.exposures = EXPOSED.assign(device_id=EXPOSED.user_id)
    pipeline.load(other=pd.DataFrame(REGISTRY))
    return story


def assert_only_the_lookback_was_read(pipeline, first_day):
    assert "reads all days" not in pipeline.log
    assert f"reads the days from {day(first_day).date()} of source raw.events" in pipeline.log


@pytest.fixture(scope="module")
def second_day(tmp_path_factory):
    """By version, a copy of a project that dbt 2 began, after one more day."""
    first = story_on(AnyDbt(tmp_path_factory.mktemp("first"), "2")).arrive(16).run()
    return {
        version: story_on(AnyDbt(tmp_path_factory.mktemp("copy"), version, first.pipeline))
        .arrive(17, expired=9)
        .run()
        for version in ENVIRONMENTS
    }


@pytest.mark.parametrize("version", ["1.12", "2"])
def test_the_same_rows(second_day, version):
    found, expected = second_day[version].pipeline, second_day["1.11"].pipeline
    for pipeline in (found, expected):
        assert_only_the_lookback_was_read(pipeline, 12)
    assert {row["metric"] for row in found.table("conq_cdf")} == {"load", "it's é", "Taps"}
    assert "each arm's share" in second_day[version].details("stopped_experiment")
    for name in TABLES:
        assert_same_rows(found.table(name), expected.table(name))
    days = "select * exclude (basis) from conq_timeline_cdf"
    assert_same_rows(found.rows(days), expected.rows(days))


def test_dbt_2_goes_on_from_dbt_1(second_day, tmp_path):
    story = story_on(AnyDbt(tmp_path, "2", second_day["1.12"].pipeline)).arrive(18, expired=12)
    story.pipeline.project.configure(**VARIABLES)
    assert "nothing is written" in story.pipeline.command("dbt", "run-operation", "conq.preview_run")
    assert_only_the_lookback_was_read(story.run(only="history").pipeline, 13)
    assert story.pipeline.value("select min(event_day) from conq_unit_days") == day(2).date()

    stored = story.pipeline.stored()
    story.pipeline.run(VARIABLES, "--empty", only="history")
    assert story.pipeline.stored() == stored
    story.variables["conq_metrics"][2]["where"] = "ms > 1"
    story.refused("conq: The configuration has changed", only="history")
    story.pipeline.command(
        "dbt", "run-operation", "conq.erase_units", "--args", "{units: [5], unit_type: user}"
    )
    assert {row["experiment"] for row in story.pipeline.rows("from conq_units where unit = '5'")} == {"b"}


def test_the_url_route_fills_the_result_tables_under_dbt_2(second_day):
    found, expected = second_day["2"].pipeline, second_day["1.12"].pipeline
    assert found.table("conq_effects") == []
    found.command("conq", "infer", "--url", f"duckdb:///{found.project.database}")
    expected.command("conq", "infer", "--project-dir", ".")
    found.project.write("models/own.sql", "select * from {{ ref('conq', 'conq_effects') }}")
    found.command("dbt", "run", "--full-refresh", "--select", "conq_effects+")
    assert_same_rows(found.table("own"), expected.table("conq_effects"))
    for name in ("conq_means", "conq_timeline", "conq_decisions"):
        assert_same_rows(found.table(name), expected.table(name))


def test_dbt_2_warns_of_local_midnights_and_changes_the_zone(tmp_path):
    columns = {"unit": "user", "time": "t"}
    variables = {
        "conq_metrics": [{"source": ["raw", "events"], "value": "x", "cuped_days": 2, **columns}],
        "conq_exposures": {"source": ["raw", "exposures"], "variant": "arm", **columns},
        "conq_experiments": {"*": {"match_by_day": True, "window_days": 3}},
        "conq_settings": QUICK,
    }
    pipeline = AnyDbt(tmp_path, "2")
    events, exposures = local_midnights("America/New_York", "22h")
    pipeline.load(events=events, exposures=exposures)
    pipeline.run(variables)
    assert amount(pipeline.table("conq_health"), "local_midnights")

    variables["conq_settings"] = QUICK | {"time_zone": "America/New_York"}
    pipeline.load(events=events[events.t >= "2024-03-10"])
    with pytest.raises(Refused, match=r"conq: The stored days are in the time zone UTC.*has lost rows of"):
        pipeline.run(variables, "--full-refresh", only="history")
    pipeline.load(events=events)
    pipeline.run(variables, "--full-refresh")
    health = pipeline.table("conq_health")
    assert (amount(health, "local_midnights"), amount(health, "events")) == (0, 3 * len(exposures))


def test_dbt_2_upgrades_the_first_release(tmp_path):
    variables = OWN_ARMS | {
        "conq_metrics": [OWN_ARMS["conq_metrics"][0] | {"since": datetime.date(2024, 4, 1)}]
    }
    pipeline = AnyDbt(tmp_path / "project", "1.11", release=checkout("0.1.0", tmp_path / "release"))
    story = Story(pipeline, variables).arrive(20).run(only="history").arrive(21, expired=12)
    pipeline.upgrade()
    pipeline.version = "2"
    story.run().assert_true()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"conq_settings": {"digits": 9}}, "digits must be a whole number from 1 to 4"),
        (
            {"conq_settings": {"time_zone": "Asia/Tokio"}},
            "time_zone cannot be 'Asia/Tokio'. Did you mean 'Asia/Tokyo'",
        ),
        ({"conq_settings": {"quantiles": "half"}}, "quantiles cannot hold 'half'"),
        ({"conq_experiments": {"a": {"end": "2024-02-30"}}}, "The end of experiment 'a' must be a date"),
        ({"conq_metrics": ["ms"]}, "metric 1 must be a mapping"),
        (
            {"conq_metrics": [{"model": "fleeting", "unit": "id"}]},
            "The model fleeting in metric 1 is ephemeral",
        ),
    ],
)
def test_a_mistake_gets_conqs_own_message_on_dbt_2(tmp_path, changes, words):
    story = Story(AnyDbt(tmp_path, "2"), OWN_ARMS | changes).arrive(2)
    story.pipeline.project.write(
        "models/fleeting.sql", "{{ config(materialized='ephemeral') }} select 1 as id"
    )
    with pytest.raises(Refused, match=f"conq: {words}"):
        story.run(only="history")
