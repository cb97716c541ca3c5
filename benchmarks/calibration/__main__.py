"""How often the intervals are wrong: `make calibration`. See docs/background/calibration.md."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import click
import pandas as pd
from rich.progress import track

from benchmarks.calibration import (
    canaries,
    cuped,
    daily_looks,
    decisions,
    explain,
    health_checks,
    means,
    outcomes,
    paper_evaluation,
    plots,
    power,
    ramp_health,
    rare_failures,
    scores,
    strata,
    tables,
    telemetry,
)
from benchmarks.calibration.scenarios import FLEET, SCENARIOS
from benchmarks.calibration.trials import Cache, batches

HERE = Path(__file__).parent
DOCS = HERE.parents[1] / "docs"
DEFAULT_CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "conq" / "calibration"


@click.command(help=__doc__)
@click.option("--cache", "root", type=Path, default=DEFAULT_CACHE, help="Where the CDF tables are kept.")
@click.option("--workers", type=click.IntRange(1), default=min(os.cpu_count(), 8), help="Up to 3 GB each.")
def main(root, workers):
    cache = Cache(root)
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        fill(pool, cache)
        publish(pool, cache, [(scenario, trials) for scenario in SCENARIOS for trials in batches(scenario)])
        means.publish(pool)
        rare_failures.publish(pool)
        canaries.publish(pool)
        cuped.publish(pool)
        telemetry.publish(pool)
        strata.publish(pool)
        daily_looks.publish(pool)
        decisions.publish(pool)
        power.publish(pool)
        health_checks.publish(pool)
        ramp_health.publish(pool)
        explain.publish(pool)


def fill(pool, cache):
    scenarios = [*SCENARIOS, FLEET]
    for scenario, current in zip(scenarios, pool.map(cache.is_current, scenarios), strict=True):
        if not current:
            folder = cache.folder(scenario, range(0)).parent
            raise click.ClickException(
                f"The SQL or the data have changed since {folder} was made. Delete it."
            )
    # All scenarios advance together, so that a stopped study has some of each.
    work = [(scenario, trials) for scenario in scenarios for trials in batches(scenario)]
    work.sort(key=lambda job: job[1].start / job[0].trials)
    list(track(pool.map(cache.fill, *zip(*work, strict=True)), "Running the SQL", len(work)))


def publish(pool, cache, work):
    """Infers from the stored tables, and rewrites the figures in the docs."""
    judged = pool.map(outcomes.of_stored_batch, [cache] * len(work), *zip(*work, strict=True))
    points, bands = (pd.concat(parts) for parts in zip(*track(judged, "Inferring", len(work)), strict=True))
    levels, curves = scores.by_level(points), scores.by_curve(bands)
    fleet = paper_evaluation.fleet_points([cache.read(FLEET, trials) for trials in batches(FLEET)])
    false_discoveries = paper_evaluation.false_discoveries(fleet)

    levels.to_csv(HERE / "results.csv", index=False, float_format="%.4g")
    plots.save_all(DOCS / "images", levels, fleet)
    tables.rewrite(
        DOCS / "background/calibration.md", tables.sections(levels, curves, fleet, false_discoveries)
    )


if __name__ == "__main__":
    main()
