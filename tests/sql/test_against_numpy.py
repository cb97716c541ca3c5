"""Each SQL stage against the plain numpy oracle."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from conq_sql import ConqError
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.job.renderer import renderer_for
from tests import oracle
from tests.support.events import analyze, clustered_events

conq = renderer_for("duckdb")


def weight_matrix(**settings):
    weights = duckdb.sql(conq.balanced_weights(**settings)).df()
    return weights.pivot(index="replicate", columns="bucket", values="weight").to_numpy()


@pytest.mark.parametrize(("buckets", "replicates"), [(100, 200), (23, 51), (1000, 50)])
def test_weights_are_balanced_both_ways(buckets, replicates):
    weights = weight_matrix(buckets=buckets, replicates=replicates)
    assert weights.shape == (replicates, buckets)
    assert (weights.sum(axis=0) == replicates).all()
    assert (weights.sum(axis=1) == buckets).all()
    # Draws with replacement: a bucket is missed with a chance near 1/e.
    assert 0.33 < (weights == 0).mean() < 0.40


def test_weights_follow_the_seed():
    assert (weight_matrix(seed=1) == weight_matrix(seed=1)).all()
    assert (weight_matrix(seed=1) != weight_matrix(seed=2)).any()


@pytest.mark.parametrize("digits", [1, 2, 4])
def test_bins_are_the_oracles_and_keep_the_order(digits):
    values = [-1.7e308, -5.5, -1, -1e-300, -5e-324, 0, 5e-324, 1e-300, 0.5, 1, 1.2, 30000, 1.7e308]
    select = f"select {conq.log_bin('x', digits)} from unnest(?::double[]) as given (x)"
    bins = [row[0] for row in duckdb.execute(select, [values]).fetchall()]
    assert bins == oracle.bin_keys(values, digits).tolist() == sorted(set(bins))


def test_unusable_values_have_no_bin():
    select = f"select {conq.log_bin('x')} from unnest(['nan', 'inf', '-inf', null]::double[]) as given (x)"
    assert duckdb.sql(select).fetchall() == [(None,)] * 4


def test_buckets_are_md5_of_the_salted_id():
    ids = ["abc", "42", "042", "zoë", "用户"]
    select = f"select {conq.bucket('id', buckets=37, seed=5)} from unnest(?) as given (id)"
    buckets = [row[0] for row in duckdb.execute(select, [ids]).fetchall()]
    assert buckets == oracle.md5_buckets(ids, "conq:5:", 37).tolist()


@pytest.mark.parametrize("hash_method", ["md5", "native"])
@pytest.mark.parametrize(
    "typed", ["n", "n::int", "n::ubigint", "n::double", "n::decimal(9,2)", "md5(n::text)::uuid"]
)
def test_an_id_has_one_bucket_whatever_its_type(hash_method, typed):
    text = "md5(n::text)::uuid::text" if "uuid" in typed else "n::text"
    buckets = [conq.bucket(column, hash=hash_method) for column in ("typed", "plain")]
    pairs = duckdb.sql(
        f"select {', '.join(buckets)} from (select {typed} as typed, {text} as plain from range(2000) t(n))"
    ).fetchall()
    assert all(one == other for one, other in pairs)
    assert {one for one, _ in pairs} == set(range(100))


@pytest.mark.parametrize(
    ("users", "settings"),
    [
        (2000, {}),
        (2000, {"variance": "linearized"}),
        (2000, {"buckets": 31, "replicates": 77, "seed": 9, "digits": 1}),
        (6, {}),
        (6, {"variance": "linearized"}),
    ],
)
def test_the_cdf_is_the_oracles(users, settings):
    events = clustered_events(users=users)
    events["ms"] = np.where(events.index % 7 == 0, 0, events.ms - 100)
    full = conq.resolve_settings(settings)
    weights = weight_matrix(**{name: full[name] for name in ("buckets", "replicates", "seed")})

    cdf = pd.DataFrame(analyze(events, **settings).cdf).sort_values("bin")

    for variant, arm in events.groupby("variant"):
        buckets = oracle.md5_buckets(arm.user_id, full["salt"], full["buckets"])
        expected = oracle.cdf_table(
            arm.ms, buckets, None if "variance" in settings else weights, full["digits"]
        )
        expected["variance_buckets"] = expected["variance_buckets"].round(6)  # As the table stores it.
        for name, values in expected.items():
            np.testing.assert_allclose(
                cdf[cdf.variant == variant][name], values, rtol=0, atol=1e-9, err_msg=name
            )


@pytest.fixture
def engine():
    engine = DuckDBEngine()
    engine.connection.register("events", clustered_events())
    yield engine
    engine.close()


def sketch(**settings):
    return f"select * from ({conq.sketch('events', 'user_id', 'variant', 'ms', **settings)})"


@pytest.mark.parametrize("variance", ["bootstrap", "linearized"])
def test_three_billion_events_in_a_cell_do_not_overflow(engine, variance):
    scaled = f"select * replace (events * 3000000000 as events) from ({sketch()})"
    small, large = (
        engine.fetch(f"select * from ({conq.cdf(select, variance=variance)}) order by variant, bin")
        for select in (sketch(), scaled)
    )
    np.testing.assert_allclose(large["cdf_se"], small["cdf_se"], atol=1e-9)
    assert (large["arm_events"] == small["arm_events"] * 3_000_000_000).all()


def test_sketches_of_two_parts_merge_exactly(engine):
    parts = " union all ".join(sketch(where=f"ms::int % 2 = {rest}", totals=True) for rest in (0, 1))
    merged, whole = (
        engine.fetch(f"from ({conq.cdf(one, totals=True)}) order by variant, bin")
        for one in (parts, sketch(totals=True))
    )
    for name, values in whole.items():
        np.testing.assert_array_equal(merged[name], values)


@pytest.mark.parametrize("other", [{"digits": 3}, {"seed": 1}, {"hash": "native"}])
def test_sketches_with_different_settings_are_not_merged(engine, other):
    with pytest.raises(ConqError, match="mixes rows made with different"):
        engine.fetch(conq.cdf(f"{sketch()} union all {sketch(**other)}"))


def test_the_cdf_refuses_another_number_of_buckets(engine):
    with pytest.raises(ConqError, match="sketch was not made with 100 buckets"):
        engine.fetch(conq.cdf(sketch(buckets=200)))
    with pytest.raises(ConqError, match="weights were not made for 100 buckets"):
        engine.fetch(conq.cdf(sketch(), weights=conq.balanced_weights(buckets=50)))
