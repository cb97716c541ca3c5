"""Spark's own data frames, and how often their rows are read."""

import pytest

import conq_sql
from conq_sql.engines.spark_engine import SparkEngine
from conq_sql.tables.columns import to_rows
from tests.dialects import scenario
from tests.dialects.scenario import PLAIN
from tests.support.events import assert_same_rows

pytestmark = pytest.mark.engines("spark")


def test_a_data_frame_needs_no_connection_and_keeps_its_cache(warehouse):
    scenario.load(warehouse)
    views = warehouse.rows("show views")
    frame = warehouse.connection.table("shop.events").cache()
    found = conq_sql.analyze(frame, **PLAIN, unit_checks=False)
    expected = conq_sql.analyze(scenario.events(), **PLAIN, unit_checks=False)
    assert_same_rows(to_rows(found.cdf), to_rows(expected.cdf))
    assert frame.storageLevel.useMemory
    frame.unpersist()
    assert warehouse.rows("show views") == views


def test_a_stage_is_read_without_its_inputs(warehouse):
    scenario.load(warehouse)
    engine = SparkEngine(warehouse.connection)
    staged = engine.stage("rows", "with a as (select * from shop.events) select count(*) as n from a")
    [plan] = warehouse.rows(f"explain with b as (select n from {staged}) select * from b, b as c")
    engine.close()
    assert "ExistingRDD" in plan["plan"]
    assert "FileScan" not in plan["plan"]
