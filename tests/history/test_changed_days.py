"""A run rewrites the days that have changed and no others, and stores what release 0.2.0 would."""

import os

import numpy as np
import pandas as pd
import pytest

from tests.history.pipelines import HISTORY, QuickPipeline
from tests.history.story import EVENTS, EXPOSED, LOAD, OWN_ARMS, TOTAL, VARS, Story
from tests.support.events import assert_same_rows
from tests.support.history import EXPOSURES, START, day

CUPED = VARS | {"conq_metrics": [LOAD | {"cuped_days": 2}, TOTAL]}
BOTH = pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])


def stored_story(variables=VARS, days=12):
    return Story(QuickPipeline(), variables).arrive(days).run(only="history")


def days_written(story, part="events", **options):
    """The days that a run puts into the manifest, by experiment."""
    story.run(only="history", **options)
    rows = story.pipeline.rows(f"""
        select experiment, list(distinct event_day order by event_day) as days from conq_manifest
        where kind = 'day' and part = '{part}' and metric not like '(pre%'
            and run_id = (select max(run_id) from conq_manifest where kind = 'committed')
        group by experiment
    """)
    return {row["experiment"]: [(date - START.date()).days for date in row["days"]] for row in rows}


def assert_equal_to_a_rebuild(story):
    views = ("conq_units", "conq_unit_days", "conq_sketch")
    before = [story.pipeline.table(name) for name in views]
    story.run(only="history", rebuild=True)
    for name, rows in zip(views, before, strict=True):
        assert_same_rows(rows, story.pipeline.table(name))


def restated(number):
    return EVENTS.assign(ms=EVENTS.ms.mask(EVENTS.seen.between(day(number), day(number + 1)), EVENTS.ms + 7))


@pytest.mark.parametrize("variables", [CUPED, OWN_ARMS], ids=["exposures", "own arms"])
def test_a_run_in_which_nothing_changed_only_commits(variables):
    story, writes = stored_story(variables), []
    story.pipeline.warehouse.before_write = writes.append
    story.run(only="history")
    assert [write.split()[2] for write in writes if "view" not in write[:30]] == ["shop.conq_manifest"]
    assert "4 days unchanged, 0 days loaded" in " ".join(story.pipeline.runner.log[-4:])


def test_the_days_before_an_experiments_first_exposure_are_not_loaded_on_its_second_day():
    story = Story(QuickPipeline(), CUPED)
    story.exposures = EXPOSED[(EXPOSED.test == "a") & (EXPOSED.since > day(6))]
    story.arrive(7).run(only="history").pipeline.runner.log.clear()
    assert days_written(story.arrive(8)) == {"(all)": [7], "a": [7]}
    outcomes = [line.split(": ")[-1] for line in story.pipeline.runner.log if "unchanged" in line]
    assert outcomes == ["1 day unchanged, 1 day loaded"]
    story.exposures = pd.concat([story.exposures, story.exposures.head(5).assign(since=day(5))])
    assert days_written(story.arrive(8))["a"] == [5, 6, 7]


def test_a_new_day_and_a_restated_one_are_all_that_is_read():
    story = stored_story()
    story.events = restated(9)

    def spoil_the_other_days(statement):
        """A value that cannot be worked out stops any statement that reads it."""
        if "conq_unit_days_history (" in statement:
            story.pipeline.warehouse.connection.execute("""
                alter table events alter ms type varchar;
                update events set ms = 'unread' where day(seen) not in (10, 13)
            """)

    story.arrive(13).pipeline.warehouse.before_write = spoil_the_other_days
    assert days_written(story) == {"(all)": [9, 12], "a": [9, 12], "b": [9, 12]}
    assert (
        "conq: metrics 'load', 'total' in experiments 'a', 'b': 3 days unchanged, 2 days loaded"
        in story.pipeline.runner.log
    )
    story.pipeline.warehouse.before_write = lambda _: None
    assert_equal_to_a_rebuild(story.arrive(13))


