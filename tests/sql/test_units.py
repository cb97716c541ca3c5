"""Who is in which arm, and which of their events count."""

import datetime as dt
import hashlib

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from tests.support.events import amount, analyze, clustered_events, effect

NOON = pd.Timestamp("2026-03-10 12:00")
SECOND, DAY = pd.Timedelta(seconds=1), pd.Timedelta(days=1)


def exposed(events, exposures, **options):
    """Rows of (user, time, value) and of (user, arm, time), beside one plain user in each arm."""
    events = pd.DataFrame([*events, (-1, NOON, 1), (-2, NOON, 1)], columns=["user_id", "at", "ms"])
    exposures = [*exposures, (-1, "control", NOON), (-2, "treatment", NOON)]
    exposures = pd.DataFrame(exposures, columns=["user_id", "variant", "since"])
    return analyze(events, exposures=exposures, **{"time": "at", "exposure_time": "since", **options})


def counted(result, variant="control", **key):
    cdf = pd.DataFrame(result.cdf)
    for name, value in {"variant": variant, "dimension": "overall", **key}.items():
        cdf = cdf[cdf[name] == value]
    return sorted(np.repeat(cdf.low, cdf.events.astype(int)))


def test_repeated_exposures_make_one_unit():
    exposures = [(1, "control", NOON + days * DAY) for days in (2, 0, 1, 1)]
    result = exposed([(1, NOON - DAY, 10), (1, NOON + SECOND, 20), (1, NOON + 5 * DAY, 30)], exposures)
    assert counted(result) == [1, 20, 30]
    assert amount(result.health, "units", variant="control") == 2


def test_a_unit_in_two_arms_is_left_out_of_both():
    result = exposed(
        [(1, NOON, 10), (1, NOON + 2 * DAY, 20)], [(1, "control", NOON), (1, "treatment", NOON + DAY)]
    )
    assert counted(result) == counted(result, "treatment") == [1]
    assert [
        amount(result.health, name) for name in ("units_in_two_arms", "two_arms", "units_with_events")
    ] == [1, 2, 2]


def test_a_unit_in_two_arms_is_found_without_exposures_too():
    events = clustered_events()
    stray = pd.DataFrame({"user_id": [0], "variant": ["treatment"], "ms": [np.nan]})
    result = analyze(pd.concat([events, stray]))
    without = analyze(events[events.user_id != 0]).to_dicts()
    assert result.to_dicts() == [row | {"warnings": "units_in_two_arms"} for row in without]
    assert amount(result.health, "units_in_two_arms") == 1
    assert amount(result.health, "units_with_events") == 999
    trusting = analyze(pd.concat([events, stray]), unit_checks=False)
    assert trusting.to_dicts() == analyze(events).to_dicts()
    assert "no_unit_checks" in {row["measure"] for row in trusting.health}


def test_events_count_from_the_moment_of_exposure():
    rows = [(1, NOON - SECOND, 10), (1, NOON, 20), (1, NOON + SECOND, 30)], [(1, "control", NOON)]
    result = exposed(*rows)
    assert counted(result) == [1, 20, 30]
    assert amount(result.health, "before_exposure") == 1
    untimed = exposed(*rows, time=None, exposure_time=None)
    assert counted(untimed) == [1, 10, 20, 30]
    assert "untimed" in {row["measure"] for row in untimed.health}


@pytest.mark.parametrize("end", [None, "2099-01-01"])
def test_units_with_events_need_a_usable_event_after_their_exposure(end):
    events = [
        (1, NOON - SECOND, 10),
        (1, NOON, None),
        (2, NOON, 0),
        (3, NOON, 5),
        (3, NOON - DAY, 5),
        (4, None, 5),
    ]
    metrics = ["ms", {"name": "nonzero", "value": "ms", "drop_zeros": True}]
    health = exposed(events, [(user, "control", NOON) for user in range(1, 6)], value=metrics, end=end).health
    found = [
        amount(health, "units_with_events", metric=name, variant="control") for name in ("ms", "nonzero")
    ]
    assert found == [3, 2]


def test_a_time_column_of_one_name_serves_both_tables():
    exposures = pd.DataFrame({"user_id": [1, 2], "variant": ["control", "treatment"], "at": NOON})
    events = pd.DataFrame({"user_id": [1, 1, 2], "at": [NOON - SECOND, NOON, NOON], "ms": [10, 20, 30]})
    assert counted(analyze(events, exposures=exposures, time="at")) == [20]
    connection = duckdb.connect()
    connection.register("events", events).register("exposures", exposures)
    columns = {"unit": "user_id", "variant": "variant", "value": "ms", "time": "at"}
    query = conq_sql.sql("events", exposures="exposures", **columns)
    assert counted(conq_sql.infer(query, connection=connection)) == [20]


