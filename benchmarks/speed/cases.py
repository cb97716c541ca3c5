"""What is timed. Each case makes its data first and returns the work, so only the work is measured."""

import subprocess
import sys
import tracemalloc
from pathlib import Path

import duckdb

import conq_sql
from benchmarks.speed import data
from benchmarks.speed.delta_sql import delta_effects
from benchmarks.speed.peer import peer_effects

ALL_LEVELS = [level / 100 for level in range(20, 100)]
COLUMNS = {"unit": "user_id", "variant": "variant", "value": "load_ms"}
EXPOSED = {"exposures": "exposures", "time": "loaded_at", "exposure_time": "exposed_at"}
_EXPOSED_ON = "select user_id, variant, timestamp '2026-01-{}' as exposed_at from exposures"
CUPED_ROUTES = {
    "Exposures": [EXPOSED | {"exposures": _EXPOSED_ON.format(day)} for day in ("01", "16")],
    "A start": [{"time": "loaded_at", "start": f"2026-01-{day}"} for day in ("01", "16")],
}
WEIGHTED = {"weight": "1 / sample_rate"}
TWENTY_LABELS = "(hash(load_ms) % 20)"
FLOOR = "select variant, max(user_id), sum(load_ms) from events group by variant"
BARE_JOIN = """
    select exposures.variant, count(*), sum(load_ms)
    from events join exposures on events.user_id = exposures.user_id and loaded_at >= exposed_at
    group by all
"""


def connect(count, ids, **config):
    connection = duckdb.connect(data.events_database(count, ids), read_only=True, config=config)
    connection.execute("set enable_progress_bar = false")
    return connection


def query(sql, ids):
    connection = connect(data.EVENTS, ids)
    return lambda: connection.sql(sql).fetchall() and None


def delta(levels, ids):
    connection = connect(data.EVENTS, ids)
    return lambda: delta_effects(connection, "events", levels) and None


def conq(ids, count=data.EVENTS, config=None, **options):
    connection = connect(count, ids, **config or {})
    return lambda: conq_sql.analyze("events", connection=connection, **COLUMNS, **options) and None


def sampled(**options):
    connection = duckdb.connect(data.sampled_database(), read_only=True)
    connection.execute("set enable_progress_bar = false")
    return lambda: conq_sql.analyze("events", connection=connection, **COLUMNS, **options) and None


def peer():
    connection = connect(data.EVENTS, "integer")
    return lambda: peer_effects(connection, 0.5) and None


def timeline(days):
    connection = duckdb.connect(data.timeline_database(days), read_only=True)
    connection.execute("set enable_progress_bar = false")
    options = COLUMNS | EXPOSED | {"timeline": True}
    return lambda: conq_sql.analyze("events", connection=connection, **options) and None


def conq_in_4_gb(count, ids):
    """Also gives the peak of Python's own allocations, which DuckDB's are not part of."""
    analyze = conq(ids, count, {"memory_limit": "4GB"})
    conq(ids, 100_000)()  # The imports are no part of it.

    def work():
        tracemalloc.start()
        analyze()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return {"python_mb": peak / 1e6}

    return work


def many(metrics, experiments):
    """Every other metric is unit-level."""
    connection = duckdb.connect()
    connection.execute("set enable_progress_bar = false")
    connection.execute(f"""
        create table events as select *, user_id // 2 % {experiments} as test
        from ({data.events_sql(20_000 * experiments)})
    """)
    values = [
        {"name": f"ms_{n}", "expression": f"load_ms * {n + 1}", "per_unit": "sum" if n % 2 else None}
        for n in range(metrics)
    ]
    options = COLUMNS | {"value": values, "experiment": "test"}
    return lambda: conq_sql.analyze("events", connection=connection, **options) and None


def tea_tasting(count, ids):
    """Its bootstrap resamples events rather than users, so it solves an easier problem."""
    import tea_tasting as tt

    events = connect(count, ids).sql("select variant, load_ms from events").to_arrow_table()
    experiment = tt.Experiment(median=tt.Quantile("load_ms", 0.5))
    return lambda: experiment.analyze(events, control="control") and None


def command(*arguments):
    program = Path(sys.executable).with_name("conq")
    return lambda: subprocess.run([program, *arguments], check=True, capture_output=True) and None


def flights_command():
    from tests.support.flights import flights

    file = data.FOLDER / "flights.csv"
    if not file.exists():
        data.FOLDER.mkdir(exist_ok=True)
        flights(columns=None).to_csv(file, index=False)
    return command(
        "analyze", file, "--unit", "tailnum", "--variant", "arm", "--control", "even", "--value", "air_time"
    )
