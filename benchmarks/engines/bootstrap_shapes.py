"""Times the shapes of the bootstrap's SQL on PostgreSQL or Spark, from a stored sketch to the CDF table.

.venv-engines/bin/python -m benchmarks.engines.bootstrap_shapes postgres|spark [--arms N] [--runs N]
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
from conq_sql.job.renderer import Renderer, renderer_for
from tests.engines.warehouses import postgres, spark

EVENTS_PER_ARM = 200_000
# Spark needs more for the work to outweigh its planning.
ARMS = {"postgres": 2, "spark": 4}
STARTERS = {"postgres": postgres.started, "spark": partial(spark.started, options={})}


def long_variance(conq, settings, weights):
    """The rival of `bootstrap_variance`: every cell is joined to its bucket's weight in each replicate."""
    return f"""
        replicate_bins as (
            select{conq.broadcast_hint("weights")} cells.arm, cells.bin, weights.replicate,
                sum(cells.cell_events * weights.weight) as weighted_events
            from arm_cells as cells
            inner join {weights} as weights on weights.bucket = cells.bucket
            group by cells.arm, cells.bin, weights.replicate
        ),
        shares as (
            select arm, bin, {conq.running_sum("weighted_events", "arm, replicate")}
                / nullif(sum(weighted_events) over (partition by arm, replicate), 0) as share
            from replicate_bins
        ),
        variances as (
            select arm, bin, var_pop(share) as cdf_variance, count(*) as replicate_count
            from shares
            group by arm, bin
        ),
        bins as (
            select arm, bin, sum(cell_events) as bin_events,
                min(cell_low) as bin_low, max(cell_high) as bin_high
            from arm_cells
            group by arm, bin
        ),
        bin_variances as (
            select *, {conq.running_sum("bin_events")} as events_up_to
            from bins
            inner join variances using (arm, bin)
        )
    """


def shapes(dialect):
    rival = Renderer(dialect)
    rival.bootstrap_variance = partial(long_variance, rival)
    return {
        "buckets as columns": renderer_for(dialect).cdf("shop.sketch", "shop.weights"),
        "long weights": rival.cdf("shop.sketch", "shop.weights"),
        "linearized": renderer_for(dialect).cdf("shop.sketch", variance="linearized"),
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
    errors = []
    with closing(engine_for(warehouse.connection)) as engine:
        for name, select in shapes(warehouse.dialect).items():
            seconds = []
            for _ in range(runs + 1):
                started = time.perf_counter()
                cdf = engine.fetch(select)
                seconds.append(time.perf_counter() - started)
            errors.append(np.sort(cdf["cdf_se"].astype(float)))
            print(f"  {name:20}{1000 * statistics.median(seconds[1:]) / arms:8,.0f} ms per arm", flush=True)
    np.testing.assert_allclose(errors[0], errors[1], atol=1e-11)
    print(f"Both bootstraps gave the same errors. Load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("engine", choices=STARTERS)
    parser.add_argument("--arms", type=int)
    parser.add_argument("--runs", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, STARTERS[options.engine](Path(folder)) as started_warehouse:
        measure(started_warehouse, options.arms or ARMS[options.engine], options.runs)
