"""`explain` from events to findings, with the options of `analyze`."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql.job.renderer import renderer_for
from tests.explain.cases import (
    PAIR,
    analyze,
    explain,
    exposures_of,
    is_in,
    named,
    numbers,
    page_loads,
    rollout_of,
    slowed,
)

ESTIMATES = ("control_value", "treatment_value", "control_events", "treatment_events")
EVENTS = page_loads()


def assert_curves_are_those_of_analyze(events, **options):
    """The pair and everyone else have what `analyze` gives for them as two segments."""
    found = explain(events.drop(columns="os") if "exposures" in options else events, **options)
    expected = analyze(events.assign(pair=is_in(events, **PAIR)), by="pair", **options)
    assert named(found) == [PAIR]
    for part, segment in ((found.segments[0], "true"), (found.rest[0], "false")):
        # Everyone else's bins keep the edges of the whole population's, which are 1% apart.
        tolerances = {"effects": 1e-9 if segment == "true" else 0.005, "means": 1e-9}
        for name, rows in {"effects": expected.to_dicts(), "means": expected.means}.items():
            rows = [row for row in rows if row["segment"] == segment]
            np.testing.assert_allclose(
                numbers(part[name], *ESTIMATES), numbers(rows, *ESTIMATES), tolerances[name]
            )
    return found


def test_only_the_slow_pair_is_named_among_columns_with_many_labels():
    steps = []
    found = explain(
        EVENTS, by=["os", "network", "page", "model"], progress=lambda step, *_: steps.append(step)
    )
    [finding], in_pair = found.segments, is_in(EVENTS, **PAIR)
    assert EVENTS["model"].nunique() > 500
    assert (finding["segment"], finding["direction"]) == (PAIR, "higher")
    assert finding["share"] == pytest.approx(in_pair.mean())
    assert finding["p_value"] < 1e-6
    assert found.mix == []
    for part, events, truth in ((finding, EVENTS[in_pair], 60), (found.rest[0], EVENTS[~in_pair], 0)):
        [mean], by_arm = part["means"], events.groupby("variant")["ms"]
        assert [mean["control_value"], mean["treatment_value"]] == pytest.approx(list(by_arm.mean()))
        for row in part["effects"]:
            assert row["treatment_value"] == pytest.approx(
                by_arm.quantile(row["quantile"])["treatment"], 0.01
            )
            assert row["pct_band_low"] < truth < row["pct_band_high"]
    assert {"Counting the segments", "Searching the segments", "Finding the segments' curves"} <= set(steps)
    assert "in model (" in found.summary()


def test_a_finding_near_the_bar_has_wider_intervals_than_a_segment_named_in_advance():
    events = page_loads(slower=1.2)
    [finding] = explain(events, where="page <> 'video'").segments
    [usual] = analyze(events[is_in(events, **PAIR)], where="page <> 'video'").means
    [own] = finding["means"]
    assert own["pct_diff"] == pytest.approx(usual["pct_diff"])
    assert own["pct_diff_low"] < usual["pct_diff_low"] < usual["pct_diff_high"] < own["pct_diff_high"]
    assert own["p_value"] > usual["p_value"]


def test_nothing_is_named_when_everyone_is_slower_alike():
    found = explain(slowed(page_loads(slower=1), 1.3), by=["os", "network", "page"])
    assert (found.segments, found.mix, found.rest) == ([], [], [])
    assert "No segment stands out" in repr(found)
    assert {row["dimension"] for row in found.to_dicts()} == {"overall"}


def test_too_few_units_are_not_called_an_absence_of_findings():
    assert "No segment can be searched" in repr(explain(EVENTS.head(400)))


def test_a_change_of_mix_is_reported_with_its_effect_and_names_no_segment():
    events = page_loads(12_000, slower=1, video=(0.3, 0.4))
    found = explain(events, by=["os", "network", "page"])
    [mix], shares = found.mix, (events["page"] == "video").groupby(events["variant"]).mean()
    assert found.segments == []
    assert (mix["dimension"], mix["label"]) == ("page", "video")
    assert [mix["control_share"], mix["treatment_share"]] == pytest.approx(list(shares))
    assert found.overall.to_dicts()[0]["pct_diff_low"] > 10
    assert mix["pct_diff_low"] < 0 < mix["pct_diff_high"]
    expected, names = analyze(events, stratify_by="page").to_dicts(), ("pct_diff", "pct_diff_low")
    np.testing.assert_allclose(numbers(mix["effects"], *names), numbers(expected, *names))
    assert "At a fixed mix of page: no clear difference" in found.summary()


def test_a_column_that_follows_the_arm_is_reported_and_spoils_nothing():
    found = explain(EVENTS.assign(build=EVENTS["variant"]), by=["os", "network", "build"])
    assert named(found) == [PAIR]
    assert [(row["dimension"], row["pct_diff"]) for row in found.mix] == [("build", None)]
    assert "too few of this column's values in common" in found.summary()


def test_a_pair_of_the_exposures_and_the_events_is_found_within_complete_windows():
    timing = {"time": "loaded_at", "exposure_time": "exposed_at", "window_days": 7, "complete_windows": True}
    found = assert_curves_are_those_of_analyze(EVENTS, exposures=exposures_of(EVENTS), **timing)
    assert {"window_open", "before_exposure"} <= {row["measure"] for row in found.health if row["amount"]}


@pytest.mark.slow
def test_a_rollout_whose_units_move():
    exposures, keys = rollout_of(EVENTS)
    assert_curves_are_those_of_analyze(
        EVENTS, exposures=exposures, time="loaded_at", exposure_time="exposed_at", **keys
    )


def _with_inputs(events):
    rng, size = np.random.default_rng(1), len(events)
    events = events.assign(n=rng.integers(1, 4, size), w=rng.choice([1, 2.5], size), id=np.arange(size))
    return pd.concat([events, events.head(500)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"weight": "w", "count": "n", "where": "page <> 'home'", "thresholds": 700},
        {"denominator": "n", "weight": "w"},
        {"cap_quantile": 0.95, "weight": "w", "event_id": "id"},
        {"value": "ms - 400", "cap": 2000, "hash": "native"},
        {"value": "(ms > 700)::integer", "unit_checks": False},
        {"value": "if(n = 1, 0, ms)", "drop_zeros": True, "two_arms": "first", "time": "loaded_at"},
        {"stratify_by": "page", "time": "loaded_at", "phases": [{"start": "2026-03-04"}]},
    ],
    ids=" ".join,
)
def test_the_metric_keys(options):
    assert_curves_are_those_of_analyze(_with_inputs(EVENTS), **options)


def test_the_search_is_at_the_fixed_mix_of_stratify_by():
    events = page_loads(12_000, slower=1)
    # The mix moves on one OS alone, which then looks slower.
    is_kept = ~is_in(events, variant="treatment", page="home", os="ios")
    assert named(explain(events[is_kept], by="os")) == [{"os": "ios"}]
    assert named(explain(events[is_kept], by="os", stratify_by=["page", "os"])) == []


def test_each_treatment_of_each_experiment_is_searched():
    first = EVENTS.assign(test="a")
    second = page_loads(6000, slower=1).assign(test="b")
    second["variant"] = np.array(["control", "treatment", "other"])[second["user_id"] % 3]
    found = explain(pd.concat([first, slowed(second, 0.7, os="mac")]), experiment="test")
    assert len(found.searches) == 3
    assert sorted(
        (row["experiment"], row["treatment"], row["direction"], *row["segment"].values())
        for row in found.segments
    ) == [
        ("a", "treatment", "higher", "android", "3g"),
        ("b", "treatment", "lower", "mac"),
    ]


@pytest.mark.slow
def test_a_crossing_and_the_days_since_exposure_are_columns_like_any_other():
    events = page_loads(12_000, slower=1)
    exposures = exposures_of(events)
    days = (events["loaded_at"] - events["user_id"].map(exposures.set_index("user_id")["exposed_at"])).dt.days
    events = slowed(events.assign(days=days), 2, days=0, **PAIR)
    events = events[~(is_in(events, variant="treatment", network="4g") & (events.index % 3 == 0))]
    timing = {"exposures": exposures, "time": "loaded_at", "exposure_time": "exposed_at"}
    by = [["os", "network"], "days_since_exposure"]
    found = explain(events.drop(columns="os"), by=by, where="page <> 'video'", **timing)
    assert named(found) == [{"os+network": "android+3g", "days_since_exposure": "0"}]
    assert [(row["dimension"], len(row["effects"])) for row in found.mix] == [("os+network", 2)]


def test_missing_and_awkward_labels_can_be_named():
    awkward = "it's \\ 100% <b>"
    events = EVENTS.replace({"os": {"android": None, "ios": "(null)"}, "network": {"3g": awkward}})
    [finding] = explain(events).segments
    assert finding["segment"] == {"os": "(null)", "network": awkward}
    assert finding["share"] == pytest.approx(is_in(EVENTS, **PAIR).mean())


def test_a_connection_is_left_as_it_was_and_takes_expressions():
    with duckdb.connect() as connection:
        connection.from_df(EVENTS).create("events")
        found = explain("events", connection=connection, by=["os", "(network = '3g')"])
        assert named(found) == [{"os": "android", "(network = '3g')": "true"}]
        assert connection.sql("show tables").fetchall() == [("events",)]


def test_past_the_limit_on_candidates_the_smallest_are_counted(monkeypatch):
    limits = renderer_for("duckdb").search_limits() | {"candidates": 8}
    monkeypatch.setattr(renderer_for("duckdb"), "search_limits", lambda: limits)
    assert "Only 8 segments were searched, and 7 smaller ones were not." in explain(EVENTS).summary()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": None}, "no column to search"),
        ({"by": list("abcdefghijklm")}, "at most 12 columns and their pairs, and 13 are given"),
        ({"value": ["a", "b"]}, "one metric at a time"),
        ({"per_unit": "sum"}, "per_unit. A unit's total can span several segments"),
        ({"value": None, "value_low": "a", "value_high": "b"}, "histogram"),
        ({"cuped_days": 7}, "does not take cuped_days"),
        ({"value": {"value": "ms", "covariate": "a"}}, "does not take covariate"),
        ({"experiments": {"a": {"planned_days": 7}}}, "does not take planned_days"),
        ({"metric": "ms"}, "metric is for a dbt project"),
        ({"project_dir": "."}, "either the events, or a dbt project"),
        ({"alpah": 0.1}, "Did you mean 'alpha'"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_read(options, message):
    with pytest.raises(conq_sql.ConqError, match=message):
        explain("no such file.csv", **options)


def test_an_id_is_refused_by_its_name():
    with pytest.raises(conq_sql.ConqError, match=r"Metric 'ms' .* by 'visit'.* looks like an id"):
        explain(EVENTS.assign(visit=np.arange(len(EVENTS))), by=["os", "visit"])


def test_too_many_treatments_are_refused():
    events = EVENTS.assign(variant=EVENTS["user_id"] % 23)
    with pytest.raises(conq_sql.ConqError, match="at most 20 treatments in a run, and these data have 22"):
        explain(events, control=0)
