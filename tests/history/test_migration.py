"""Tables of format 1 are carried over by themselves, whole, and without raw events."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql.job.renderer import renderer_for
from tests.history.pipelines import DbtPipeline, QuickPipeline
from tests.history.story import OWN_ARMS, TOTAL, VARS, Story, expired_story
from tests.history.truth import assert_results_are_true
from tests.support.events import assert_same_rows
from tests.support.history import EXPOSURES, METRIC, day

pytestmark = pytest.mark.slow


@pytest.fixture
def story(release):
    story = expired_story(QuickPipeline(release), VARS | {"conq_exposures": EXPOSURES | {"by": "plan"}})
    story.pipeline.upgrade()
    return story


def test_it_needs_no_raw_rows(story):
    released = {name: story.pipeline.table(name) for name in ("conq_units", "conq_unit_days", "conq_sketch")}
    story.arrive(20, expired=20, exposures_expired=20).run().assert_true()
    assert story.health("stale_units") == 0
    for name, rows in released.items():
        assert story.pipeline.kind_of(name) == "view"
        today = [{column: row[column] for column in rows[0]} for row in story.pipeline.table(name)]
        assert today == [row for row in rows if row.get("kind") != "ledger"]


def test_exposures_that_expired_in_the_middle_of_a_day_are_kept(story):
    repeats = story.exposures.assign(since=story.exposures.since.dt.ceil("D") - pd.Timedelta(seconds=1))
    story.exposures = pd.concat([story.exposures, repeats])
    story.arrive(21, exposures_expired=12.6).run().assert_true()


def test_it_survives_being_killed_at_every_statement(release):
    story = expired_story(QuickPipeline(release))
    story.pipeline.upgrade()
    story.pipeline.unchecked = ("conq_weights", "conq_health")
    story.arrive(20)
    for number in itertools.takewhile(lambda number: story.is_killed_at(number), itertools.count(1)):
        story.run(only="results").assert_true()
        assert number < 30
    story.arrive(22).run().assert_true()


def test_results_and_empty_runs_come_before_it_without_harm(story):
    stored = story.pipeline.stored()
    story.run(empty=True).arrive(20).run(only="results").assert_true()
    assert story.pipeline.stored() == stored


@pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])
def test_harmless_changes_can_come_with_the_upgrade(release, variables):
    story = expired_story(QuickPipeline(release), variables)
    story.pipeline.upgrade()
    story.change({"name": "latency", "by": ["device"], "drop_zeros": False})
    story.change(conq_experiments={"a": {"end": "2024-05-09"}}).run(full_refresh=True).assert_true()


def test_a_harmful_change_is_refused_before_it(story):
    story.change({"where": "ms > 50"}).refused("12 days from 2024-05-01")
    assert story.pipeline.kind_of("conq_sketch") == "table"


def test_days_whose_ledger_was_lost_can_be_kept(story):
    story.pipeline.warehouse.write("delete from conq_sketch where event_day = '1970-01-01'")
    story.change(conq_exposures=EXPOSURES).refused("keep_sealed")
    story.run(keep_sealed=True).assert_true()


def test_undated_rows_of_format_1_are_replaced_only_if_the_source_still_has_them(release):
    story = Story(QuickPipeline(release), VARS | {"conq_exposures": EXPOSURES | {"time": None}})
    story.exposures = story.exposures.assign(since=day(0))
    story.arrive(20).run(only="history").pipeline.upgrade()
    story.arrive(21, expired=12).refused("the rows without a time")
    story.arrive(21, expired=0).run().assert_true()


def test_a_return_to_the_release_and_a_second_upgrade(release, tmp_path):
    story = expired_story(DbtPipeline(tmp_path)).run(only="history")
    story.pipeline.project.install(release)
    story.arrive(26).run(only="history").pipeline.upgrade()
    story.arrive(27, expired=24).refused("an earlier version of conq after this project was upgraded")
    story.arrive(27, expired=15).run().assert_true()


FROZEN = Path(__file__).with_name("format_1")
NUMBERS, USERS = np.arange(320), np.arange(40)
EVENTS = pd.DataFrame(
    {"user_id": NUMBERS % 41, "seen": day(NUMBERS // 40, 12), "ms": 50 + NUMBERS * 37 % 400, "device": ""}
)
EXPOSED = pd.DataFrame(
    {"test": "a", "user_id": USERS, "variant": (USERS % 2).astype(str), "since": day(USERS % 3)}
)


def test_the_frozen_tables_go_on_although_their_first_events_are_gone():
    """The files in format_1/ are never made again."""
    pipeline = QuickPipeline()
    pipeline.load(events=EVENTS[EVENTS.seen >= day(3)], exposures=EXPOSED)
    for table in ("conq_sketch", "conq_unit_days"):
        pipeline.warehouse.write(f"create table {table} as from '{FROZEN / table}.parquet'")
    variables = {"conq_metrics": [METRIC | {"name": "ms"}, TOTAL], "conq_exposures": EXPOSURES}
    variables["conq_settings"] = {"control": 0, "digits": 2, "buckets": 100, "variance": "linearized"}
    pipeline.run(variables)
    assert_results_are_true(pipeline, EVENTS, EXPOSED, variables, experiments=["a"])


def test_a_frozen_cdf_gives_the_effects_of_its_events():
    options = {"unit": "user_id", "variant": "variant", "experiment": "test", "control": 0}
    fresh = conq_sql.analyze(
        EVENTS[EVENTS.seen < day(7)],
        exposures=EXPOSED,
        time="seen",
        exposure_time="since",
        value=["ms", {"name": "total", "value": "ms", "per_unit": "sum"}],
        **options,
    )
    assert_same_rows(conq_sql.infer(FROZEN / "conq_cdf.parquet").to_dicts(), fresh.to_dicts())


def test_the_cdf_macro_merges_sketches_of_both_formats():
    pipeline, conq = QuickPipeline(), renderer_for()
    old = f"select * from '{FROZEN}/conq_sketch.parquet'"
    both = f"{old} union all select * replace (2 as format_version) from ({old})"
    alone, merged = (
        pipeline.value(f"select sum(events) from ({conq.cdf(one, variance='linearized')})")
        for one in (old, both)
    )
    assert merged == 2 * alone > 0
