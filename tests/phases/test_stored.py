"""Ramps and rollouts from the days that dbt has stored."""

import pandas as pd
import pytest

import conq_sql
from benchmarks.calibration.ramps import COLUMNS, Ramp, moments
from conq_sql.tables.columns import to_rows
from tests.history.pipelines import QuickPipeline, Refused
from tests.phases.cases import QUICK, drawn, followed, pasted_keys, row_of, seen, warnings_in
from tests.support.events import amount, assert_same_rows

ROLLOUT = Ramp(move="next visit", has_silent_visits=False)
METRIC = {"name": "value", "source": ["raw", "events"], "unit": "unit", "time": "time", "value": "value"}
EXPOSED = {"source": ["raw", "exposures"], "unit": "unit", "variant": "arm", "time": "time"}
CELLS = ["segment", "variant", "bin", "events", "cdf", "cdf_se"]
COMPARED = {"units", "units_moved", "units_in_two_arms", "events", "sample_ratio_p_value", "bad_day"}
COMPARED |= {"unequal_loss", "unequal_activity", "unequal_participation", "split_changed"}


def variables(keys, has_exposures=True, **metric):
    route = {"conq_exposures": EXPOSED} if has_exposures else {}
    metrics = [METRIC | metric | ({} if has_exposures else {"variant": "arm"})]
    settings = QUICK | {"lookback_days": 1}
    return route | {"conq_metrics": metrics, "conq_settings": settings, "conq_experiments": {"*": keys}}


def arrive(pipeline, logs, first, after):
    tables = (rows[rows["time"].between(moments(first), moments(after), inclusive="left")] for rows in logs)
    pipeline.load(**dict(zip(("events", "exposures"), tables, strict=True)))


def rollout_with(*moves):
    """With some more units that have events wherever they are exposed."""
    events, exposures = drawn(ROLLOUT, 400)
    others = seen(*moves).assign(unit=lambda rows: rows["unit"] + 1000)
    events = pd.concat([events, others.assign(value=77.0)], ignore_index=True)
    return events.assign(os=events.index % 2), pd.concat([exposures, others])


def cells(rows):
    return [{name: row[name] for name in CELLS} for row in rows if row["dimension"] in ("overall", "os")]


def checks(health):
    names = ["variant", "measure", "amount", "gap", "p_value", "kept_ratio", "status"]
    return [{name: row[name] for name in names} for row in health if row["measure"] in COMPARED]


@pytest.mark.slow
@pytest.mark.parametrize("has_exposures", [True, False], ids=["exposures", "own arms"])
def test_daily_runs_on_expiring_rows_give_what_one_analysis_gives(has_exposures):
    """Units return to an arm after their earlier rows have expired. Phases are listed as they begin."""
    logs = rollout_with("a0.5 b4.5 a10.5 a11.5", "b1 b2 a3.5 b7 a9", "a9.1 b10.2 a10.3", "a9.1 a10 b10")
    keys, pipeline = ROLLOUT.keys() | {"timeline": True}, QuickPipeline()
    metric = {"by": "os", "weight": "1 + os"}
    for first, after, listed in [(0, 5, 1), (2, 8, 1), (5, 10, 2), (7, 12, 2)]:
        arrive(pipeline, logs, first, after)
        configured = variables(keys | {"phases": keys["phases"][:listed]}, has_exposures, **metric)
        pipeline.run(configured, only=None if after == 12 else "history")
    route = {"exposures": logs[1]} if has_exposures else {}
    whole = conq_sql.analyze(logs[0], **COLUMNS, **QUICK, **keys, **metric, **route)
    health = pipeline.table("conq_health")
    assert_same_rows(cells(pipeline.table("conq_cdf")), cells(to_rows(whole.cdf)))
    assert_same_rows(checks(health), checks(whole.health))
    assert warnings_in(health) == {"units_in_two_arms"}
    assert amount(health, "events") == len(followed(*logs)[0])

    # A unit that moves too often is left out only from that day on.
    ninth = [rows[rows["time"] < moments(10)] for rows in logs]
    day = [row for row in pipeline.table("conq_timeline_cdf") if row["as_of"] == "2024-05-10"]
    last = {row["variant"]: row["arm_events"] for row in day}
    assert last == followed(*ninth)[0].groupby("arm").size().to_dict()


@pytest.mark.slow
def test_following_can_begin_after_the_first_moves_were_loaded_and_earlier_rows_have_expired():
    logs, pipeline = (
        [rows[rows["time"] < moments(6)] for rows in rollout_with("a0.5 a3.5 b4.5")],
        QuickPipeline(),
    )
    arrive(pipeline, logs, 0, 5)
    pipeline.run(variables({}), only="history")
    arrive(pipeline, logs, 2, 6)
    pipeline.run(variables(ROLLOUT.keys()))
    health = pipeline.table("conq_health")
    assert not warnings_in(health)
    assert amount(health, "events") == len(followed(*logs)[0])


