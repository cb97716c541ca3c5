"""Three daily runs of this project through dbt, and then `conq infer`. `make demo` runs this.

Each step prints the command that does the same from a shell. Here they share one process, so that dbt starts
and parses the project only once.
"""

import atexit
import gc
import os
import shlex
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import duckdb
from dbt.cli.main import dbtRunner

from conq_sql.cli import main as conq
from conq_sql.demo import true_pct_diff

PROJECT = Path(__file__).parent
# The made-up data are built once. The first two days only load conq's history, and the last gives results.
DAILY_RUNS = [
    "run --vars 'days: 12' --select +conq_manifest",
    "run --vars 'days: 13' --select +conq_manifest --exclude +all_page_loads",
    "build --vars 'days: 14' --exclude +all_page_loads",
]
QUIETLY = ["--quiet", "--log-level-file", "info", "--no-write-json"]
INTERVALS = """
    select quantile, sequential_pct_low, sequential_pct_high
    from conq_effects
    where experiment = 'image_cache' and metric = 'load_ms' and dimension = 'overall'
        and quantile in (0.5, 0.9)
    order by quantile
"""


def show_conqs_log(event):
    if event.info.name == "JinjaLogInfo":
        print(f"  {event.info.msg}", flush=True)


def dbt(command, manifest=None):
    print(f"dbt {command}", flush=True)
    for node in manifest.nodes.values() if manifest else ():
        node.compiled = False
    outcome = dbtRunner(manifest, [show_conqs_log]).invoke([*shlex.split(command), *QUIETLY])
    if not outcome.success:
        sys.exit(outcome.exception or 1)
    return outcome.result


def show_truth():
    """Sets the image cache's estimated effect beside the one that the data were made with."""
    with duckdb.connect(PROJECT / "shop.duckdb") as connection:
        truths = [
            f"{true_pct_diff(level):+.1f}% at P{level * 100:.0f} "
            f"({'inside' if low <= true_pct_diff(level) <= high else 'OUTSIDE'} its interval)"
            for level, low, high in connection.execute(INTERVALS).fetchall()
        ]
    print(f"The truth of image_cache: {', '.join(truths)}.")


def link_without_a_loop(package):
    """dbt links the whole checkout, which holds this project. Later commands need only these parts of it."""
    shutil.rmtree(package.parent, ignore_errors=True)
    package.mkdir(parents=True)
    for name in ("dbt_project.yml", "macros", "models"):
        (package / name).symlink_to(PROJECT.resolve().parents[1] / name)


def main():
    # dbt makes many objects, and collecting them would take seconds of this short run.
    gc.disable()
    atexit.register(gc.freeze)
    (PROJECT / "shop.duckdb").unlink(missing_ok=True)
    try:
        with chdir(PROJECT):
            dbt("deps")
            manifest = dbt("parse")
            for command in DAILY_RUNS:
                dbt(command, manifest)
        infer = ["infer", "--project-dir", os.path.relpath(PROJECT), "--report", "conq_report.html"]
        print(f"conq {shlex.join(infer)}", flush=True)
        conq(infer, standalone_mode=False)
    finally:
        link_without_a_loop(PROJECT / "dbt_packages" / "conq")
    show_truth()


if __name__ == "__main__":
    main()
