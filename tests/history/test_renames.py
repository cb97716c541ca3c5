"""A renamed experiment or variant keeps its stored days, also those whose raw rows have expired."""

import itertools

import pytest

import conq_sql
from tests.history.pipelines import QuickPipeline
from tests.history.story import EVENTS, OWN_ARMS, VARS, Story, expired_story
from tests.support.history import day

pytestmark = pytest.mark.slow

NEW = {"test": {"a": "alpha"}, "variant": {"treatment": "new"}}
KEYS = {"alpha": {"renamed_from": "a"}, "*": {"renamed_variants": {"treatment": "new"}}}
NAMES = ("alpha", "b")
ROUTES = pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])


def rename(story, labels=NEW):
    """The source has the new labels in all of its rows."""
    story.events, story.exposures = story.events.replace(labels), story.exposures.replace(labels)
    return story.arrive(story.days, exposures_expired=story.expired)


def assert_whole(story):
    story.assert_true(experiments=NAMES)
    assert story.health("stale_units") == story.health("days_missing") == 0
    for table in ("conq_sketch_history", "conq_unit_days_history", "conq_exposures_history"):
        assert not story.pipeline.rows(f"from {table} where experiment = 'a' or variant = 'treatment'")


@ROUTES
def test_both_keep_their_days_and_the_keys_can_stay(variables):
    story = expired_story(QuickPipeline(), variables).run()
    assert_whole(rename(story).change(conq_experiments=KEYS).run())
    story.pipeline.runner.log.clear()
    assert_whole(story.arrive(22).run())
    assert not [line for line in story.pipeline.runner.log if "stored days of" in line]


@ROUTES
def test_the_source_may_keep_the_old_labels_in_its_old_rows(variables):
    story = expired_story(QuickPipeline(), variables)
    events, exposures = story.events, story.exposures
    story.events = events.mask(events.seen > day(19, 12), events.replace(NEW))
    story.exposures = exposures.mask(exposures.since > day(15), exposures.replace(NEW))
    story.change(conq_experiments=KEYS).arrive(23).run(rebuild=True)
    assert_whole(rename(story))


def test_a_variant_that_was_split_in_two_is_noticed_and_joined_again(story):
    labels = {"variant": NEW["variant"]}
    story.events, story.exposures = story.events.replace(labels), story.exposures.replace(labels)
    story.arrive(21).run(rebuild=True)
    assert "renamed_variants" in story.details("stale_units")
    story.change(conq_experiments=dict.fromkeys("ab", KEYS["*"])).run().assert_true()
    assert story.health("stale_units") == 0


def test_an_experiment_that_began_afresh_needs_the_users_word(story):
    rename(story).change(conq_experiments={"*": KEYS["*"]}).run(only="history").change(conq_experiments=KEYS)
    story.refused("deletes the days stored under 'alpha'")
    assert_whole(story.run(only="history", allow_loss=True).run(rebuild=True))


def test_days_that_one_run_read_under_two_names_add_up():
    story = expired_story(QuickPipeline(), OWN_ARMS)
    story.events = EVENTS.mask(EVENTS.seen > day(19, 12), EVENTS.replace({"test": NEW["test"]}))
    story.arrive(28).run(only="history").arrive(29, expired=24).change(conq_experiments=KEYS).run()
    rename(story).assert_true(experiments=NAMES)


def test_days_that_two_runs_read_under_two_names_are_not_doubled():
    story = rename(expired_story(QuickPipeline(), OWN_ARMS), {"test": NEW["test"]})
    story.run(only="history", experiments=["alpha"], rebuild=True)
    story.change(conq_experiments={"alpha": KEYS["alpha"]}).refused("the earlier count of each day")
    story.run(allow_loss=True).assert_true(experiments=NAMES)


def test_a_preview_a_refusal_and_a_kill_change_nothing(story):
    before = story.pipeline.stored()
    rename(story).change(conq_experiments=KEYS).pipeline.operation("preview_run", story.variables)
    assert "conq: moves the stored days of experiment 'a' to 'alpha'" in story.pipeline.runner.log
    story.change({"where": "ms > 5"}).refused("Nothing was changed")
    assert story.pipeline.stored() == before

    story.change({"where": None})
    counted = "select sum(events) from conq_sketch where event_day < '2024-05-13'"
    expected = story.pipeline.value(counted)
    for _ in itertools.takewhile(story.is_killed_at, itertools.count()):
        assert story.pipeline.value(counted) == expected
    assert_whole(story.run())


def test_a_project_is_renamed_in_the_run_that_upgrades_it(release):
    story = Story(QuickPipeline(release)).arrive(20).run(only="history").arrive(21, expired=12)
    story.pipeline.upgrade()
    rename(story).change(conq_experiments=KEYS).run().assert_true(experiments=NAMES)


def test_a_registry_gives_the_keys(story):
    story.pipeline.warehouse.write(
        "create table other as from (values ('alpha', 'a', 'treatment=new'), "
        "('b', null, '{\"treatment\": \"new\"}')) as keys(experiment, renamed_from, renamed_variants)"
    )
    assert_whole(rename(story).change(conq_experiments_from={"source": ["raw", "other"]}).run())


@pytest.mark.parametrize(
    ("experiments", "words"),
    [
        ({"*": {"renamed_from": "a"}}, "belongs to one experiment"),
        ({"a": {}, "c": {"renamed_from": "a"}}, "still configured"),
        ({"c": {"renamed_from": "a"}, "d": {"renamed_from": "a"}}, "Both 'c' and 'd'"),
        ({"c": {"renamed_from": ["a", "b"]}}, "Give a single label"),
        ({"a": {"renamed_variants": "x"}}, "must map each old label"),
        ({"a": {"renamed_variants": {"x": "(all)"}}}, "Give a single label"),
        ({"a": {"renamed_variants": {"x": None}}}, "Give a single label"),
        ({"a": {"renamed_variants": {"x": "y", "y": "x"}}}, "both as an old label and as a new one"),
    ],
)
def test_a_mistake_is_refused(experiments, words):
    Story(QuickPipeline()).arrive(2).change(conq_experiments=experiments).refused(words)


def test_analyze_has_no_days_to_rename():
    columns = {"unit": "user_id", "variant": "variant", "value": "ms", "experiment": "test"}
    with pytest.raises(conq_sql.ConqError, match="this analysis stores no days"):
        conq_sql.analyze(EVENTS, **columns, experiments={"b": {"renamed_from": "c"}})
