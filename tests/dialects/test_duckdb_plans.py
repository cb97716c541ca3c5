"""Choices of DuckDB's planner that decide how long a query takes."""

import json

import duckdb
import pytest

from conq_sql.job.renderer import renderer_for
from tests.history.pipelines import QuickPipeline
from tests.history.story import OWN_ARMS, VARS, Story
from tests.support.history import QUICK


def operators(plan):
    yield plan
    for child in plan["children"]:
        yield from operators(child)


def test_the_weights_are_not_joined_to_themselves():
    """Such a join is estimated to be huge, and the bootstrap then runs on one core."""
    conq, connection = renderer_for(), duckdb.connect()
    connection.execute("create table events as select n as id, n % 2 as arm, n as ms from range(99) as t (n)")
    connection.execute(f"create table sketch as {conq.sketch('events', 'id', 'arm', 'ms')}")
    connection.execute(f"create table weights as {conq.balanced_weights()}")
    explained = connection.sql(f"explain (format json) {conq.cdf('sketch', 'weights')}").fetchall()[0][1]
    steps = [step["extra_info"] for step in operators(json.loads(explained)[0])]
    assert sum(step.get("Table", "").endswith("weights") for step in steps) == 1
    assert not [step for step in steps if "replicate" in str(step.get("Conditions"))]


def test_cuped_never_joins_the_cells_by_their_bucket_alone():
    """That takes time and memory by the square of the arms, and each day of a timeline has its own arms."""
    settings = QUICK | {"cuped_days": 2, "timeline": True, "variance": "linearized"}
    warehouse = Story(QuickPipeline()).change(conq_settings=settings).arrive(8).run().pipeline.warehouse
    inserts = [one for one in warehouse.statements if "bucket_covariates" in one]
    assert inserts
    for insert in inserts:
        [plan] = json.loads(warehouse.connection.sql(f"explain (format json) {insert}").fetchall()[0][1])
        assert "bucket = bucket" not in [step["extra_info"].get("Conditions") for step in operators(plan)]


@pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])
def test_each_experiments_cells_are_stored_together(variables):
    """Otherwise the results of a running experiment would read the cells of all that have finished."""
    pipeline = Story(QuickPipeline(), variables).arrive(5).run(only="history").pipeline
    rows = pipeline.rows("select experiment from conq_sketch_history order by rowid")
    names = [row["experiment"] for row in rows]
    assert len(set(names) - {"(all)"}) > 1
    assert names == sorted(names)
