"""The checks by phase and `two_arms: follow` give DuckDB's numbers."""

import pandas as pd
import pyarrow as pa
import pytest

import conq_sql
from benchmarks.calibration.ramps import COLUMNS, Ramp
from conq_sql.tables.columns import to_rows
from tests.engines.projects import project_on
from tests.phases.cases import QUICK, drawn, seen, warnings_in
from tests.support.dbt_project import DbtProject
from tests.support.events import amount, assert_same_rows

RAMPS = {"ramp": Ramp(), "rollout": Ramp(move="next visit"), "unlisted": Ramp((10, 90))}
TOTAL = {"name": "total", "value": "value", "per_unit": "sum", "drop_zeros": True, "cuped_days": 2}
METRICS = [{"value": "value", "better": "lower", "weight": "2"}, TOTAL]
KEYS = {"ramp": RAMPS["ramp"].keys(), "rollout": RAMPS["rollout"].keys() | {"metrics": ["value"]}}


def tables():
    logs = {name: drawn(ramp, 100, earlier_days=2) for name, ramp in RAMPS.items()}
    returning = seen("a0 b4.5 a9", "a0 b5 a6").assign(value=1.0, day=0.0)
    for place, table in enumerate(["events", "exposures"]):
        parts = [(name, own[place]) for name, own in logs.items()] + [("rollout", returning)]
        rows = pd.concat(
            own.assign(test=name, unit=own["unit"] + 1000 * n) for n, (name, own) in enumerate(parts)
        )
        yield table, pa.table({name: rows[name].tolist() for name in rows})


@pytest.mark.thorough_on("spark", "snowflake", "bigquery", "clickhouse")
@pytest.mark.parametrize(
    "route",
    [
        pytest.param({"exposures": "shop.exposures", "value": METRICS}, id="totals"),
        pytest.param(
            {"exposures": "shop.exposures", "timeline": True}, id="days", marks=pytest.mark.thorough
        ),
        pytest.param({"timeline": True}, id="own arms", marks=pytest.mark.thorough),
    ],
)
def test_from_python(warehouse, duck, route):
    options = COLUMNS | QUICK | {"experiment": "test", "experiments": KEYS} | route

    def analyze(one):
        for name, rows in tables():
            one.load(name, rows)
        dialect = "bigquery" if one.dialect == "bigquery" else None
        return conq_sql.analyze("shop.events", connection=one.connection, dialect=dialect, **options)

    found, expected = analyze(warehouse), analyze(duck)
    assert_same_rows(found.health, expected.health, 1e-6)
    for table in ("cdf", "timeline_cdf") if "timeline" in route else ("cdf",):
        assert_same_rows(to_rows(getattr(found, table)), to_rows(getattr(expected, table)), 1e-6)
    assert amount(found.health, "units_moved")
    assert warnings_in(found.health) >= {"split_changed", "units_in_two_arms"}


@pytest.mark.thorough
@pytest.mark.engines("spark", "postgres", "clickhouse", "snowflake", "trino")
def test_a_rollout_through_dbt(warehouse, tmp_path):
    columns = {"unit": "unit", "time": "time"}
    variables = {
        "conq_metrics": [{"source": ["raw", "events"], "value": "value", **columns}],
        "conq_exposures": {"source": ["raw", "exposures"], "variant": "arm", "experiment": "test", **columns},
        "conq_settings": QUICK,
        "conq_experiments": KEYS,
    }
    reference = DbtProject(tmp_path / "reference")
    reference.configure(**variables)
    reference.load(**dict(tables()))
    reference.dbt("run")
    for name, rows in tables():
        warehouse.load(name, rows)
    project_on(warehouse, tmp_path / "project", variables).dbt("run")
    for name in ("conq_cdf", "conq_health"):
        assert_same_rows(warehouse.rows(f"select * from shop.{name}"), reference.table(name), 1e-6)
    assert amount(reference.table("conq_health"), "units_moved")