@pytest.mark.slow
def test_late_exposures_reload_the_days_from_theirs_on_in_their_own_experiment():
    story = stored_story()
    late = EXPOSED[(EXPOSED.test == "a") & (EXPOSED.since > day(13))].head(9).assign(since=day(10, 1))
    story.exposures = pd.concat([EXPOSED, late])
    assert days_written(story.arrive(12)) == {"(all)": [10, 11], "a": [10, 11]}
    repeat = EXPOSED.head(1).assign(since=day(10, 2))
    story.exposures = pd.concat([story.exposures, repeat])
    assert days_written(story.arrive(12), "exposures") == {"a": [10, 11]}
    assert not story.pipeline.rows(
        "from conq_manifest where part = 'events' and kind = 'day' and run_id > '00000003'"
    )
    assert_equal_to_a_rebuild(story)


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize("table", ["conq_unit_days_history", "conq_sketch_history"])
@pytest.mark.parametrize("change", ["delete from events", "update events set ms = ms + 1"])
def test_a_day_that_is_rewritten_while_it_is_read_is_loaded_again(variables, table, change):
    """Deleted rows are back for the next statement, and changed values for the next run."""
    story = stored_story(variables).arrive(13)
    warehouse, write = story.pipeline.warehouse, story.pipeline.warehouse.write

    def write_while_it_differs(statement):
        is_the_read = statement.startswith(f"insert into shop.{table}")
        if is_the_read:
            write(f"{change} where seen > '2024-05-13 12:00'")
        write(statement)
        if is_the_read and change.startswith("delete"):
            story.arrive(13)

    warehouse.write = write_while_it_differs
    story.run(only="history")
    warehouse.write = write
    assert days_written(story.arrive(13))["a"] == [12]
    assert_equal_to_a_rebuild(story)


@pytest.mark.slow
def test_erasure_is_noted_and_no_checksum_from_before_it_is_trusted():
    story = stored_story()
    units = story.pipeline.table("conq_units")
    only_in_a = EXPOSED[EXPOSED.since < day(12)].drop_duplicates("user_id", keep=False).query("test == 'a'")
    story.pipeline.operation("erase_units", story.variables, units=[int(only_in_a.user_id.iloc[0])])
    noted = story.pipeline.rows("select experiment from conq_manifest where kind = 'erased'")
    assert noted == [{"experiment": "a"}] * 2
    assert days_written(story)["a"] == [8, 9, 10, 11]
    assert story.pipeline.table("conq_units") == units
    assert story.pipeline.value("select max(run_id) from conq_manifest").startswith("00000002")
    assert days_written(story) == {}


@pytest.mark.slow
def test_a_row_in_an_earlier_partition_than_its_time_is_read_with_its_day():
    metric = OWN_ARMS["conq_metrics"][0] | {"partition": "filed"}
    story = Story(QuickPipeline(), OWN_ARMS | {"conq_metrics": [metric]})
    is_early = (EVENTS.seen > day(12)) & (EVENTS.index % 9 == 0)
    story.events = EVENTS.assign(filed=(EVENTS.seen - pd.to_timedelta(3 * is_early, "D")).dt.date)
    story.arrive(12).run(only="history")
    assert days_written(story.arrive(13))["a"] == [12]
    assert_equal_to_a_rebuild(story)


START_ON_DAY_4 = {"conq_experiments": {"*": {"start": "2024-05-05"}}}
SETUPS = {
    "CUPED and a start": CUPED | START_ON_DAY_4 | {"conq_exposures": EXPOSURES | {"by": "plan"}},
    "an end": VARS | {"conq_experiments": {"a": {"end": "2024-05-09"}}},
    "own arms": OWN_ARMS,
    "own arms and CUPED": OWN_ARMS
    | START_ON_DAY_4
    | {"conq_metrics": [OWN_ARMS["conq_metrics"][0] | {"cuped_days": 2}]},
    "untimed exposures": VARS | {"conq_exposures": EXPOSURES | {"time": None}},
    "untimed events": VARS | {"conq_metrics": [LOAD | {"time": None}, TOTAL]},
}