@pytest.mark.slow
def test_a_late_exposure_moves_the_stored_events_that_follow_it():
    events, exposures = rollout_with("a0.5 b10.5 b10.6")
    pipeline, keys = QuickPipeline(), variables(ROLLOUT.keys())
    for arrived in (
        exposures[exposures["time"].ne(moments(10.5)) & exposures["time"].ne(moments(10.6))],
        exposures,
    ):
        arrive(pipeline, (events, arrived), 0, 12)
        pipeline.run(keys, only="history")
    stored = pipeline.rows(
        "select variant, sum(events) as events from conq_sketch where events > 0 group by all"
    )
    expected = followed(events, exposures)[0].groupby("arm").size().to_dict()
    assert {row["variant"]: row["events"] for row in stored} == expected

    arrive(pipeline, (events, exposures), 6, 12)
    with pytest.raises(Refused, match="keep_sealed"):
        pipeline.run(variables(ROLLOUT.keys() | {"two_arms": "first"}), only="history")


@pytest.mark.slow
def test_a_move_that_is_logged_later_than_the_lookback_warns_until_a_rebuild():
    """Neither a unit that changes arms all the time nor an erased one that had moved is stale."""
    events, exposures = rollout_with("a0.5 b5.5", "a0.5 b5.5", "a0.1 b0.2 a0.3 b0.4 a0.5 b0.6")
    pipeline, keys = QuickPipeline(), ROLLOUT.keys()
    pipeline.unchecked = ("conq_cdf",)
    is_late = exposures["unit"].eq(1000) & exposures["time"].eq(moments(5.5))
    arrive(pipeline, (events, exposures[~is_late]), 0, 8)
    pipeline.run(variables(keys | {"phases": keys["phases"][:1]}), only="history")
    arrive(pipeline, (events, exposures[~is_late]), 0, 12)
    pipeline.run(variables(keys), only="history")
    pipeline.operation("erase_units", variables(keys), units=[1001])
    arrive(pipeline, [rows[rows["unit"] != 1001] for rows in (events, exposures)], 0, 12)
    for is_rebuilt in (False, True):
        pipeline.run(variables(keys), rebuild=is_rebuilt)
        assert amount(pipeline.table("conq_health"), "stale_units") == (not is_rebuilt)
    assert not pipeline.rows("from conq_sketch where kind = 'census' and tally = 0")


@pytest.mark.slow
def test_the_setting_in_conq_health_removes_its_warning_under_renamed_arms():
    pipeline, ramp = QuickPipeline(), Ramp()
    arrive(pipeline, [rows.replace({"arm": {"treatment": "b"}}) for rows in drawn(ramp, 2000)], 0, 12)
    keys = {"renamed_variants": {"b": "treatment"}}
    pipeline.run(variables(keys))
    health = pipeline.table("conq_health")
    assert not amount(health, "new_units")
    pasted = pasted_keys(row_of(health, "split_changed", status="warn")["detail"])
    assert [phase["split"] for phase in pasted["phases"]] == [one["split"] for one in ramp.keys()["phases"]]
    pipeline.run(variables(keys | pasted))
    assert not warnings_in(pipeline.table("conq_health"))


def registered(cell):
    pipeline = QuickPipeline()
    pipeline.warehouse.write(f"create table other as select 'a' as experiment, {cell} as phases")
    configured = variables({}) | {"conq_experiments_from": {"source": ["raw", "other"]}}
    return pipeline.runner.renderer(configured).project_job()


@pytest.mark.parametrize(
    "cell",
    [
        """'[{"start": "2024-05-05", "split": {"a": 3, "b": 1}}, {"start": "2024-05-09"},
        {"start": "2024-05-10", "split": {"b": 100}}]'""",
        """[{'start': date '2024-05-05', 'split': {'a': 75, 'b': 25}},
        {'start': date '2024-05-09', 'split': null},
        {'start': date '2024-05-10', 'split': {'a': null, 'b': 1}}]""",
        """[{'START': '2024-05-05 10:00:00', 'SPLIT': 'a=3,b=1'}, {'START': '2024-05-09', 'SPLIT': ''},
        {'START': '2024-05-10', 'SPLIT': 'a=0,b=1'}]""",
        """[{'start': '2024-05-05', 'split': map {'a': 0.75, 'b': 0.25}},
        {'start': '2024-05-09', 'split': map {}}, {'start': '2024-05-10', 'split': map {'b': 1}}]""",
    ],
    ids=["json", "structs", "texts", "maps"],
)
def test_a_registry_can_hold_the_phases(cell):
    phases = registered(cell)["experiments"]["a"]["phases"]
    assert [phase["first_day"] for phase in phases] == [19848, 19852, 19853]
    assert [phase["split"] for phase in phases] == [{"a": 0.75, "b": 0.25}, None, {"b": 1}]


def test_a_mistake_in_them_stops_only_their_experiment():
    job = registered("""'[{"start": "soon"}]'""")
    assert "start of phase 1" in job["stopped"]["a"]["fault"]
