"""Runs the example DAG for real. This needs Airflow's own environment: `make test-airflow`."""

import json
import os
import runpy
import subprocess
import sys

from tests.support.example import ROOT, copy_example

BIN = ROOT / ".venv" / "bin"


def test_the_dag_retries_a_failed_build_and_writes_the_effects(tmp_path):
    project = copy_example(tmp_path)
    tools = tmp_path / "bin"
    tools.mkdir()
    (tools / "conq").symlink_to(BIN / "conq")
    fails_once = f'#!/bin/sh\n[ -e "$0.tried" ] || {{ touch "$0.tried"; exit 1; }}\nexec "{BIN}/dbt" "$@"\n'
    (tools / "dbt").write_text(fails_once)
    (tools / "dbt").chmod(0o755)
    os.environ.update(
        AIRFLOW_HOME=str(tmp_path / "airflow"),
        AIRFLOW__CORE__DAGS_FOLDER=str(ROOT / "examples" / "airflow"),
        AIRFLOW__CORE__LOAD_EXAMPLES="False",
        CONQ_PROJECT_DIR=str(project),
        CONQ_BIN_DIR=str(tools),
        CONQ_RETRY_SECONDS="1",
    )
    subprocess.run([sys.executable, "-m", "airflow", "db", "migrate"], check=True, capture_output=True)

    run = runpy.run_path(str(ROOT / "examples" / "airflow" / "conq_daily.py"))["dag"].test()

    assert run.state == "success"
    assert {task.task_id: task.try_number for task in run.get_task_instances()} == {
        "dbt_build": 2,
        "conq_infer": 1,
    }
    query = "select experiment, count(p_value) from conq_effects where metric = 'load_ms' group by all"
    rows = f"duckdb.connect('shop.duckdb').sql({query!r}).fetchall()"
    script = f"import duckdb, json; print(json.dumps(dict({rows})))"
    counts = subprocess.run(
        [BIN / "python", "-c", script], cwd=project, check=True, capture_output=True
    ).stdout
    assert json.loads(counts) == {"image_cache": 240, "lazy_images": 240, "preload": 240}
