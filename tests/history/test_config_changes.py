"""A change to the configuration keeps the days that the source has lost, or is refused."""

import pytest

from tests.history.pipelines import QuickPipeline
from tests.history.story import EVENTS, LOAD, OWN_ARMS, TOTAL, VARS, Story, expired_story
from tests.history.truth import true_cdf
from tests.support.history import EXPOSURES, QUICK, day

pytestmark = pytest.mark.slow


def test_spelling_the_same_thing_differently_changes_nothing():
    story = expired_story(QuickPipeline(), VARS | {"conq_metrics": [LOAD | {"where": "ms > 50"}, TOTAL]})
    story.change(
        {"by": ["device"], "drop_zeros": False, "value": None, "expression": "MS", "unit": "USER_ID"}
    )
    story.change({"where": "ms>50 ", "better": "lower"}).run().assert_true()
    assert "conq: reads the days from 2024-05-17 of source raw.events" in story.pipeline.runner.log


@pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])
def test_an_end_is_set_among_the_sealed_days_and_taken_back(variables):
    story = expired_story(QuickPipeline(), variables)
    story.change(conq_experiments={"a": {"end": "2024-05-08"}}).run().assert_true()
    events = story.arrived()[0]
    later = events[(events.seen >= day(8)) & ("conq_exposures" in variables or events.test == "a")]
    assert story.health("after_end", metric="load") == len(later)
    story.arrive(23).change(conq_experiments={}).run().assert_true()


def test_an_end_set_after_a_rollout_takes_back_its_second_arms():
    story = Story(QuickPipeline())
    rollout = story.exposures.query("test == 'a'").assign(variant="treatment", since=day(16))
    story.exposures = story.exposures.merge(rollout, how="outer")
    story.arrive(20).run(only="history").arrive(21, expired=12, exposures_expired=12)
    story.change(conq_experiments={"a": {"end": "2024-05-15"}}).run().assert_true()
    assert story.health("units_in_two_arms") == story.health("stale_units") == 0


def test_a_dimension_is_dropped_and_brought_back_while_the_source_has_the_days_between(story):
    story.change({"by": None}).run().assert_true()
    story.arrive(27).run(only="history").change({"by": "device"}).run().assert_true()


@pytest.mark.parametrize(
    "change",
    [
        {"metric": {"by": ["device", "variant"]}},
        {"metric": {"where": "ms > 50"}},
        {"conq_exposures": EXPOSURES | {"where": "test <> 'b' or plan = 'paid'"}},
        {"conq_exposures": EXPOSURES | {"by": "plan"}},
        {"conq_experiments": {"*": {"window_days": 3}}},
    ],
    ids=lambda change: str(next(iter(change.values())))[-30:],
)
def test_a_change_that_needs_sealed_days_is_refused_and_names_them(story, change):
    rows = true_cdf(EVENTS[EVENTS.seen < day(12)], story.exposures, VARS, LOAD | {"by": None}, "a")
    rows += true_cdf(EVENTS[EVENTS.seen < day(12)], story.exposures, VARS, LOAD | {"by": None}, "b")
    message = story.change(**change).refused("allow_loss: true")
    events = sum(row["events"] for row in rows)
    assert (
        f"metric 'load' in experiments 'a', 'b': 12 days from 2024-05-01 to 2024-05-12, with {events} events"
        in message
    )
    assert "keep_sealed" in message


def test_allow_loss_deletes_only_what_the_change_needs_and_health_says_so(story):
    story.change({"where": "ms > 50"}).run(allow_loss=True, full_refresh=True)
    assert story.stored_days() == 9
    assert [story.health("days_missing", experiment="a", metric=name) for name in ("load", "total")] == [
        12,
        0,
    ]
    assert (
        story.pipeline.value(
            "select min(event_day) from conq_sketch_history where metric = 'load' and events > 0"
        )
        == day(12).date()
    )
    story.arrive(22).run(full_refresh=True)
    assert story.health("days_missing", experiment="a") == 12
    story.change(conq_metrics=[TOTAL]).run().assert_true()


def test_a_rebuild_with_allow_loss_keeps_only_what_the_source_has(story):
    story.run(rebuild=True, allow_loss=True)
    story.events = EVENTS[EVENTS.seen >= day(12)]
    story.assert_true()


