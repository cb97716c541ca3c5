"""A metric meets only the experiments that list it, and that are on its own kind of unit."""

import pandas as pd
import pytest

from tests.history.pipelines import QuickPipeline, Refused
from tests.history.story import EVENTS, EXPOSED, LOAD, OWN_ARMS, TOTAL, VARS, Story
from tests.history.truth import assert_cdf_is_true, true_cdf
from tests.support.history import EXPOSURES, day

# Devices have integer ids too, and the same ones as other users.
ON_DEVICES = EVENTS.assign(device_id=(EVENTS.user_id * 7 + 3) % 80)
DEVICES_EXPOSED = EXPOSED[EXPOSED.test == "b"].assign(test="d").rename(columns={"user_id": "device_id"})
USERS = EXPOSURES | {"unit_type": "user"}
DEVICES = EXPOSURES | {"source": ["raw", "other"], "unit": "device_id", "unit_type": "device", "by": "plan"}
USER_METRICS = [LOAD | {"unit_type": "user"}, TOTAL | {"unit_type": "user"}]
TAPS = TOTAL | {"name": "taps", "unit": "device_id", "unit_type": "device", "cuped_days": 2}
BOTH = {"conq_exposures": [USERS, DEVICES], "conq_metrics": [*USER_METRICS, TAPS]}


def pairs(story, table="conq_cdf"):
    rows = story.pipeline.rows(f"select distinct experiment, metric from {table}")
    return {f"{row['experiment']} {row['metric']}" for row in rows if "(all)" not in row.values()}


def assert_pair_is_true(story, experiment, metric):
    events, exposures = story.arrived()
    variables = story.variables | {"conq_exposures": USERS}
    if metric.get("unit_type") == "device":
        events = events.assign(user_id=events.device_id)
        exposures = DEVICES_EXPOSED[DEVICES_EXPOSED.since < day(story.days)]
        exposures, variables = (
            exposures.assign(user_id=exposures.device_id),
            variables | {"conq_exposures": DEVICES},
        )
    own_arms = "conq_exposures" not in story.variables
    expected = true_cdf(events, None if own_arms else exposures, variables, metric, experiment)
    assert expected
    where = f"experiment = '{experiment}' and metric = '{metric['name']}'"
    assert_cdf_is_true(story.pipeline.rows(f"select * from conq_cdf where {where}"), expected)


def device_story(variables=VARS | BOTH):
    story = Story(QuickPipeline(), variables)
    story.events = ON_DEVICES
    return story


def arrive(story, days, devices_from=0, **expiry):
    story.pipeline.load(
        other=DEVICES_EXPOSED[DEVICES_EXPOSED.since.between(day(devices_from), day(days), "left")]
    )
    return story.arrive(days, **expiry)


@pytest.mark.slow
def test_a_user_metric_is_never_joined_to_devices():
    story = arrive(device_story(), 20).run(only="history")
    # Each table has its own retention.
    arrive(story, 21, devices_from=9, expired=12).run()
    assert pairs(story) == pairs(story, "conq_health") == {"a load", "a total", "b load", "b total", "d taps"}
    assert pairs(story, "conq_sketch") == pairs(story)
    for experiment, metric in [("a", USER_METRICS[0]), ("b", USER_METRICS[1]), ("d", TAPS)]:
        assert_pair_is_true(story, experiment, metric)


@pytest.mark.slow
def test_a_table_can_be_added_in_front_and_removed_after_days_have_expired():
    story = arrive(device_story(VARS), 20).run(only="history")
    arrive(story, 21, expired=12, exposures_expired=5).change(
        **BOTH | {"conq_exposures": [DEVICES, USERS]}
    ).run()
    assert "d taps" in pairs(story)
    assert_pair_is_true(story, "a", USER_METRICS[0])

    story.change(conq_exposures=USERS, conq_metrics=USER_METRICS, conq_experiments={"d": {}})
    arrive(story, 22).run(keep_sealed=True)
    assert pairs(story) == pairs(story, "conq_health") == {"a load", "a total", "b load", "b total"}
    assert_pair_is_true(story, "b", USER_METRICS[1])


