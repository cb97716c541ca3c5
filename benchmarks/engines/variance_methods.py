"""Times both variance methods on PostgreSQL or Spark, from a stored sketch to the CDF table.

.venv-engines/bin/python -m benchmarks.engines.variance_methods postgres|spark [--arms N] [--runs N]
"""

import argparse
import os
import statistics
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import duckdb
import numpy as np

from conq_sql.engines import engine_for
from conq_sql.job.renderer import renderer_for
from tests.engines.warehouses import postgres, spark

EVENTS_PER_ARM = 200_000
# Spark needs more for the work to outweigh its planning.
ARMS = {"postgres": 2, "spark": 4}
STARTERS = {"postgres": postgres.started, "spark": partial(spark.started, options={})}


def queries(dialect):
    cdf = renderer_for(dialect).cdf
    return {
        method: cdf("shop.sketch", "shop.weights", variance=method) for method in ("bootstrap", "linearized")
    }


def inputs(arms):
    rng = np.random.default_rng(0)
    user = rng.integers(0, arms * EVENTS_PER_ARM // 10, arms * EVENTS_PER_ARM)
    conq = renderer_for()
    with duckdb.connect() as connection:
        connection.register(
            "events", {"id": user, "arm": user % arms, "ms": rng.lognormal(6, 0.9, len(user))}
        )
        selects = {"sketch": conq.sketch("events", "id", "arm", "ms"), "weights": conq.balanced_weights()}
        return {name: connection.sql(select).to_arrow_table() for name, select in selects.items()}


def measure(warehouse, arms, runs):
    for name, table in inputs(arms).items():
        warehouse.load(name, table)
    print(
        f"{warehouse.dialect}: {arms} arms of {EVENTS_PER_ARM:,} events; the median of {runs} after one more"
    )
    with closing(engine_for(warehouse.connection)) as engine:
        for name, select in queries(warehouse.dialect).items():
            seconds = []
            for _ in range(runs + 1):
                started = time.perf_counter()
                engine.fetch(select)
                seconds.append(time.perf_counter() - started)
            print(f"  {name:20}{1000 * statistics.median(seconds[1:]) / arms:8,.0f} ms per arm", flush=True)
    print(f"Load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("engine", choices=STARTERS)
    parser.add_argument("--arms", type=int)
    parser.add_argument("--runs", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, STARTERS[options.engine](Path(folder)) as started_warehouse:
        measure(started_warehouse, options.arms or ARMS[options.engine], options.runs)
