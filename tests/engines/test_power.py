"""A power analysis is DuckDB's, from Python and through dbt."""

import pandas as pd
import pytest

import conq_sql
from tests.dialects import scenario
from tests.dialects.scenario import AWKWARD, UNIT, VALUE
from tests.engines.projects import project_on

TIMED = {"unit": UNIT, "time": "loaded_at"}
METRICS = [
    {"name": AWKWARD, "value": VALUE, "thresholds": 150.25, "cuped_days": 2},
    {"name": "slowest", "value": VALUE, "per_unit": "max", "where": "treated"},
]
ASKED = {"effect": 50, "quantiles": 0.5}


def planned_on(warehouse, metrics, **options):
    scenario.load(warehouse)
    dialect = "bigquery" if warehouse.dialect == "bigquery" else None
    place = {"connection": warehouse.connection, "dialect": dialect}
    return conq_sql.power("shop.events", value=metrics, **place | TIMED | ASKED | options)


def assert_same_plan(found, expected):
    assert expected.needs[0]["days"]
    pd.testing.assert_frame_equal(found.to_pandas(), expected.to_pandas(), rtol=1e-6)
    assert (found.health, found.notes) == (expected.health, expected.notes)


@pytest.mark.thorough_on("spark", "clickhouse", "snowflake", "bigquery")
def test_from_python(warehouse, duck):
    assert_same_plan(planned_on(warehouse, METRICS), planned_on(duck, METRICS))


@pytest.mark.thorough_on("spark", "clickhouse", "snowflake", "bigquery")
def test_a_sample_has_about_its_share_of_the_units(warehouse):
    """Each engine samples by its own hash. Half of 111 units is known to within 30%, at three errors."""
    units = planned_on(warehouse, VALUE, sample=0.5).to_pandas().query("days == 9").units.max()
    assert units == pytest.approx(len(scenario.IDS), rel=0.3)
    assert units % 2 == 0


@pytest.mark.engines("postgres", "clickhouse", "trino")
@pytest.mark.thorough_on("clickhouse")
def test_through_dbt(warehouse, duck, tmp_path):
    metric = METRICS[0] | TIMED | {"source": ["raw", "events"], "variant": "treated"}
    project_on(
        warehouse, tmp_path, {"conq_metrics": [metric], "conq_experiments": {"*": {"start": "2026-03-09"}}}
    )
    scenario.load(warehouse)
    assert_same_plan(conq_sql.power(project_dir=tmp_path, **ASKED), planned_on(duck, METRICS[:1]))