@pytest.mark.slow
def test_two_tables_of_one_unit_type_share_their_metrics(story):
    later = EXPOSED[EXPOSED.test == "b"].assign(test="c", since=day(15))
    story.pipeline.load(other=later)
    story.change(conq_exposures=[USERS | {"source": ["raw", "other"]}, USERS]).run().run()
    story.exposures = pd.concat([EXPOSED, later])
    story.variables["conq_exposures"] = USERS
    story.assert_true(experiments=("a", "b", "c"))


def test_one_table_with_both_ids_needs_each_experiments_unit_type():
    story = device_story(
        VARS | BOTH | {"conq_exposures": [USERS, DEVICES | {"source": ["raw", "exposures"]}]}
    )
    story.exposures = EXPOSED.assign(device_id=EXPOSED.user_id)
    story.arrive(8).refused("Experiment 'a' has units in several entries")
    story.change(conq_experiments={"*": {"unit_type": "user"}, "b": {"unit_type": "device"}}).run(
        only="history"
    )
    assert pairs(story, "conq_sketch") == {"a load", "a total", "b taps"}


def test_erasing_a_user_spares_the_device_with_the_same_id():
    story = arrive(device_story(), 25).run(only="history")
    with pytest.raises(Refused, match="give erase_units a unit_type: user or device"):
        story.pipeline.operation("erase_units", story.variables, units=[5])
    story.pipeline.operation("erase_units", story.variables, units=[5], unit_type="user")
    assert story.pipeline.rows("select experiment from conq_units where unit = '5'") == [{"experiment": "d"}]


@pytest.mark.parametrize(
    "variables", [VARS, pytest.param(OWN_ARMS, marks=pytest.mark.slow)], ids=["exposures", "own arms"]
)
def test_an_experiment_has_only_the_metrics_that_it_lists(variables):
    story = Story(QuickPipeline(), variables).change(
        conq_experiments={"*": {"metrics": ["load"]}, "b": {"metrics": "total"}}
    )
    story.arrive(20).run()
    assert pairs(story) == pairs(story, "conq_health") == {"a load", "b total"}
    assert_pair_is_true(story, "b", story.variables["conq_metrics"][1])


@pytest.mark.slow
def test_a_metric_that_is_dropped_keeps_its_days_and_catches_up(story):
    story.change(conq_experiments={"*": {"metrics": ["total"]}}).arrive(23).run()
    assert pairs(story) == {"a total", "b total"}
    assert story.details("unused_metric") == "no experiment has this metric"
    assert not story.pipeline.rows("select * from conq_health where measure = 'events' and amount = 0")
    story.change(conq_experiments={}).arrive(28).run().assert_true()

    story.change(conq_experiments={"a": {"metrics": ["total"]}}).run(only="history", prune=True)
    assert pairs(story, "conq_sketch") == {"a total", "b load", "b total"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"conq_exposures": []}, "list of exposures is empty"),
        ({"conq_exposures": [EXPOSURES, DEVICES]}, "Add the key 'unit_type' to entry 1"),
        ({"conq_exposures": [USERS, DEVICES | {"time": None}]}, "to every entry"),
        ({"conq_exposures": [USERS, USERS | {"unit_type": "device"}]}, "reads the same ids"),
        ({"conq_exposures": [USERS, DEVICES | {"unit_type": "user"}]}, "the same names in by"),
        ({"conq_exposures": EXPOSURES}, "no entry has a unit_type"),
        ({"conq_metrics": [LOAD]}, "give metric 'load' a unit_type: user or device"),
        ({"conq_metrics": [LOAD | {"unit_type": "users"}]}, "Did you mean 'user'"),
        ({"conq_experiments": {"a": {"metrics": ["lod"]}}}, "Did you mean 'load'"),
        ({"conq_experiments": {"a": {"metrics": ["load"], "unit_type": "device"}}}, "No metric is left"),
        (
            {
                "conq_experiments": {
                    "a": {"metrics": ["total"], "primary": {"metric": "load", "quantile": 0.5}}
                }
            },
            "primary of experiment 'a' cannot be 'load'",
        ),
    ],
)
def test_a_mistake_is_refused_before_anything_is_stored(changes, words):
    arrive(device_story(), 3).change(**changes).refused(words)
