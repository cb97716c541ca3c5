"""Weights that lack some buckets would give intervals that are too narrow or too wide."""

import duckdb
import pytest

from conq_sql.job.renderer import renderer_for


@pytest.mark.parametrize("kept", ["bucket < 50", "bucket >= 50"])
def test_weights_that_lack_buckets_are_refused(kept):
    conq, connection = renderer_for(), duckdb.connect()
    connection.execute("create table events as select n as id, n % 2 as arm, n as ms from range(99) as t (n)")
    connection.execute(f"create table sketch as {conq.sketch('events', 'id', 'arm', 'ms')}")
    connection.execute(f"create table weights as from ({conq.balanced_weights()}) where {kept}")
    with pytest.raises(duckdb.Error, match="not made for 100 buckets"):
        connection.sql(conq.cdf("sketch", "weights")).fetchall()
