"""The main job on the lowest versions that pyproject.toml allows, against the same on the pinned ones."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.support.events import assert_same_rows, clustered_events
from tests.support.load_tests import requests, write_k6

ROOT = Path(__file__).parents[2]
# Between them they use every dependency: a workbook, dates and decimals to parse, SQL, nesting and charts.
JOBS = {
    "daily": [
        *("events.csv", "--exposures", "exposures.xlsx", "--unit", "user_id", "--variant", "variant"),
        *("--value", "ms", "--by", "device", "--where", "user_id % 7 > 0", "--better", "lower"),
        *("--time", "at", "--cuped-days", "2", "--planned-days", "2", "--primary", "quantile=0.9"),
    ],
    "load test": [
        *("control.json", "new.json", "--variant-from-file", "--unit", "data.metadata.vu"),
        *("--value", "data.value", "--where", "metric = 'http_req_duration' and data.tags.status < 500"),
    ],
}


def run(*command, cwd):
    ran = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the inputs, and the environment `lowest`."""
    folder, uv = tmp_path_factory.mktemp("lowest"), [sys.executable, "-m", "uv", "--quiet"]
    run(*uv, "venv", "--python", sys.executable, "lowest", cwd=folder)
    install = [*uv, "pip", "install", "--python", "lowest"]
    # A newer Python gets the lowest versions that have wheels for it.
    floors = ["--resolution", "lowest-direct", "--only-binary", ":all:"]
    run(*install, *floors, "--requirement", ROOT / "pyproject.toml", cwd=folder)
    run(*install, "--no-deps", ROOT, cwd=folder)

    events, start = clustered_events(users=400, shift=1.2), pd.Timestamp("2026-03-20")
    at = (start + pd.to_timedelta(events.index % 4 - 2, "D")).strftime("%d/%m/%Y 08:30")
    events.assign(at=at).drop(columns="variant").to_csv(
        folder / "events.csv", index=False, sep=";", decimal=","
    )
    exposures = events[["user_id", "variant"]].drop_duplicates().assign(at=start)
    exposures.to_excel(folder / "exposures.xlsx", index=False)
    for seed, name in enumerate(["control.json", "new.json"]):
        write_k6(folder / name, requests(seed, seconds=3))
    return folder


@pytest.mark.parametrize("job", JOBS)
def test_the_lowest_versions_give_the_same_effects(folder, job):
    # Isolated, so that PYTHONPATH cannot stand in for what is installed.
    lowest = [folder / "lowest/bin/python", "-I", "-m", "conq_sql", "analyze", *JOBS[job]]
    run(*lowest, "--output", "effects.parquet", "--report", "report.html", cwd=folder)
    pinned = run(sys.executable, "-m", "conq_sql", "analyze", *JOBS[job], "--format", "json", cwd=folder)
    found = pd.read_parquet(folder / "effects.parquet").to_json(orient="records", double_precision=15)
    assert_same_rows(json.loads(found), json.loads(pinned), tolerance=1e-6)
    assert (folder / "report.html").stat().st_size > 100_000


def test_the_lowest_versions_print_draw_and_write_sql(folder):
    script = """
import conq_sql, conq_sql.demo
result = conq_sql.demo.demo_result()
result.plot().save("effect.png")
print(result, conq_sql.sql("t", unit="u", variant="v", value="x", where="a.b > 1", dialect="snowflake"))
"""
    printed = run(folder / "lowest/bin/python", "-I", "-c", script, cwd=folder)
    assert "slower at P20" in printed
    assert "SELECT" in printed
    assert (folder / "effect.png").read_bytes().startswith(b"\x89PNG")
    assert "--no-header" in run(folder / "lowest/bin/conq", "analyze", "--help", cwd=folder)
