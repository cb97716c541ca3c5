"""`phases` against numpy, alone and with CUPED, segments, unit-level metrics and the timeline."""

import datetime

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from tests.strata.cases import PHASES, analyze, analyze_ramp, counted, ramp
from tests.strata.oracle import assert_cdf_is, average, mix_of, prepared
from tests.support.events import assert_same_rows, effect
from tests.support.history import day

EVENTS, EXPOSURES = ramp()
ROWS = counted(EVENTS, EXPOSURES)


def test_the_strata_are_the_phase_of_entry_by_the_phase_of_the_event():
    result = analyze_ramp(EVENTS, EXPOSURES, by="page")
    assert_cdf_is(result.cdf, prepared(ROWS, ROWS.phases))
    assert_cdf_is(
        result.cdf, prepared(ROWS, ROWS.phases).query("page == 'text'"), dimension="page", segment="text"
    )


def test_without_exposures_a_unit_enters_with_its_first_event():
    rows = ROWS[["user_id", "variant", "seen", "ms"]]
    firsts = rows.groupby(["user_id", "variant"], as_index=False).seen.min().rename(columns={"seen": "since"})
    expected = counted(rows, firsts)
    dates = [{"start": datetime.date.fromisoformat(phase["start"])} for phase in PHASES]
    assert_cdf_is(analyze(rows, time="seen", phases=dates).cdf, prepared(expected, expected.phases))


def test_a_column_of_the_exposures_stratifies_events_and_units_without_becoming_a_segment():
    metrics = [{"value": "ms"}, {"value": "ms", "name": "total", "per_unit": "sum"}]
    result = analyze_ramp(EVENTS, EXPOSURES, value=metrics, stratify_by="country")
    assert_cdf_is(result.cdf, prepared(ROWS, ROWS.phases + ROWS.country), metric="ms")
    totals = ROWS.groupby("user_id").ms.sum().reindex(EXPOSURES.user_id, fill_value=0).to_numpy()
    units = counted(EXPOSURES[["user_id"]].assign(seen=EXPOSURES.since, ms=totals), EXPOSURES)
    assert_cdf_is(result.cdf, prepared(units, units.entry + units.country), metric="total")
    assert set(result.effects["dimension"]) == {"overall"}


@pytest.mark.parametrize("per_unit", [None, "sum"])
def test_cuped_compares_the_earlier_events_within_phases_too(per_unit):
    result = analyze_ramp(EVENTS, EXPOSURES, cuped_days=4, per_unit=per_unit)
    earlier = EVENTS.merge(EXPOSURES).loc[lambda rows: (rows.since - rows.seen).between("1s", "4D")]
    if per_unit:
        totals = earlier.groupby("user_id").ms.sum().reindex(EXPOSURES.user_id, fill_value=0)
        earlier = EXPOSURES.assign(ms=totals.to_numpy())
    earlier = prepared(earlier, (earlier.since - day(0)).dt.days // 3).reset_index(drop=True)
    cdf = pd.DataFrame(result.cdf).query("dimension == 'overall'").groupby("variant").first()
    arm, bins = earlier[earlier.variant == "control"], np.unique(earlier.bin)
    shares, errors = average(arm, mix_of(earlier), arm.bin.to_numpy()[:, None] <= bins)
    anchor = np.abs(shares - cdf.pre_share_3["control"]).argmin()
    assert cdf.pre_share_3["control"] == pytest.approx(shares[anchor], abs=1e-9)
    assert cdf.pre_3_product_3["control"] == pytest.approx(errors[:, anchor] @ errors[:, anchor] * 0.99)
    row = effect(result, quantile=0.5)
    assert row["cuped_status"] == "adjusted"
    assert row["pct_diff_low"] < 0 < row["pct_diff_high"]


def test_a_pasted_query_gives_the_same_table():
    connection = duckdb.connect().register("events", EVENTS).register("exposures", EXPOSURES)
    columns = {
        "unit": "user_id",
        "variant": "variant",
        "value": "ms",
        "time": "seen",
        "exposure_time": "since",
    }
    query = conq_sql.sql("events", exposures="exposures", phases=PHASES, variance="linearized", **columns)
    assert_cdf_is(connection.sql(query).df(), prepared(ROWS, ROWS.phases))


@pytest.mark.slow
def test_each_day_of_the_timeline_is_the_result_up_to_that_day():
    metrics = [{"value": "ms"}, {"value": "ms", "name": "total", "per_unit": "sum"}]
    options = {"value": metrics, "stratify_by": "country", "cuped_days": 2, "quantiles": [0.5, 0.9, 0.99]}
    days = analyze_ramp(EVENTS, EXPOSURES, timeline=True, **options).timeline
    for last in (str(day(number).date()) for number in (1, 6)):
        expected = analyze_ramp(EVENTS, EXPOSURES, end=last, **options).to_dicts()
        names = ("metric", "quantile", "control_value", "abs_diff", "abs_diff_low", "variance_reduction")
        found = [row for row in days if row["day"] == last and row["quantile"]]
        assert_same_rows(found, [{name: row[name] for name in names} for row in expected], 1e-6)
