"""Crossed columns, expressions and the days since exposure. The oracle is a column that pandas makes."""

import numpy as np
import pandas as pd
import pytest

from conq_sql import ConqError
from conq_sql.tables.columns import to_rows
from tests.strata.cases import analyze, analyze_ramp, counted, ramp
from tests.strata.test_history import story_of
from tests.support.events import assert_same_rows, clustered_events
from tests.support.history import day

EVENTS, EXPOSURES = ramp(300)
EVENTS["net"] = np.random.default_rng(1).choice(["4g", None], len(EVENTS))
EXPOSURES["os"] = np.where(EXPOSURES.user_id % 3, "ios", "android")
JOINED = EVENTS.merge(EXPOSURES)
JOINED["days_since_exposure"] = pd.cut(
    (JOINED.seen.dt.floor("D") - JOINED.since.dt.floor("D")).dt.days,
    [-99, 0, 1, 3, 7, 14],
    labels=["0", "1", "2-3", "4-7", "8-14"],
).astype(str)


def of_exposed(events, **options):
    return analyze_ramp(events, EXPOSURES, phases=None, **options)


def by_hand(name, **options):
    """The result with a real column of that name."""
    parts = [JOINED[part].fillna("(null)") for part in name.split("+")]
    labels = parts[0].str.cat(parts[1:], sep="+") if parts[1:] else parts[0]
    return of_exposed(EVENTS.assign(**{name: labels}), by=name, **options)


@pytest.mark.parametrize(
    ("by", "options"),
    [
        ([["page", "net"]], {"cuped_days": 2}),
        ("page+net", {"per_unit": "sum"}),
        ("os+page", {}),
        ("os+country", {"per_unit": "mean"}),
        ("days_since_exposure", {"per_unit": "max"}),
        ("days_since_exposure+os", {}),
    ],
)
def test_a_crossing_is_as_one_column(by, options):
    name = by if isinstance(by, str) else "+".join(by[0])
    assert_same_rows(of_exposed(EVENTS, by=by, **options).to_dicts(), by_hand(name, **options).to_dicts())


def test_without_exposures_the_days_run_from_a_units_first_event():
    rows = counted(EVENTS, EXPOSURES)
    days = (rows.seen.dt.floor("D") - rows.groupby("user_id").seen.transform("min").dt.floor("D")).dt.days
    result = analyze(rows, time="seen", by="days_since_exposure", hash="native")
    sizes = {row["segment"]: row["control_events"] + row["treatment_events"] for row in result.to_dicts()}
    assert (sizes["0"], sizes["2-3"]) == ((days == 0).sum(), days.between(2, 3).sum())


def test_an_expression_on_a_file_keeps_labels_as_text_where_it_can(tmp_path):
    events = clustered_events(users=60).assign(version=lambda rows: np.where(rows.index % 2, "17.10", "17.1"))
    events.to_csv(tmp_path / "events.csv", index=False)
    by = ["(device || '/' || version)", "(ms + 1 > 150)+version"]
    segments = set(analyze(tmp_path / "events.csv", by=by).effects["segment"])
    assert {"phone/17.10", "phone/17.1", "true+17.10", "false+17.1"} <= segments


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": "page+nte"}, "no column 'nte'"),
        ({"by": "os+page", "per_unit": "sum"}, "Cross columns of the same table"),
        ({"by": "days_since_exposure", "exposure_time": ""}, "needs a time column"),
    ],
)
def test_what_cannot_work_is_refused(options, words):
    with pytest.raises(ConqError, match=words):
        analyze(EVENTS, exposures=EXPOSURES, time="seen", **{"exposure_time": "since"} | options)


@pytest.mark.slow
def test_from_stored_days():
    by = ["days_since_exposure", ["os", "page"]]
    story = story_of({"by": by}, attributes="os", by=[["os", "country"]])
    story.events, story.exposures = EVENTS, EXPOSURES
    story.arrive(5).run(only="history").arrive(9, expired=3).run()
    expected = of_exposed(EVENTS, by=[*by, "os+country"]).cdf
    names = ["dimension", "segment", "variant", "bin", "events", "cdf_se"]
    assert_same_rows(story.pipeline.table("conq_cdf"), to_rows({name: expected[name] for name in names}))


@pytest.mark.parametrize(
    ("lift", "words"),
    [
        (lambda days: -0.15 * np.exp(-days / 2), "the effect fades with the days since exposure"),
        (lambda days: 0.008 * days, "the effect grows with the days since exposure"),
        (lambda days: 0.2 * np.exp(-days / 3) - 0.1, "the effect reverses with the days since exposure"),
        (lambda days: -0.1 + 0 * days, "no clear difference in the effect between the days_since_exposure"),
    ],
)
def test_the_summary_says_when_an_effect_fades_or_grows(lift, words):
    rng, (user, days) = np.random.default_rng(0), np.divmod(np.arange(20_000), 20)
    ms = np.exp(rng.normal(5, 0.1, 1000)[user] + rng.normal(0, 0.2, len(user)) + lift(days) * (user % 2))
    events = pd.DataFrame(
        {"user_id": user, "variant": user % 2, "ms": ms, "seen": day(0) + pd.to_timedelta(days, "D")}
    )
    summary = analyze(events, time="seen", by="days_since_exposure", control=0).summary()
    assert words in summary
    assert summary.index("= 8-14") < summary.index("= 15+")