def test_an_end_date_includes_its_day_and_hides_a_later_rollout():
    midnight = NOON + DAY / 2
    events = [(1, midnight - SECOND, 10), (1, midnight, 20)]
    result = exposed(events, [(1, "control", NOON), (1, "treatment", midnight)], end=dt.date(2026, 3, 10))
    assert counted(result) == [1, 10]
    assert [amount(result.health, name) for name in ("after_end", "exposures_after_end")] == [1, 1]


def test_a_window_runs_from_each_units_own_exposure():
    events = [(1, NOON + 2 * DAY - SECOND, 10), (1, NOON + 2 * DAY, 20), (2, NOON + 2 * DAY, 30)]
    assert counted(exposed(events, [(1, "control", NOON), (2, "control", NOON + DAY)], window_days=2)) == [
        1,
        10,
        30,
    ]


def test_exposed_units_without_events_are_not_zeros():
    exposures = pd.DataFrame({"user_id": range(10_000), "variant": ["control", "treatment"] * 5000})
    result = analyze(pd.DataFrame({"user_id": range(60), "ms": 7}), exposures=exposures)
    assert counted(result) == [7] * 30
    assert (amount(result.health, "units"), amount(result.health, "units_with_events")) == (10_000, 60)


@pytest.mark.parametrize("hash_method", ["md5", "native"])
@pytest.mark.parametrize("whole", [42, 42.0, "42.0"])
def test_ids_of_different_types_join_by_their_text(whole, hash_method):
    exposures = pd.DataFrame({"user_id": [whole, type(whole)(7)], "variant": ["control", "treatment"]})
    events = pd.DataFrame({"user_id": ["42", "042", "abc", "7"], "ms": [10, 20, 30, 40]})
    result = analyze(events, exposures=exposures, hash=hash_method)
    assert counted(result) == [10]
    assert amount(result.health, "not_exposed") == 2


@pytest.mark.parametrize("event_type", [np.int64, str])
def test_ids_above_2_to_the_53_stay_apart(event_type):
    ids = np.array([2**53, 2**53 + 1, 2**53 + 2])
    exposures = pd.DataFrame({"user_id": ids[:2], "variant": ["control", "treatment"]})
    result = analyze(
        pd.DataFrame({"user_id": ids.astype(event_type), "ms": [10, 20, 30]}), exposures=exposures
    )
    assert (counted(result), counted(result, "treatment")) == ([10], [20])


def test_rows_without_a_unit_variant_or_time_are_counted():
    result = exposed(
        [(None, NOON, 10), (1, None, 20), (1, NOON, 30)],
        [(1, "control", NOON), (None, "control", NOON), (2, None, NOON), (3, "control", None)],
    )
    assert counted(result) == [1, 30]
    for measure in ("no_unit", "no_time", "exposures_no_unit", "exposures_no_variant", "exposures_no_time"):
        assert amount(result.health, measure) == 1
    rows = [
        ("a", "control", "x"),
        ("b", "treatment", "x"),
        (None, "control", "x"),
        ("", "control", "x"),
        ("a", None, "x"),
        ("a", "control", None),
    ]
    events = pd.DataFrame(rows, columns=["user_id", "variant", "test"]).assign(ms=1)
    health = analyze(events, experiment="test").health
    assert [amount(health, name) for name in ("events", "no_unit", "no_variant", "no_experiment")] == [
        2,
        2,
        1,
        1,
    ]


@pytest.mark.parametrize("hash_method", ["md5", "native"])
@pytest.mark.parametrize(
    "arm_of", [lambda n: n % 2, lambda n: int(hashlib.md5(str(n).encode()).hexdigest()[:8], 16) % 2, None]
)
def test_buckets_are_independent_of_the_assignment(arm_of, hash_method):
    ids = range(4000)
    arms = (
        [arm_of(n) for n in ids]
        if arm_of
        else duckdb.sql("select hash(n) % 2 as arm from range(4000) t(n)").df().arm
    )
    result = analyze(pd.DataFrame({"user_id": ids, "variant": arms, "ms": 1}), control=0, hash=hash_method)
    assert set(result.cdf["occupied_buckets"]) == {100}


