"""Files, connections and dbt projects give the plan that a data frame gives."""

import io
import json
from functools import cache

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql import ConqError
from conq_sql.run import opening
from tests.dialects.recorded import Recorded, billed_engine
from tests.power.traffic import need, power, row, visits
from tests.support.command import conq
from tests.support.dbt_project import DbtProject

EVENTS = visits(users=400, days=6)
ASKED = {"effect": 30, "quantiles": 0.5}
FLAGS = ("--unit", "user_id", "--value", "ms", "--time", "seen", "--effect", 30, "--quantiles", 0.5)


@cache
def expected(cuped_days=0):
    return power(EVENTS, cuped_days=cuped_days, **ASKED)


def assert_same_plan(rows, result):
    pd.testing.assert_frame_equal(pd.DataFrame(rows), pd.DataFrame(result.rows), rtol=1e-6)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("power") / "events.csv"
    EVENTS.to_csv(path, index=False)
    return path


def test_the_command_prints_the_answer(file):
    ran = conq("power", file, *FLAGS)
    lines = ran.stdout.splitlines()
    assert (lines[0], lines[-1]) == (expected().summary(), f"planned_days: {expected().planned_days}")


@pytest.mark.slow
def test_the_command_writes_the_rows_the_needs_and_the_chart(file, tmp_path):
    needs, chart = tmp_path / "needs.csv", tmp_path / "power.svg"
    ran = conq("power", file, *FLAGS, "--format", "json", "--needs", needs, "--chart", chart)
    assert_same_plan(json.load(io.StringIO(ran.stdout)), expected())
    assert pd.read_csv(needs).days.tolist() == [one["days"] for one in expected().needs]
    assert expected().summary() in chart.read_text()
    assert "Note: The history is 6 days" in ran.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--chart", "power.pdf"], "--chart 'power.pdf' has no known format"),
        (["--needs", "a.csv", "--output", "a.csv"], "name the same file"),
        (["--power", "1"], "no experiment is certain to"),
    ],
)
def test_the_command_refuses_before_it_reads(flags, words):
    ran = conq("power", "missing.csv", *FLAGS, *flags)
    assert (ran.exit_code, words in ran.stderr) == (2, True)


# Besides these reads, one looks at a sample of the times, as in `analyze`.
@pytest.mark.parametrize(
    ("refused", "options", "reads"),
    [
        (None, {}, 2),
        (None, {"start": "2025-03-01", "end": "2025-03-06", "sample": 1}, 1),
        pytest.param(None, {"cuped_days": 2}, 3, marks=pytest.mark.slow),
        pytest.param("create", {"cuped_days": 2}, 4, marks=pytest.mark.slow),
    ],
)
def test_a_connection_is_read_few_times_and_left_clean(refused, options, reads, monkeypatch):
    reference = expected(options.get("cuped_days", 0))
    monkeypatch.setattr(opening, "engine_for", billed_engine)
    with duckdb.connect() as database:
        database.from_df(EVENTS).create("events")
        connection = Recorded(database, refused)
        assert_same_plan(power("events", connection=connection, **ASKED | options).rows, reference)
        assert connection.tables() == ["events"]
        assert connection.reads_of("events") <= reads + 1
        assert sum('"ms"' in one and "group by" in one for one in connection.statements) <= reads


@pytest.mark.slow
def test_a_dbt_project_needs_no_run_and_no_experiment(tmp_path):
    project, source = DbtProject(tmp_path), {"source": ["raw", "events"], "unit": "user_id"}
    exposures = pd.DataFrame({"user_id": [1], "variant": ["control"], "seen": EVENTS.seen[:1]})
    project.load(events=EVENTS.assign(device="phone"), exposures=exposures)
    project.configure(
        conq_settings={"cuped_days": 2},
        conq_exposures={
            "source": ["raw", "exposures"],
            "unit": "user_id",
            "variant": "variant",
            "time": "seen",
        },
        conq_metrics=[
            source | {"value": "ms", "time": "seen", "by": "device", "stratify_by": "device"},
            source
            | {
                "name": "bought",
                "expression": "ms > 0",
                "time": "seen",
                "per_unit": "count",
                "cuped_days": 0,
            },
            source | {"name": "untimed", "value": "ms", "cuped_days": 0},
        ],
    )
    result = conq_sql.power(project_dir=tmp_path, **ASKED)
    assert_same_plan([one for one in result.rows if one["metric"] == "ms"], expected(2))
    assert "The metrics without a time column are left out: 'untimed'." in result.notes
    assert "These metrics are planned without their strata: 'ms'." in result.notes
    # Among very many exposed users, these few have a count and all the others have zero.
    counts = np.append(EVENTS[EVENTS.seen >= "2025-03-03"].user_id.value_counts(), np.zeros(100_000))
    error = counts.std() / counts.mean() / len(counts) ** 0.5
    assert row(result, 4, metric="bought")["mde_pct"] == pytest.approx(100 * np.expm1(5.6 * error), rel=0.05)
    assert [one["statistic"] for one in result.needs if one["metric"] == "bought"] == ["mean"]

    ran = conq("power", "--project-dir", tmp_path, "--metric", "ms", "--cuped-days", 0, *FLAGS[6:])
    assert f"run for {need(expected(), 0.5)['days']} days" in ran.stdout
    assert "CUPED" not in ran.stdout
    assert {one["name"] for one in project.sql("show tables")} == {"events", "exposures"}
    with pytest.raises(ConqError, match="Did you mean 'ms'"):
        conq_sql.power(project_dir=tmp_path, metric="mss")
    with pytest.raises(ConqError, match="Remove per_unit"):
        conq_sql.power(project_dir=tmp_path, per_unit="sum")
