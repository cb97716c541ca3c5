"""Real Spark in this process, which dbt's session method shares."""

import os
import secrets
from contextlib import contextmanager

import pyarrow.parquet
import pyspark
from pyspark.sql import SparkSession

from tests.engines.warehouses.base import SCHEMA, Warehouse, as_dicts


class Spark(Warehouse):
    dialect = "spark"

    def __init__(self, session, folder):
        self.connection, self.folder = session, folder
        self.profile = {"type": "spark", "method": "session", "host": "127.0.0.1", "schema": SCHEMA}

    def load(self, name, table):
        path = self.folder / f"{name}_{secrets.token_hex(4)}"
        path.mkdir()
        pyarrow.parquet.write_table(table, path / "rows.parquet")
        self.run(f"drop table if exists {SCHEMA}.{name}")
        self.run(f"create table {SCHEMA}.{name} using parquet location '{path}'")

    def run(self, statement):
        self.connection.sql(statement)

    def rows(self, select):
        frame = self.connection.sql(select)
        return as_dicts(frame.columns, frame.collect())


# On a few rows, generating code, planning again and describing the plans take far longer than the work.
FOR_FEW_ROWS = {
    "spark.sql.shuffle.partitions": 1,
    "spark.sql.codegen.wholeStage": False,
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.adaptive.enabled": False,
    "spark.sql.constraintPropagation.enabled": False,
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.maxPlanStringLength": "20k",
    "spark.driver.extraJavaOptions": (
        "-Xms2g -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m"
    ),
}


@contextmanager
def started(folder, master="local[2]", options=FOR_FEW_ROWS):
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_HOME=pyspark.__path__[0], SPARK_SCALA_VERSION="2.13")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": "3g",
        "spark.ui.enabled": False,
        # One session serves many tests, and would keep the plans of its last thousand queries.
        "spark.sql.ui.retainedExecutions": 1,
        "spark.ui.retainedJobs": 10,
        "spark.ui.retainedStages": 10,
        "spark.ui.showConsoleProgress": False,
        "spark.log.level": "OFF",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        "spark.sql.session.timeZone": "America/Los_Angeles",
    }
    session = SparkSession.builder.master(master).config(map=settings | options).getOrCreate()
    try:
        session.sql(f"create schema {SCHEMA}")
        yield Spark(session, folder)
    finally:
        session.stop()
