"""Each option of a metric against the same thing done in pandas first."""

import numpy as np
import pandas as pd
import pytest

import conq_sql
from tests.support.events import amount, analyze, assert_same_rows, clustered_events


@pytest.fixture
def events():
    return clustered_events()


def numbers(result, metric=None):
    rows = [row for row in result.to_dicts() if metric in (None, row["metric"])]
    across_rows = ("metric", "q_value", "segments_p_value")
    return [{name: value for name, value in row.items() if name not in across_rows} for row in rows]


def test_metrics_on_one_table_keep_their_own_options(events):
    events.loc[events.index % 9 == 0, "ms"] = 0
    metrics = [
        {"name": "slow", "value": "ms", "where": "ms > 200 or device = 'phone' -- a comment"},
        {"name": "seconds", "expression": "ms / 1000", "by": "device"},
        {"name": "nonzero", "value": "ms", "drop_zeros": True},
        "2 * ms",
    ]
    result = analyze(events, value=metrics)
    slow = events[(events.ms > 200) | (events.device == "phone")]
    assert numbers(result, "slow") == numbers(analyze(slow))
    assert numbers(result, "seconds") == numbers(analyze(events.assign(ms=events.ms / 1000), by="device"))
    assert numbers(result, "nonzero") == numbers(analyze(events[events.ms != 0]))
    assert numbers(result, "2 * ms") == numbers(analyze(events.assign(ms=2 * events.ms)))
    assert amount(result.health, "filtered_out") == len(events) - len(slow)
    assert amount(result.health, "zero_dropped") == (events.ms == 0).sum()


def test_metrics_on_one_table_share_one_scan():
    values = ["a", "b", {"value": "c", "where": "a > 0", "by": ["d", "e"]}]
    options = {"unit": "u", "variant": "v", "value": values, "stage": "sketch"}
    assert conq_sql.sql("page_loads", unit_checks=False, **options).count('FROM "page_loads"') == 1
    assert conq_sql.sql("page_loads", exposures="seen", **options).count('FROM "page_loads"') == 1


def test_a_filter_guards_the_value(events):
    texts = events.assign(ms=events.ms.round().astype(str).where(events.device == "phone", "n/a!"))
    result = analyze(
        texts, value={"name": "ms", "expression": "cast(ms as double)"}, where="device = 'phone'"
    )
    assert amount(result.health, "events") == (events.device == "phone").sum()


@pytest.mark.parametrize("how", ["sum", "count", "mean", "max"])
def test_unit_level_quantiles_with_exposures(events, how):
    users = np.arange(1200)
    exposures = pd.DataFrame(
        {"user_id": users, "variant": np.where(users % 2, "treatment", "control"), "plan": users % 3}
    )
    events.loc[events.index % 23 == 0, "ms"] = np.nan
    totals = exposures.join(events.dropna().groupby("user_id").ms.agg(how), on="user_id")
    totals = totals.fillna(0) if how in ("sum", "count") else totals.dropna()

    result = analyze(events.drop(columns="variant"), exposures=exposures, per_unit=how, by="plan")

    assert_same_rows(numbers(result), numbers(analyze(totals, by="plan")))
    assert amount(result.health, "unit_totals") == len(totals)
    assert amount(result.health, "events") == events.ms.count()
    assert amount(result.health, "not_exposed") == 0


def test_unit_level_quantiles_by_a_dimension_of_the_events(events):
    events["page"] = np.where(events.index % 3, "home", "cart")
    totals = events.groupby(["user_id", "variant", "page"], as_index=False).ms.sum()

    def of_pages(result):
        # Shares are out of units in one result, and out of the units' pages in the other.
        blanks = {"control_share": None, "treatment_share": None}
        return [row | blanks for row in numbers(result) if row["dimension"] == "page"]

    assert_same_rows(
        of_pages(analyze(events, per_unit="sum", by="page")), of_pages(analyze(totals, by="page"))
    )
    exposures = events[["user_id", "variant"]].drop_duplicates()
    filled = analyze(events.drop(columns="variant"), exposures=exposures, per_unit="sum", by="page")
    assert {row["control_events"] for row in filled.to_dicts()} == {500}


def test_dropping_zeros_of_a_unit_level_metric_drops_idle_units(events):
    users = np.arange(1100)
    exposures = pd.DataFrame({"user_id": users, "variant": np.where(users % 2, "treatment", "control")})
    result = analyze(events[["user_id"]], exposures=exposures, value=None, per_unit="count", drop_zeros=True)
    assert (amount(result.health, "unit_totals"), amount(result.health, "zero_totals")) == (1000, 100)
