"""A history keeps local days, and a change of its zone loses or doubles nothing."""

import itertools

import pandas as pd
import pytest

from tests.history.pipelines import QuickPipeline
from tests.history.story import LOAD, OWN_ARMS, VARS, Story, expired_story
from tests.history.truth import assert_results_are_true
from tests.support.history import day

pytestmark = pytest.mark.slow
TOKYO, HAWAII = "Asia/Tokyo", "Pacific/Honolulu"
BOUNDED = {"a": {"start": "2024-05-04", "end": "2024-05-15", "match_by_day": True, "window_days": 3}}
ONE_METRIC = VARS | {"conq_metrics": [LOAD], "conq_experiments": BOUNDED}
OTHER_ZONE = "The stored days are in the time zone"


def in_zone(story, zone, **settings):
    return story.change(conq_settings=story.variables["conq_settings"] | {"time_zone": zone} | settings)


def on_the_clock(times, zone):
    return times.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)


def assert_true(story, last_day="2100", lost_days=0):
    """Neither zone changes its clocks, so the truth is that of the times on their clocks."""
    zone = story.variables["conq_settings"].get("time_zone") or "UTC"
    events, exposures = story.arrived()
    events = events[events.seen >= day(lost_days)]
    events = events.assign(seen=on_the_clock(events.seen, zone))
    exposures = exposures.assign(since=on_the_clock(exposures.since, zone))
    over = pd.Timestamp(last_day) + pd.Timedelta(days=1)
    exposures = exposures[exposures.since < over] if "conq_exposures" in story.variables else None
    assert_results_are_true(story.pipeline, events[events.seen < over], exposures, story.variables)
    assert story.health("stale_units") == 0


def pre_events(story):
    return story.pipeline.value(
        "select sum(tally) from conq_sketch "
        "where kind = 'pre_exposure' and experiment = 'b' and dimension = 'overall'"
    )


def true_pre_events(story, zone):
    events, exposures = story.arrived()
    rows = events.dropna(subset="ms").merge(exposures[exposures.test == "b"], on="user_id")
    days = on_the_clock(rows.since, zone).dt.floor("D") - on_the_clock(rows.seen, zone).dt.floor("D")
    return days.dt.days.between(1, 2).sum()


class Sharded(QuickPipeline):
    """Times in microseconds, in the earliest shard allowed: that of the day before their UTC day."""

    def load(self, events, exposures):
        shard = (events.seen - pd.Timedelta(days=1)).dt.strftime("%Y%m%d")
        micros = (events.seen - pd.Timestamp(0)) // pd.Timedelta("1us")
        super().load(events=events.assign(shard=shard, seen=micros), exposures=exposures)


@pytest.mark.parametrize("zone", [TOKYO, HAWAII])
@pytest.mark.parametrize("sharded", [False, True])
def test_daily_runs_keep_every_hour_while_raw_days_expire(zone, sharded):
    story = in_zone(Story(Sharded() if sharded else QuickPipeline(), ONE_METRIC), zone, lookback_days=1)
    windows = {"b": {"window_days": 2, "complete_windows": True}}
    story.change({"partition": "shard"} if sharded else {}, conq_experiments=BOUNDED | windows)
    for days in (8, 9.3, 10.7):
        story.arrive(days, expired=days - 8).run(only="history")
    assert_true(story.arrive(13, expired=5, exposures_expired=5).run())
    if not sharded:
        assert_true(story.run(only="results", as_of="2024-05-09"), "2024-05-09")


@pytest.mark.parametrize("variables", [ONE_METRIC, OWN_ARMS], ids=["exposures", "own arms"])
def test_a_zone_is_set_changed_and_removed_by_a_rebuild(variables):
    story = Story(QuickPipeline(), variables).arrive(19).run(only="history")
    for days, zone in enumerate([TOKYO, HAWAII, None], 20):
        in_zone(story.arrive(days), zone).refused(f"{OTHER_ZONE}.*rebuild: true")
        story.run(rebuild=True, only="history")
        assert_true(story.arrive(days + 0.5).run())
    stored = "select count(distinct run_id) from conq_sketch_history where event_day = '2024-05-03'"
    assert story.pipeline.value(stored) == 1


def test_a_registry_gives_local_days_and_keeps_dates():
    registry = {"conq_experiments_from": {"source": ["raw", "other"]}, "conq_experiments": {}}
    story = in_zone(Story(QuickPipeline(), ONE_METRIC | registry), HAWAII)
    story.pipeline.load(other=pd.DataFrame({"experiment": ["a", "b"], "start": [day(4), day(4, 3)]}))
    story.arrive(9).run()
    starts = {"a": {"start": "2024-05-05"}, "b": {"start": "2024-05-04"}}
    assert_true(story.change(conq_experiments=starts))


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])
def test_today_is_the_local_one(zone):
    today = QuickPipeline().runner.renderer({}).project_today(zone)
    assert today == (pd.Timestamp.now(zone).tz_localize(None) - pd.Timestamp(0)).days


