"""The SQL and the regression against plain numpy."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import conq_sql
from conq_sql.job.renderer import renderer_for
from conq_sql.tables.columns import to_rows
from tests.cuped import oracle
from tests.cuped.cases import DAYS, OPTIONS, analyze, arms_of, experiment, with_own_arms
from tests.support.events import amount, assert_same_rows, effect, mean
from tests.support.history import day

EVENTS, EXPOSURES = experiment(arms=("control", "one", "two"))
LEVELS = [0.3, 0.5, 0.9]


def assert_table_is(result, arms, metric="ms", segment="overall", **options):
    found = pd.DataFrame(result.cdf).query("metric == @metric and segment == @segment")
    found, expected = found.sort_values(["variant", "bin"]), oracle.slice_table(arms, **options)
    for name in sorted(set(expected) - {"experiment", "metric", "dimension", "segment", "variant"}):
        tolerance = {"cdf_se": 1e-12, "variance_buckets": 1e-6}.get(
            name, 1e-12 * np.abs(expected[name]).max()
        )
        np.testing.assert_allclose(
            found[name], expected[name], rtol=1e-9, atol=tolerance + 1e-18, err_msg=name
        )


def welch_freedom(pair, variances, leverage):
    """Satterthwaite's degrees of freedom, after the regression has taken each arm's leverage."""
    sizes = [np.unique(arm.bucket, return_counts=True)[1] for arm in pair]
    plain = [min(n.sum() ** 2 / (n**2).sum() - 1, round((n**2).sum() ** 2 / (n**4).sum(), 6)) for n in sizes]
    left = plain * (1 - leverage / [len(n) - 1 for n in sizes])
    return variances.sum() ** 2 / (variances**2 / left).sum()


def critical_value(row):
    return (row["pct_diff_high"] - row["pct_diff_low"]) / (2 * row["pct_diff_se"])


@pytest.fixture(scope="module")
def result():
    metrics = [{"value": "ms", "thresholds": 200}]
    metrics += [{"name": how, "value": "ms", "per_unit": how} for how in ("sum", "count", "mean", "max")]
    metrics += [
        {"name": "short", "value": "ms", "cuped_days": 2},
        {"name": "off", "value": "ms", "cuped_days": 0},
    ]
    options = {"by": ["device", "plan"], "variance": "linearized", "quantiles": LEVELS}
    return analyze(EVENTS, EXPOSURES, value=metrics, **options)


@pytest.mark.parametrize("per_unit", [None, "sum", "count", "mean", "max"])
@pytest.mark.parametrize("segment", ["overall", "phone", "paid"])
def test_the_table_is_numpys(result, per_unit, segment):
    events = EVENTS.query("device == 'phone'") if segment == "phone" else EVENTS
    arms = arms_of(events, EXPOSURES.query("plan == 'paid'") if segment == "paid" else EXPOSURES, per_unit)
    assert_table_is(result, arms, per_unit or "ms", segment, thresholds=[] if per_unit else [200])


def test_a_metric_can_have_its_own_days_or_none(result):
    assert_table_is(result, arms_of(EVENTS, EXPOSURES, days=2), "short")
    plain = analyze(EVENTS, EXPOSURES, cuped_days=None, variance="linearized", quantiles=LEVELS)
    assert not [name for name in plain.cdf if "pre_" in name or "product" in name]
    assert {row["cuped_status"] for row in plain.to_dicts() + plain.means} == {""}
    for level in LEVELS:
        key = {"treatment": "one", "quantile": level}
        found, expected = effect(result, metric="off", **key), effect(plain, **key)
        assert found | {"metric": "ms", "q_value": 0} == expected | {"q_value": 0}


def test_the_bootstraps_table_is_numpys():
    rows = duckdb.sql(f"from ({renderer_for('duckdb').balanced_weights()}) order by all").df()
    weights = rows.weight.to_numpy().reshape(200, 100)
    assert_table_is(analyze(EVENTS, EXPOSURES, quantiles=0.5), arms_of(EVENTS, EXPOSURES), weights=weights)


@pytest.mark.parametrize("treatment", ["one", "two"])
@pytest.mark.parametrize("level", LEVELS)
def test_a_quantile_is_read_at_the_moved_level(result, treatment, level):
    arms = arms_of(EVENTS, EXPOSURES)
    pair, earlier = [arms["control"], arms[treatment]], oracle.covariates(arms)
    earlier = [earlier["control"], earlier[treatment]]
    curves = [oracle.cdf_errors(arm) for arm in pair]
    errors = [np.array([np.interp(level, cdf, of_bucket) for of_bucket in r]) for cdf, r in curves]
    shifts, slopes, inflation, leverage = oracle.regress(pair, earlier, errors)

    row = effect(result, metric="ms", treatment=treatment, quantile=level)
    plain = {
        name: values for name, values in result.cdf.items() if "pre_" not in name and "product" not in name
    }
    plain = {name: values[plain["metric"] == "ms"] for name, values in plain.items() if name != "cdf_squares"}
    variances, widths = [], []
    for index, arm in enumerate(pair):
        (cdf, r), z = curves[index], earlier[index][1]
        squares = np.interp(level, cdf, np.linalg.norm(r, axis=0)) ** 2
        left = squares - errors[index] @ errors[index] + ((errors[index] - z @ slopes) ** 2).sum()
        buckets = len(np.unique(arm.bucket))
        variances.append(
            (squares * buckets / (buckets - 1), left * inflation[index] * buckets / (buckets - 1))
        )
    reach = 2 * np.sqrt(np.mean([before for before, _ in variances]))
    for shift, name in zip(shifts, ("control", "treatment"), strict=True):
        moved = conq_sql.infer(plain, quantiles=level + shift + np.array([-reach, 0, reach])).to_pandas()
        low, value, high = moved.query("segment == 'overall' and treatment == @treatment")[f"{name}_value"]
        assert row[f"{name}_value"] == pytest.approx(value, rel=1e-9)
        widths.append([high - low, np.log(high / low)])

    left, sizes = np.array([after for _, after in variances]), np.array([len(arm.pre_values) for arm in pair])
    shared = (sizes / sizes.sum()) ** 2 @ [((z @ slopes) ** 2).sum() for _, z in earlier]
    widening = max(1 + shared * np.ptp(by_arm) ** 2 / (left @ by_arm**2) for by_arm in np.array(widths).T)
    larger = int(len(pair[1].values) > len(pair[0].values))
    found = row[["control_cdf_se", "treatment_cdf_se"][larger]]
    assert found == pytest.approx(np.sqrt(left[larger] * widening), rel=1e-9)
    assert 0.3 < row["variance_reduction"] < 0.9
    freedom = welch_freedom(pair, np.array([row["control_cdf_se"], row["treatment_cdf_se"]]) ** 2, leverage)
    assert critical_value(row) == pytest.approx(stats.t.isf(0.025, freedom), rel=1e-9)


@pytest.mark.parametrize("statistic", ["mean", "share_nonzero", "share_above_1"])
def test_means_and_shares_are_the_regressions(result, statistic):
    arms = arms_of(EVENTS, EXPOSURES)
    pair, earlier = [arms["control"], arms["two"]], oracle.covariates(arms)
    earlier = [earlier["control"], earlier["two"]]
    values, errors = zip(*(oracle.mean_errors(arm, [200])[statistic] for arm in pair), strict=True)
    shifts, slopes, inflation, leverage = oracle.regress(pair, earlier, errors)
    row = mean(result, statistic.removesuffix("_1"), metric="ms", treatment="two")
    values = values - shifts
    assert [row["control_value"], row["treatment_value"]] == pytest.approx(values, rel=1e-9)

    buckets, sizes = (
        np.array(of) for of in zip(*((len(set(a.bucket)), len(a.pre_values)) for a in pair), strict=True)
    )
    left = np.array([((r - z @ slopes) ** 2).sum() for r, (_, z) in zip(errors, earlier, strict=True)])
    left *= inflation * buckets / (buckets - 1)
    shared = (sizes / sizes.sum()) ** 2 @ [((z @ slopes) ** 2).sum() for _, z in earlier]
    left *= 1 + shared * np.ptp(1 / values) ** 2 / (left @ values**-2)
    assert [row["control_se"], row["treatment_se"]] == pytest.approx(np.sqrt(left), rel=1e-9)
    # The arm with fewer events borrows, as docs/background/method.md says.
    events = np.array([len(arm.values) for arm in pair])
    shape = values if statistic == "mean" else values * (1 - values)
    lent = (left / shape * events)[::-1] * shape / events
    left += np.maximum(events[::-1] - events, 0) / events.sum() * np.maximum(lent - left, 0)
    freedom = welch_freedom(pair, left, leverage)
    assert critical_value(row) == pytest.approx(stats.t.isf(0.025, freedom), rel=1e-9)
    # A score interval is not symmetric, so its p-value is only near Welch's.
    welch = abs(row["abs_diff"]) / np.sqrt(left.sum())
    assert stats.t.isf(row["p_value"] / 2, freedom) == pytest.approx(welch, rel=0.05)


def test_an_arms_own_interval_keeps_the_error_that_the_arms_share(result):
    for rows in (effect, mean):
        key = {"treatment": "one"} | ({"quantile": 0.5} if rows is effect else {})
        adjusted, plain = (rows(result, metric=metric, **key) for metric in ("ms", "off"))
        own, difference = (
            (adjusted[f"{of}_high"] - adjusted[f"{of}_low"]) / (plain[f"{of}_high"] - plain[f"{of}_low"])
            for of in ("control", "abs_diff")
        )
        # Half of what the covariates explain is left, as their pooled share rests on two arms.
        assert own == pytest.approx(np.sqrt((1 + difference**2) / 2), abs=0.12)


def test_without_exposures_the_days_before_the_start_serve():
    events, start = with_own_arms(EVENTS, EXPOSURES), str(day(10).date())
    units = EXPOSURES[EXPOSURES.user_id.isin(events.dropna(subset="variant").user_id)].assign(since=day(10))
    result = conq_sql.analyze(events, **OPTIONS, start=start, variance="linearized", quantiles=LEVELS)
    assert_table_is(result, arms_of(EVENTS, units))
    assert "cuped_from_start" in {row["measure"] for row in result.health}
    assert amount(result.health, "before_start") == (events.seen < day(10)).sum()

    macros = renderer_for("duckdb")
    sketch = macros.sketch(
        "events", "user_id", "variant", "ms", time="seen", start=start, cuped_days=DAYS, totals=True
    )
    pasted = conq_sql.sql("events", **OPTIONS, start=start, variance="linearized")
    for query in (macros.cdf(sketch, variance="linearized", totals=True, cuped=True), pasted):
        again = conq_sql.infer(duckdb.sql(query).df(), quantiles=LEVELS)
        assert_same_rows(again.to_dicts(), result.to_dicts())
        assert_same_rows(again.means, result.means)

    untimed = conq_sql.analyze(EVENTS, exposures=units, **OPTIONS, start=start, variance="linearized")
    assert_table_is(untimed, arms_of(EVENTS, units))


@pytest.mark.slow
def test_an_exported_table_infers_the_same(result, tmp_path):
    pd.DataFrame(to_rows(result.cdf)).to_csv(tmp_path / "cdf.csv", index=False)
    again = conq_sql.infer(tmp_path / "cdf.csv", quantiles=LEVELS)
    assert_same_rows(again.to_dicts(), result.to_dicts())
    assert_same_rows(again.means, result.means)
    with pytest.raises(conq_sql.ConqError, match="lacks 'pre_share_2'"):
        conq_sql.infer({name: values for name, values in result.cdf.items() if name != "pre_share_2"})