def edited(rng, rows, time, today):
    """The rows after one change to a few of them, within the lookback or behind it."""
    recent = rows[rows[time].between(day(today - rng.choice([2, 4, 9])), day(today))]
    some = recent.sample(min(3, len(recent)), random_state=rng)
    others = rows.drop(some.index)
    changes = [
        [],
        [some, some],
        [some.assign(**{time: some[time] - pd.Timedelta(hours=30)})],
        [some.assign(**{time: pd.NaT})],
        [some, some.assign(variant="other", **{time: day(today - 0.5)})],
        [some.assign(user_id=np.roll(some.user_id, 1))],
        [some.assign(plan="new", ms=5.0)[rows.columns]],
    ]
    return pd.concat([others, *changes[rng.integers(len(changes))]], ignore_index=True)


@pytest.mark.slow
@pytest.mark.parametrize("setup", SETUPS)
def test_random_changes_leave_the_rows_that_rewriting_the_whole_lookback_does(setup, format_2_release):
    for seed in range(int(os.environ.get("CONQ_HISTORIES", "12")) // 12):
        rng = np.random.default_rng([seed, list(SETUPS).index(setup)])
        ours, released = (Story(QuickPipeline(one), SETUPS[setup]) for one in (None, format_2_release))
        events, exposures, today = EVENTS, EXPOSED, 9
        for step in range(6):
            options = [{}, {}, {}, {"metrics": ["load"]}, {"experiments": ["b"]}][
                rng.integers(5) if step else 0
            ]
            for story in (ours, released):
                story.events, story.exposures = events, exposures
                story.arrive(today, expired=max(today - 9, 0)).run(only="history", **options)
            for table in filter(released.pipeline.table, HISTORY[1:]):
                names = set(released.pipeline.warehouse.column_types(table))
                columns = ", ".join(sorted(names - {"run_id", "stored_since", "format_version"}))
                assert_same_rows(
                    *(one.pipeline.rows(f"select {columns} from {table}") for one in (ours, released))
                )
            units = "select * exclude (assigned_by) from conq_units"
            assert_same_rows(ours.pipeline.rows(units), released.pipeline.rows(units))
            if rng.random() < 0.6:
                events = edited(rng, events, "seen", today)
            if rng.random() < 0.6:
                exposures = edited(rng, exposures, "since", today)
            today += rng.choice([0, 1, 1, 2])


def test_the_exposures_are_sampled_only_when_their_keys_change():
    story = stored_story(VARS | {"conq_exposures": EXPOSURES | {"by": "plan"}}, days=3)

    def samples():
        story.pipeline.warehouse.statements.clear()
        story.run(only="history")
        return sum("exposures" in one and "limit 50000" in one for one in story.pipeline.warehouse.statements)

    story.arrive(4)
    assert samples() == 0
    story.change(conq_exposures=EXPOSURES | {"by": "variant"})
    assert samples() == 1


def test_the_log_names_the_state_of_each_metric_and_experiment():
    story = stored_story(VARS | {"conq_experiments": {"a": {"end": "2024-05-02"}}}, days=7)
    story.arrive(8).run(only="history").change(conq_metrics=[LOAD, TOTAL | {"where": "ms > 9"}])
    story.run(only="history")
    assert {
        "conq: metrics 'load', 'total' in experiment 'b': 5 days loaded (first load)",
        "conq: metrics 'load', 'total' in experiment 'a': finished, with no more days to load",
        "conq: metrics 'load', 'total' in experiment 'b': 4 days unchanged, 1 day loaded",
        "conq: metric 'total' in experiments 'a', 'b': 6 days loaded (changed configuration)",
    } <= set(story.pipeline.runner.log)
