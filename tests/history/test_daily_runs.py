"""The awkward days of a daily pipeline, with exposures."""

import numpy as np
import pandas as pd
import pytest

from tests.history.pipelines import Refused
from tests.history.twins import Twins
from tests.oracle import md5_buckets
from tests.support.events import amount, assert_same_rows
from tests.support.history import EXPOSURES, METRIC, QUICK, daily_events, daily_exposures, day

RNG = np.random.default_rng(0)
EVENTS = daily_events(RNG, 20)
EVENTS.loc[570, ["seen", "device"]] = day(9, 12) + pd.Timedelta(microseconds=999_999), None
EXPOSED = pd.concat([daily_exposures(RNG, "a", 0, 3), daily_exposures(RNG, "b", 2, 5)], ignore_index=True)
METRICS = [{**METRIC, "name": "ms", "by": ["device"]}, {**METRIC, "name": "peak", "per_unit": "max"}]
USUAL = {"conq_metrics": METRICS, "conq_exposures": EXPOSURES, "conq_settings": QUICK}


def before(number):
    return EVENTS[EVENTS.seen < day(number)]


def one_event(seen):
    return EVENTS.head(1).assign(user_id=1, seen=seen, ms=77.0)


@pytest.fixture
def twins():
    """Ten days are loaded."""
    twins = Twins()
    twins.configure(**USUAL)
    twins.load(events=before(10), exposures=EXPOSED)
    return twins.run()


def test_the_same_run_twice_changes_nothing(twins):
    tables = ("conq_units", "conq_unit_days", "conq_sketch", "conq_cdf", "conq_health")
    first = [twins.daily.table(name) for name in tables]
    twins.run()
    assert [twins.daily.table(name) for name in tables] == first


def test_a_daily_run_reads_only_its_window(twins):
    spoiled = before(12).assign(ms=lambda events: events.ms.where(events.seen >= day(6), -1))
    twins.load(events=spoiled)
    twins.run()
    assert "\"seen\" >= '2024-05-07 00:00:00+00'" in "".join(twins.daily.warehouse.statements)
    twins.sources["events"] = before(12)
    twins.assert_equal_to_a_first_run()


@pytest.mark.slow
def test_events_from_wrong_clocks_do_not_stop_later_days(twins):
    strays = [one_event(pd.Timestamp(time)) for time in ("2099-01-01", "1970-01-01", None)]
    for days in (11, 18):
        twins.load(events=pd.concat([before(days), *strays]))
        twins.run()
    twins.assert_equal_to_a_first_run()


@pytest.mark.slow
def test_late_events_and_an_emptied_day(twins):
    kept = before(11)[lambda events: events.seen.dt.floor("D") != day(8)]
    twins.load(events=pd.concat([kept, one_event(day(6))]))
    twins.run()
    twins.assert_equal_to_a_first_run(["conq_sketch", "conq_unit_days"])
    assert amount(twins.daily.table("conq_health"), "days_emptied", experiment="a", metric="ms") == 1
    twins.run(rebuild=True)
    twins.assert_equal_to_a_first_run()


@pytest.mark.slow
def test_late_changes_to_sketched_units_are_counted_and_mended(twins):
    late = EXPOSED.loc[[3, 4]].assign(since=[day(-1), day(9)], variant="treatment")
    twins.load(exposures=pd.concat([EXPOSED, late]))
    twins.run()
    health = twins.daily.table("conq_health")
    assert [amount(health, "stale_units", metric="ms", experiment=name) for name in "ab"] == [2, 0]
    assert all("rebuild: true" in row["detail"] for row in health if row["measure"] == "stale_units")
    twins.run(experiments=["a"], rebuild=True)
    twins.assert_equal_to_a_first_run()


@pytest.mark.slow
def test_an_experiment_is_added_with_its_past_and_removed(twins):
    twins.load(exposures=pd.concat([EXPOSED.query("test == 'b'"), daily_exposures(RNG, "c", 1, 4)]))
    twins.run(prune=True)
    twins.assert_equal_to_a_first_run()
    assert {row["experiment"] for row in twins.daily.table("conq_cdf")} == {"b", "c"}


@pytest.mark.slow
def test_running_one_experiment_or_metric_leaves_the_others_alone(twins):
    others = (
        "select * from conq_sketch where not (metric = 'ms' and experiment in ('a', '(all)')) order by all"
    )
    stored = twins.daily.rows(others)
    twins.load(events=before(17))
    twins.run(experiments=["a"], metrics=["ms"])
    assert twins.daily.rows(others) == stored
    assert twins.daily.rows("select max(event_day) as last from conq_sketch") == [{"last": day(16).date()}]
    twins.run()
    twins.assert_equal_to_a_first_run()