def test_keep_sealed_keeps_those_days_as_they_were_counted(story):
    story.change({"where": "ms > 100"}).run(keep_sealed=True).arrive(22).run(full_refresh=True)
    assert story.health("days_kept_as_stored", experiment="a") == 12
    events = story.arrived()[0]
    mixed = events[(events.seen < day(12)) | (events.ms > 100)]
    expected = sum(row["events"] for row in true_cdf(mixed, story.exposures, VARS, LOAD, "a"))
    assert (
        story.pipeline.value("select sum(events) from conq_cdf where experiment = 'a' and metric = 'load'")
        == expected
    )
    story.change({"where": None}).run().assert_true()
    assert story.health("days_kept_as_stored") == 0


def test_days_of_another_layout_cannot_be_kept(story):
    message = story.change({"per_unit": "max"}).refused("allow_loss", keep_sealed=True)
    assert "keep_sealed" not in message
    story.refused("Choose one", keep_sealed=True, allow_loss=True)


@pytest.mark.parametrize("keys", [{"renamed_from": "load"}, {}], ids=["said", "unsaid"])
def test_a_renamed_metric_keeps_its_days(story, keys):
    story.change({"name": "latency", **keys}).run().assert_true().arrive(22).run().assert_true()
    assert story.pipeline.value("select count(*) from conq_sketch_history where metric = 'load'") == 0


def test_the_old_definition_moves_to_a_new_name_and_the_new_one_starts_afresh(story):
    old = LOAD | {"name": "load_v1", "renamed_from": "load"}
    story.change(conq_metrics=[LOAD | {"where": "ms > 50"}, old, TOTAL]).run().arrive(22).run()
    assert (story.stored_days("load"), story.stored_days("load_v1")) == (10, 22)
    assert [story.health("days_missing", experiment="b", metric=name) for name in ("load", "load_v1")] == [
        10,
        0,
    ]
    story.change(conq_metrics=[old | {"renamed_from": None}, TOTAL]).run().assert_true()


def test_a_misspelt_earlier_name_is_refused(story):
    story.change({"name": "latency", "renamed_from": "laod", "where": "ms > 9"}).refused(
        "Did you mean 'load'"
    )


def test_a_rename_onto_stored_days_is_refused(story):
    story.change(conq_metrics=[TOTAL | {"renamed_from": "load"}]).refused("has stored days of its own")


def test_a_removed_metric_leaves_the_results_and_stays_until_it_is_pruned(story):
    story.change(conq_metrics=[TOTAL]).run(full_refresh=True).assert_true()
    story.arrive(23).change(conq_metrics=[LOAD, TOTAL]).run().assert_true()
    story.change(conq_metrics=[LOAD]).run(prune=True).assert_true()
    for table in ("conq_sketch_history", "conq_unit_days_history"):
        assert story.pipeline.rows(f"select distinct metric from {table}") == [{"metric": "load"}]


@pytest.mark.parametrize(("name", "value"), [("digits", 2), ("buckets", 30)])
def test_new_settings_need_a_full_refresh_that_loses_nothing(name, value):
    story = Story(QuickPipeline()).arrive(20).run(only="history")
    story.change(conq_settings=QUICK | {name: value}).refused(f"counted with {name} .*--full-refresh")
    story.refused(f"counted with {name}", rebuild=True, experiments=["a"])
    story.run(full_refresh=True).assert_true()
    story.arrive(21, expired=12).change(conq_settings=QUICK).refused("12 days", full_refresh=True)


@pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])
@pytest.mark.parametrize("is_set_late", [False, True], ids=["end known", "end set late"])
def test_an_end_cannot_move_past_days_that_expired_unread(variables, is_set_late):
    ended = {"*": {"end": "2024-05-08"}}
    story = Story(QuickPipeline(), variables | {"conq_experiments": {} if is_set_late else ended})
    story.arrive(12).run(only="history").change(conq_experiments=ended).run(only="history")
    story.arrive(25, expired=18).run(only="history").change(conq_experiments={"*": {"end": "2024-05-20"}})
    assert "'a', 'b' would lack 6 days from 2024-05-13 to 2024-05-18" in story.refused("keep_sealed")
    story.change(conq_experiments={"*": {"end": "2024-05-11"}}).run().assert_true()
    story.change(conq_experiments={}).refused("keep_sealed", full_refresh=True)
    story.run(keep_sealed=True).run()
    assert story.health("days_missing", experiment="a", metric="load") == 6
