"""Strata and phases give DuckDB's numbers."""

import pyarrow as pa
import pytest

import conq_sql
from conq_sql.tables.columns import to_rows
from tests.dialects.scenario import SETTINGS
from tests.engines.projects import project_on
from tests.strata.cases import PHASES, ramp
from tests.support.dbt_project import DbtProject
from tests.support.events import assert_same_rows

EVENTS, EXPOSURES = ramp(120)
COLUMNS = {"unit": "user_id", "time": "seen"}
METRICS = [
    {"name": "ms", "value": "ms", "stratify_by": ["page", "country"], "thresholds": 300.5, "cuped_days": 2},
    {"name": "plain", "value": "ms", "by": "page"},
    {"name": "total", "value": "ms", "per_unit": "sum", "cuped_days": 2},
]


def load(warehouse):
    for name, rows, time in [("events", EVENTS, "seen"), ("exposures", EXPOSURES, "since")]:
        table = pa.Table.from_pandas(rows.astype({time: "datetime64[us]"}), preserve_index=False)
        types = [
            (one.name, pa.string() if one.type == pa.large_string() else one.type) for one in table.schema
        ]
        warehouse.load(name, table.cast(pa.schema(types)))


@pytest.mark.thorough_on("spark", "snowflake", "bigquery")
def test_from_python(warehouse, duck):
    def analyze(one):
        load(one)
        options = {"connection": one.connection, "dialect": "bigquery" if one.dialect == "bigquery" else None}
        options |= {
            "exposures": "shop.exposures",
            "exposure_time": "since",
            "variant": "variant",
            "phases": PHASES,
        }
        return conq_sql.analyze("shop.events", value=METRICS, **options, **COLUMNS, **SETTINGS)

    found, expected = analyze(warehouse), analyze(duck)
    assert_same_rows(to_rows(found.cdf), to_rows(expected.cdf), 1e-6)
    assert_same_rows(found.health, expected.health, 1e-6)
    assert {"mix_shift", "events_outside_strata"} <= {row["measure"] for row in found.health}


@pytest.mark.thorough
@pytest.mark.engines("spark", "postgres", "clickhouse", "snowflake", "trino")
def test_through_dbt(warehouse, tmp_path):
    exposures = {"unit": "user_id", "variant": "variant", "time": "since", "attributes": "country"}
    variables = {
        "conq_metrics": [{"source": ["raw", "events"], **COLUMNS, **metric} for metric in METRICS],
        "conq_exposures": {"source": ["raw", "exposures"], **exposures},
        "conq_settings": SETTINGS | {"variance": "linearized"},
        "conq_experiments": {"*": {"timeline": True, "phases": PHASES}},
    }
    reference = DbtProject(tmp_path / "reference")
    reference.configure(**variables)
    reference.load(events=EVENTS, exposures=EXPOSURES)
    reference.dbt("run")
    load(warehouse)
    project_on(warehouse, tmp_path / "project", variables).dbt("run")
    for name in ("conq_cdf", "conq_health"):
        assert_same_rows(warehouse.rows(f"select * from shop.{name}"), reference.table(name), 1e-6)
