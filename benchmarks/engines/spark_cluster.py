"""Runs the whole job on a Spark cluster of two executor processes, and checks its plans and its numbers.

.venv-engines/bin/python -m benchmarks.engines.spark_cluster [--events N]
"""

import argparse
import os
import re
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np

import conq_sql
from tests.engines.warehouses import spark

JOB = {"unit": "user_id", "variant": "variant", "value": "load_ms"}


def write_events(folder, count):
    """Ten log-normal events a user, 2% slower in the treatment, in four Parquet files."""
    rng = np.random.default_rng(0)
    user = rng.integers(0, count // 10, count)
    load = np.exp(6 + rng.normal(0, 0.5, count // 10)[user] + rng.normal(0, 0.7, count) + 0.02 * (user % 2))
    folder.mkdir()
    with duckdb.connect() as connection:
        for part in range(4):
            connection.register("part", {"user_id": user[part::4].copy(), "load_ms": load[part::4].copy()})
            select = "select *, if(user_id % 2 = 0, 'control', 'treatment') as variant from part"
            connection.sql(select).write_parquet(str(folder / f"{part}.parquet"))


def executed_plans(session):
    executions = session._jsparkSession.sharedState().statusStore().executionsList()
    return [executions.apply(n).physicalPlanDescription() for n in range(executions.size())]


def evidence(plans, count):
    """From the plans that ran: what reduces the events to cells, and how the weights are joined."""
    steps = [step for plan in plans for step in plan.split("\n\n")]
    partial = next(s for s in steps if "partial_count(1), partial_min(amount" in s)
    broadcast = next(s for s in steps if re.match(r"\(\d+\) BroadcastExchange\nInput .*weight_49#", s))
    scans = sum(bool(re.match(r"\(\d+\) Scan parquet", s)) and "load_ms" in s for s in steps)
    assert scans <= 2, f"The values were read {scans} times."
    shuffled = [
        float(rows) for rows in re.findall(r"ShuffleQueryStage .*rowCount=([\d.E+]+)", "".join(plans))
    ]
    assert shuffled, "The plans give no row counts."
    whole = sum(rows >= 0.99 * count for rows in shuffled)
    assert whole <= 1, f"Every event was shuffled {whole} times. Only the join to units needs that."
    return ["\n".join(line[:130] for line in step.splitlines()[:4]) for step in (partial, broadcast)]


def measure(folder, count):
    write_events(folder / "events", count)
    with spark.started(folder, "local-cluster[2,1,2048]", {"spark.executor.memory": "2g"}) as cluster:
        session = cluster.connection
        started = time.perf_counter()
        result = conq_sql.analyze(session.read.parquet(str(folder / "events")), **JOB)
        seconds = time.perf_counter() - started
        # The driver is listed too.
        executors = len(session.sparkContext._jsc.sc().statusTracker().getExecutorInfos()) - 1
        print(f"{count:,} events on {executors} executors: {seconds:.0f} s, at load {os.getloadavg()[0]:.1f}")
        print(*evidence(executed_plans(session), count), sep="\n\n")
    expected = conq_sql.analyze(str(folder / "events" / "*.parquet"), **JOB)
    for name in ("pct_diff", "pct_diff_low", "pct_diff_high", "p_value"):
        np.testing.assert_allclose(result.effects[name], expected.effects[name], rtol=1e-6)
    print("\nThe effects equal DuckDB's to 1e-6.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--events", type=int, default=10_000_000)
    with tempfile.TemporaryDirectory() as name:
        measure(Path(name), parser.parse_args().events)