def test_results_as_of_an_earlier_day_need_no_events(twins):
    twins.daily.warehouse.write("drop table events")
    twins.run(only="results", as_of="2024-05-05")
    twins.sources |= {"events": before(5), "exposures": EXPOSED[EXPOSED.since < day(5)]}
    fresh = twins.assert_equal_to_a_first_run(["conq_health"])
    cdf = fresh.rows("select * replace ('2024-05-05' as as_of) from conq_cdf")
    assert_same_rows(twins.daily.table("conq_cdf"), cdf)


@pytest.mark.slow
def test_metrics_and_experiments_are_added_redefined_and_removed(twins):
    metrics = [{**METRICS[0], "where": "ms > 50"}, {**METRIC, "name": "total", "per_unit": "sum"}]
    twins.configure(**{**USUAL, "conq_metrics": metrics})
    with pytest.raises(Refused, match="under an earlier definition"):
        twins.run(experiments=["a"])
    twins.run(prune=True)
    twins.assert_equal_to_a_first_run()

    twins.configure(**twins.variables, conq_experiments={"a": {"end": "2024-05-03"}})
    twins.run()
    twins.assert_equal_to_a_first_run()


def test_changed_settings_are_refused_and_nothing_is_lost(twins):
    stored = twins.daily.table("conq_sketch")
    for name, value in {"digits": 2, "buckets": 30, "hash": "native", "seed": 4}.items():
        with pytest.raises(Refused, match=f"counted with {name} .*--full-refresh"):
            twins.daily.run(USUAL | {"conq_settings": QUICK | {name: value}})
    assert twins.daily.table("conq_sketch") == stored


@pytest.mark.slow
def test_a_second_arm_is_noticed_without_exposures_too():
    twins = Twins()
    twins.configure(
        conq_metrics=[{**METRIC, "variant": "variant"}], conq_settings={**QUICK, "hash": "native"}
    )
    for events in (before(10), pd.concat([before(11), one_event(day(10)).assign(variant="control")])):
        twins.load(events=events)
        twins.run()
    assert amount(twins.daily.table("conq_health"), "stale_units") == 1
    twins.run(rebuild=True)
    twins.assert_equal_to_a_first_run()


def test_since_and_partition_narrow_what_is_read():
    twins = Twins()
    twins.configure(
        conq_metrics=[{**METRIC, "variant": "variant", "since": "2024-05-03", "partition": "filed"}]
    )
    events = EVENTS.assign(filed=EVENTS.seen.dt.date)
    undated = events[events.seen > day(3)].head(1).assign(seen=None)
    for days in (10, 12):
        twins.load(
            events=pd.concat([events[events.seen < day(days)], undated]).astype({"seen": "datetime64[us]"})
        )
        twins.run()
    assert "\"filed\" >= cast('2024-05-06' as date)" in "".join(twins.daily.warehouse.statements)
    twins.assert_equal_to_a_first_run(["conq_cdf"])
    assert amount(twins.daily.table("conq_health"), "events") == before(12).ms.count() - before(2).ms.count()


def test_the_history_has_sums_and_tallies_by_bucket(twins):
    exposed = before(10).drop(columns=["test", "variant"]).merge(EXPOSED.query("test == 'a'"), on="user_id")
    counted = exposed[exposed.seen >= exposed.since]
    by_bucket = counted.groupby([counted.variant, md5_buckets(counted.user_id, "conq:0:", 20)]).ms
    expected = by_bucket.agg(total="sum", missing=lambda values: values.isna().sum())
    found = twins.daily.rows("""
        select variant, bucket, sum(total) as total, sum(if(kind = 'events', 0, tally)) as missing
        from conq_sketch_history
        where experiment = 'a' and metric = 'ms' and dimension = 'overall'
            and kind in ('events', 'null_value')
        group by all
    """)
    assert_same_rows(found, expected.rename_axis(["variant", "bucket"]).reset_index().to_dict("records"))


@pytest.mark.slow
def test_more_experiments_than_a_parser_has_depth_for():
    twins = Twins()
    twins.configure(conq_metrics=METRICS[:1], conq_exposures=EXPOSURES)
    twins.load(
        events=before(1),
        exposures=EXPOSED.head(1).merge(pd.Series(range(1100), name="n"), "cross").eval("test = n"),
    )
    twins.run(only="history")
    assert twins.daily.value("select count(distinct experiment) from conq_units") == 1100