@pytest.mark.parametrize("labels", [(0, 1), (False, True), (0.0, 1.0)])
@pytest.mark.parametrize("control", [0, "0", False])
def test_numbers_and_flags_as_variants(labels, control):
    events = pd.DataFrame({"user_id": [1, 2], "variant": labels, "ms": [10, 20]})
    assert (
        effect(analyze(events, control=control, quantiles=0.5, variance="linearized"))["control_value"] == 10
    )


def test_odd_segments_stay_apart():
    segments = [None, "", "overall", "(null)", "(all)"]
    events = clustered_events()
    events["device"] = [segments[user // 2 % 5] for user in events.user_id]
    rows = analyze(events, by="device", quantiles=0.5).to_dicts()
    assert [(row["dimension"], row["segment"]) for row in rows] == [
        ("overall", "overall"),
        *(("device", name) for name in ["", "(all) (text)", "(null)", "(null) (text)", "overall"]),
    ]
    assert sum(row["control_events"] for row in rows[1:]) == rows[0]["control_events"]


@pytest.mark.parametrize("zone", ["UTC", "America/Los_Angeles", "Asia/Tokyo"])
def test_the_connections_time_zone_has_no_say(zone):
    connection = duckdb.connect()
    connection.execute(f"""
        set timezone = '{zone}';
        create table exposures as from (values
            (1, 'control', timestamptz '2026-03-10 14:00+02'),
            (2, 'treatment', timestamptz '2026-03-10 00:00+00')
        ) t (user_id, variant, since);
        create table events as select user_id, timestamp '2026-03-10' + to_hours(ms) as seen, ms
        from range(1, 3) users (user_id), range(1, 40) hours (ms)
    """)
    times = {"time": "seen", "exposure_time": "since", "end": "2026-03-10"}
    assert counted(analyze("events", exposures="exposures", connection=connection, **times)) == list(
        range(12, 24)
    )


def test_a_unit_can_be_in_many_experiments_each_with_its_own_control():
    events = clustered_events().drop(columns="variant")
    users = np.arange(1000)
    parts = {
        "cache": pd.DataFrame({"user_id": users, "variant": np.where(users % 2, "on", "off")}),
        "font": pd.DataFrame({"user_id": users[:600], "variant": np.array(["a", "b", "c"])[users[:600] % 3]}),
    }
    exposures = pd.concat(part.assign(test=name) for name, part in parts.items())
    controls = {"cache": "off", "font": "b"}
    together = analyze(events, exposures=exposures, experiment="test", control=controls, quantiles=0.5)
    for name, part in parts.items():
        alone = analyze(events, exposures=part, control=controls[name], quantiles=0.5)
        for row in alone.to_dicts():
            assert effect(together, experiment=name, treatment=row["treatment"])["p_value"] == row["p_value"]
        outside = (~events.user_id.isin(part.user_id)).sum()
        assert amount(together.health, "not_exposed", experiment=name) == outside


def test_a_dimension_of_the_exposures_is_the_first_exposures():
    exposures = pd.DataFrame(
        [(1, "control", NOON + DAY, "a"), (1, "control", NOON, "z"), (2, "treatment", NOON, None)],
        columns=["user_id", "variant", "since", "plan"],
    )
    events = pd.DataFrame({"user_id": [1, 2], "at": NOON + 2 * DAY, "ms": [10, 20], "page": "home"})
    cdf = analyze(events, exposures=exposures, time="at", exposure_time="since", by=["plan", "page"]).cdf
    assert set(zip(cdf["dimension"], cdf["segment"], cdf["low"], strict=True)) == {
        *(("plan", "z", 10), ("plan", "(null)", 20), ("page", "home", 10), ("page", "home", 20)),
        *(("overall", "overall", 10), ("overall", "overall", 20)),
    }


def test_an_end_date_includes_its_day_without_exposures_too():
    times = [NOON, NOON.ceil("D") - SECOND, NOON.ceil("D")]
    events = pd.DataFrame({"user_id": [1, 2, 3, 4], "at": [NOON, *times], "ms": [1, 10, 20, 30]})
    result = analyze(events.assign(variant=["treatment", *["control"] * 3]), time="at", end="2026-03-10")
    assert counted(result) == [10, 20]


def test_a_unit_in_two_arms_is_no_zero_of_a_unit_level_metric():
    result = exposed([(1, NOON, 10)], [(1, "control", NOON), (1, "treatment", NOON)], per_unit="sum")
    assert set(result.cdf["variant"]) == {"control", "treatment"}
    assert amount(result.health, "unit_totals") == 2
