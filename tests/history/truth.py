"""The CDF table that some events and exposures should give, in pandas and numpy alone."""

import numpy as np
import pandas as pd

from tests import oracle
from tests.support.events import assert_same_rows

COLUMNS = ["bin", "events", "low", "high", "cdf_se"]


def true_cdf(events, exposures, variables, metric, experiment):
    """The rows of one metric in one experiment. `exposures` is None where the events carry their arm."""
    settings = variables["conq_settings"]
    experiments = variables.get("conq_experiments", {})
    options = {**experiments.get("*", {}), **experiments.get(experiment, {})}
    over = pd.Timestamp(options.get("end") or "2100-01-01") + pd.Timedelta(days=1)
    begun = pd.Timestamp(options.get("start") or "1970-01-01")
    data_end = min(over, events.seen.max().floor("D") + pd.Timedelta(days=1))
    events = events[(events.seen >= begun) & (events.seen < over)]
    if exposures is None:
        events = events[events.test == experiment]
        units = _units(events.rename(columns={"seen": "since"}), options)
    else:
        own = exposures[
            (exposures.test == experiment) & (exposures.since >= begun) & (exposures.since < over)
        ]
        units = _units(own, options)
    window = pd.Timedelta(days=options.get("window_days") or 9999)
    if options.get("match_by_day"):
        units = units.assign(since=units.since.dt.floor("D"))
    if options.get("complete_windows") and options.get("window_days"):
        units = units[units.since + window <= data_end]
    events = events[["user_id", "seen", "ms", "device"]].merge(units, on="user_id")
    events = events[(events.seen >= events.since) & (events.seen < events.since + window)].dropna(subset="ms")
    if metric.get("where"):
        events = events.query(metric["where"])

    if metric.get("per_unit"):
        totals = events.groupby("user_id").ms.agg(metric["per_unit"])
        events = units.assign(ms=units.user_id.map(totals))
        zero_filled = exposures is not None and metric["per_unit"] in ("sum", "count")
        events = events.fillna({"ms": 0}) if zero_filled else events.dropna(subset="ms")
    by = [*_listed(metric.get("by")), *_listed(variables.get("conq_exposures", {}).get("by"))]
    rows = []
    for dimension in ["overall", *by]:
        segments = events.assign(overall="overall")[dimension].fillna("(null)")
        for (segment, variant), arm in events.groupby([segments, events.variant]):
            buckets = oracle.md5_buckets(arm.user_id, "conq:0:", settings["buckets"])
            table = oracle.cdf_table(arm.ms.to_numpy(), buckets, digits=settings["digits"])
            key = {"experiment": experiment, "metric": metric["name"], "dimension": dimension}
            key |= {"segment": segment, "variant": variant}
            rows += [
                key | dict(zip(COLUMNS, row, strict=True))
                for row in zip(*map(table.get, COLUMNS), strict=True)
            ]
    return rows


def _units(seen, options):
    """Each unit's first exposure. One in two arms is dropped, or kept if one of them came first."""
    first = seen.sort_values("since", kind="stable").drop_duplicates("user_id")
    if options.get("two_arms") == "first":
        seen = seen.merge(first[["user_id", "since"]])
    arms = seen.groupby("user_id").variant.nunique()
    first = first[first.user_id.map(arms) == 1]
    return first[[name for name in ("user_id", "variant", "since", "plan") if name in first]]


def _listed(names):
    return [names] if isinstance(names, str) else names or []


def assert_cdf_is_true(found, expected):
    assert len(found) == len(expected)
    if expected:
        # The SQL takes the root of a difference that can be rounding alone.
        found, expected = (
            [{**row, "cdf_se": _rounded(row["cdf_se"])} for row in rows] for rows in (found, expected)
        )
        assert_same_rows(found, expected, tolerance=1e-6)


def _rounded(se):
    return np.nan if se is None else 0.0 if se < 1e-7 else se


def assert_results_are_true(pipeline, events, exposures, variables, experiments=("a", "b")):
    """conq_cdf is what it would be had the source always held these rows."""
    expected = [
        row
        for metric in variables["conq_metrics"]
        for experiment in experiments
        for row in true_cdf(events, exposures, variables, metric, experiment)
    ]
    assert expected
    assert_cdf_is_true(pipeline.rows("select * from conq_cdf"), expected)
