"""Times writing a million effects to PostgreSQL, by COPY and by INSERT statements.

.venv-engines/bin/python -m benchmarks.engines.many_effects [--effects N]
"""

import argparse
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
import psycopg

from conq_sql.project import loading
from conq_sql.project.stored_effects import column_types, stored_tables
from conq_sql.project.url_warehouse import UrlWarehouse
from tests.engines.warehouses import postgres
from tests.support.ready_made import result


def effects(count):
    """A real table's rows, repeated with noise in every number."""
    rng, few = np.random.default_rng(0), stored_tables(result())["conq_effects"]
    table = {name: np.resize(values, count) for name, values in few.items()}
    return {name: v * rng.lognormal(size=count) if v.dtype.kind == "f" else v for name, v in table.items()}


def seconds_to_write(warehouse, name, table):
    warehouse.run(warehouse.macros.empty_table_ddl(name, column_types(table)))
    started = time.perf_counter()
    list(loading.load(warehouse, name, table))
    warehouse.run()
    return time.perf_counter() - started


def measure(folder, count):
    table = effects(count)
    with postgres.started(folder) as server, psycopg.connect(**server.address) as connection:
        warehouse = UrlWarehouse(connection, "postgres")
        copied = seconds_to_write(warehouse, "shop.copied", table)
        with mock.patch.object(loading, "copier", return_value=None):
            inserted = seconds_to_write(warehouse, "shop.inserted", table)
    print(f"{count:,} effects: {copied:.1f} s by COPY, and {inserted:.1f} s by INSERT.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effects", type=int, default=1_000_000)
    with tempfile.TemporaryDirectory() as name:
        measure(Path(name), parser.parse_args().effects)