def test_nothing_but_a_whole_rebuild_changes_it():
    story = in_zone(Story(QuickPipeline(), ONE_METRIC).arrive(10).run(only="history"), TOKYO)
    for options in [{"only": "results"}, {"keep_sealed": True}, {"rebuild": True, "experiments": ["a"]}]:
        story.refused(OTHER_ZONE, **options)


def test_cuped_is_counted_again():
    story = Story(QuickPipeline(), ONE_METRIC | {"conq_experiments": {"*": {"match_by_day": True}}})
    in_zone(story, None, cuped_days=2).arrive(12).run(only="history")
    assert pre_events(story) == true_pre_events(story, "UTC") != true_pre_events(story, TOKYO)
    in_zone(story, TOKYO).run(only="history", full_refresh=True).arrive(15).run(only="history")
    assert pre_events(story) == true_pre_events(story, TOKYO)


def test_a_killed_change_leaves_the_old_days():
    story = Story(QuickPipeline(), ONE_METRIC).arrive(8).run(only="history")
    before = story.pipeline.table("conq_sketch")
    writes = itertools.count()

    def die(statement):
        if "'committed'" in statement and next(writes) == 0:
            raise KeyboardInterrupt

    story.pipeline.warehouse.before_write = die
    with pytest.raises(KeyboardInterrupt):
        in_zone(story, TOKYO).run(rebuild=True)
    assert story.pipeline.table("conq_sketch") == before
    assert_true(story.run(rebuild=True))


@pytest.mark.parametrize(
    ("expiry", "words"),
    [
        ({"expired": 6}, "metric 'load' in experiments 'a', 'b', where the source has lost rows"),
        ({"exposures_expired": 2}, "the exposures in experiment 'a', where the source has lost rows"),
    ],
)
def test_expired_days_refuse_it(expiry, words):
    story = in_zone(Story(QuickPipeline(), ONE_METRIC), HAWAII).arrive(12).run(only="history")
    in_zone(story.arrive(13, **expiry), TOKYO)
    for options in [{}, {"rebuild": True, "keep_sealed": True}, {"full_refresh": True}, {"allow_loss": True}]:
        story.refused(f"{OTHER_ZONE} {HAWAII}.*{words}", **options)
    assert_true(in_zone(story, HAWAII).run())


@pytest.mark.parametrize(("cuped_days", "harmless", "needed"), [(0, 6, 7), (2, 4, 5)])
def test_expiry_matters_from_the_day_before_the_first_one_counted(cuped_days, harmless, needed):
    story = Story(QuickPipeline(), ONE_METRIC | {"conq_experiments": {"*": {"start": "2024-05-08"}}})
    in_zone(story, None, cuped_days=cuped_days).arrive(14).run(only="history")
    in_zone(story, TOKYO).arrive(14, expired=needed).refused("has lost rows of", rebuild=True)
    story.arrive(14, expired=harmless).run(rebuild=True, only="history" if cuped_days else None)
    if not cuped_days:
        assert_true(story)


@pytest.mark.parametrize("variables", [ONE_METRIC, OWN_ARMS], ids=["exposures", "own arms"])
def test_allow_loss_counts_what_is_left_and_says_so(variables):
    story = in_zone(expired_story(QuickPipeline(), variables), TOKYO)
    assert_true(story.run(rebuild=True, allow_loss=True, only="history").arrive(22).run(), lost_days=12)
    assert story.health("days_missing", experiment="b", metric="load") >= 10


def test_days_that_are_no_longer_loaded_go_only_by_pruning():
    story = Story(QuickPipeline()).arrive(8).run(only="history").change(conq_metrics=[LOAD])
    story.exposures = story.exposures[story.exposures.test == "a"]
    message = in_zone(story.arrive(9), TOKYO).refused("prune: true", rebuild=True)
    assert "metric 'total' in experiments 'a', 'b', which conq no longer loads" in message
    assert "metric 'load' in experiment 'b', which conq no longer loads" in message
    assert_true(story.run(rebuild=True, prune=True))
    assert story.stored_days("total") == 0


@pytest.mark.parametrize("checkout", ["release", "format_2_release"])
def test_a_released_history_is_in_utc(checkout, request):
    story = Story(QuickPipeline(request.getfixturevalue(checkout))).arrive(12).run(only="history")
    story.pipeline.upgrade()
    in_zone(story, TOKYO).refused(f"{OTHER_ZONE} UTC")
    story.arrive(13, expired=3).refused("has lost rows", rebuild=True, keep_sealed=True)
    story.arrive(13, expired=0, exposures_expired=3).refused("the exposures", rebuild=True)
    assert_true(story.arrive(13, exposures_expired=0).run(rebuild=True))
