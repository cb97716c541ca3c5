"""A value that is exactly halfway rounds one way, whatever the order of a sum did to its last bits."""

import duckdb
import pytest

from conq_sql.job.renderer import renderer_for

LAST_BITS = "(values (1 - 1e-14), (1e0), (1 + 1e-14)) as sums (noise)"


def values_of(sql, columns):
    rows = duckdb.sql(f"select distinct {sql} from (select {columns} from {LAST_BITS}) as bins")
    return [value for (value,) in rows.fetchall()]


@pytest.mark.parametrize(("freedom", "shown"), [(7.45, 7.5), (1.25, 1.3), (999.95, 1000), (7.449, 7.4)])
def test_the_degrees_of_freedom_of_strata(freedom, shown):
    sql = renderer_for().strata_freedom(["arm"])["column"]
    assert values_of(
        sql, f"{freedom} as strata_variance, {freedom} * noise as strata_doubt, 1 as all_doubt"
    ) == [shown]


def test_the_buckets_behind_a_variance():
    sql = renderer_for().arm_measures(renderer_for().shown_contents([], False, False, False))[
        "variance_buckets"
    ]
    assert values_of(sql, "sqrt(129 / 128) * noise as size_squares, 1 as size_fourth_powers") == [1.007813]
