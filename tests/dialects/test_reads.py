"""How often a query reads a large table, on an engine that works out a CTE for each use."""

import re

import duckdb
import pytest

import conq_sql
from conq_sql.job.renderer import Renderer, renderer_for
from tests.cuped.cases import experiment
from tests.dialects.recorded import reads
from tests.history.pipelines import HISTORY, QuickPipeline
from tests.history.story import EVENTS, OWN_ARMS, VARS, Story
from tests.support.events import assert_same_rows
from tests.support.model_runner import STEPS

COLUMNS = {"unit": "user_id", "variant": "variant", "value": "ms"}


def test_every_use_is_counted():
    select = "with a as (from t union all from t) select (select 1 from a) from a join (from t) as b on true"
    assert reads(select) == {"t": 5}


CUPED = {"exposures": "exposed", "exposure_time": "since", "time": "seen", "cuped_days": 7}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"variance": "linearized", "by": "device"}, 1),
        ({"per_unit": "sum"}, 2),
        (CUPED, 2),
        (CUPED | {"value": ["ms", {"name": "loads", "per_unit": "count"}]}, 3),
    ],
    ids=["plain", "unit-level", "CUPED", "both"],
)
def test_the_pasted_query_reads_the_events_as_often_as_the_docs_say(options, expected):
    assert reads(conq_sql.sql("events", dialect="trino", **COLUMNS | options), "trino")["events"] == expected


@pytest.mark.slow
@pytest.mark.parametrize("variance", ["bootstrap", "linearized"])
def test_windows_give_the_cdf_that_joins_give(variance, monkeypatch):
    events, exposures = experiment(users=120, arms=("control", "treatment", "idle"))
    # One arm has only earlier events, and one metric has none of them in an arm.
    events = events.merge(exposures).query("variant != 'idle' or seen < since")
    events["ms"] -= 100
    connection = duckdb.connect()
    connection.register("events", events)
    connection.register("exposed", exposures)
    values = [
        {"value": "ms", "thresholds": [50], "by": "device"},
        {"name": "total", "value": "ms", "per_unit": "sum"},
        {"name": "late", "value": "ms", "where": "variant = 'control' or seen >= since"},
        {"name": "unadjusted", "value": "ms", "cuped_days": 0},
    ]
    options = COLUMNS | CUPED | {"value": values, "variance": variance, "cuped_days": 2, "buckets": 40}

    def rows():
        select = conq_sql.sql("events", **options)
        return connection.sql(select).df().to_dict("records"), reads(select)["events"]

    by_joins, reads_by_joins = rows()
    monkeypatch.setattr(renderer_for("duckdb"), "inlines_ctes", lambda: True)
    by_windows, reads_by_windows = rows()
    assert reads_by_windows == 3 < reads_by_joins
    assert_same_rows(by_windows, by_joins)


def test_a_window_finds_the_same_units_in_two_arms_as_the_join(monkeypatch):
    events = EVENTS.copy()
    events.loc[:9, "variant"], events.loc[:4, "ms"], events.loc[20:24, "variant"] = "other", None, None
    options = COLUMNS | {"experiment": "test", "by": "device", "where": "ms > 40", "variance": "linearized"}
    connection = duckdb.connect()
    connection.register("events", events)
    by_join = conq_sql.sql("events", **options)
    monkeypatch.setattr(renderer_for("duckdb"), "inlines_ctes", lambda: True)
    by_window = conq_sql.sql("events", **options)
    assert (reads(by_join)["events"], reads(by_window)["events"]) == (12, 1)
    assert_same_rows(*(connection.sql(select).df().to_dict("records") for select in (by_window, by_join)))


@pytest.mark.slow
@pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])
def test_no_result_model_reads_a_stored_table_more_than_four_times(variables, monkeypatch):
    monkeypatch.setattr(Renderer, "inlines_ctes", lambda _: True, raising=False)
    load, total = variables["conq_metrics"]
    metrics = [load | {"cuped_days": 2 * ("conq_exposures" in variables)}]
    metrics += [
        total | {"name": kind, "per_unit": kind, "by": "device"} for kind in ("sum", "count", "mean", "max")
    ]
    story = Story(QuickPipeline(), variables | {"conq_metrics": metrics}).arrive(6).run()
    built = {}
    for statement in story.pipeline.warehouse.statements:
        written = re.match(r"(?:create or replace table|insert into) shop\.(\w+) (?:as |\(.*?\))", statement)
        if written and written[1] not in HISTORY:
            counts = reads(statement[written.end() :])
            most = max([count for table, count in counts.items() if table.endswith("_history")] or [0])
            built[written[1]] = max(most, built.get(written[1], 0))
    last_steps = ("conq_cdf", "conq_cdf__kept", "conq_health", "conq_health_counts__findings")
    assert [built[name] for name in last_steps] == [0, 0, 0, 0]
    assert 1 <= min(built[name] for name in STEPS) <= max(built.values()) <= 4


@pytest.mark.slow
def test_steps_that_are_not_selected_are_not_read():
    story = Story(QuickPipeline()).arrive(6).run()
    story.pipeline.unchecked = STEPS
    story.arrive(9).run().assert_true()
    without_steps = story.pipeline.table("conq_health")
    story.pipeline.unchecked = ()
    assert_same_rows(story.run().pipeline.table("conq_health"), without_steps)
