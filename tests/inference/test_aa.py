import json

import duckdb
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import conq_sql
from conq_sql.cli import main
from conq_sql.inference.false_positives import false_positive_rates
from conq_sql.job.renderer import renderer_for
from conq_sql.result import AAResult
from conq_sql.tables.effects import typed_effects

FAST = {"unit": "user", "value": "ms", "variance": "linearized", "digits": 1}


@pytest.fixture(scope="module")
def events():
    rng = np.random.default_rng(3)
    user = np.repeat(np.arange(3000), rng.geometric(0.2, 3000))
    ms = np.exp(6 + 0.6 * rng.normal(size=3000)[user] + 0.3 * rng.normal(size=len(user)))
    return pd.DataFrame({"user": user, "ms": ms, "device": np.where(user < 3, "[red]tv", "phone")})


@pytest.fixture(scope="module")
def checked(events):
    return conq_sql.aa(events, **FAST, quantiles=[0.5, 0.9], splits=300)


def test_clustered_data_give_the_nominal_rate(checked):
    for row in checked.to_dicts():
        assert (row["splits"], row["tested"], row["verdict"]) == (300, 300, "ok")
        assert row["false_positive_rate"] == row["false_positives"] / 300
        assert row["false_positive_rate"] == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 300))
        assert row["false_positive_se"] == pytest.approx(0.0126, rel=0.4)


def test_the_detectable_effect_follows_from_the_spread_over_real_splits(events, checked, rng):
    ratios = []
    for _ in range(1000):
        treated = (rng.random(3000) < 0.5)[events["user"]]
        ratios.append(
            np.median(events["ms"].to_numpy()[treated]) / np.median(events["ms"].to_numpy()[~treated])
        )
    assert checked.rates["detectable_pct"][0] == pytest.approx(2.8 * 100 * np.std(ratios), rel=0.15)


def test_an_uneven_split_detects_less(events, checked):
    uneven = conq_sql.aa(events, **FAST, quantiles=[0.5], splits=20, treatment_share=0.1)
    ratio = uneven.rates["detectable_pct"][0] / checked.rates["detectable_pct"][0]
    assert ratio == pytest.approx(0.5 / np.sqrt(0.1 * 0.9), rel=0.2)


def test_the_events_are_read_once(events):
    with duckdb.connect() as connection:
        connection.register("frame", events)
        connection.execute("create sequence reads")
        connection.execute(
            "create view counted as select \"user\", ms + 0 * nextval('reads') as ms from frame"
        )
        conq_sql.aa("counted", **FAST, splits=60, quantiles=[0.5], connection=connection)
        assert connection.execute("select currval('reads')").fetchone() == (len(events),)


def test_each_split_keeps_every_event_and_differs_from_the_others(events):
    macros = renderer_for()
    metric = {"unit": "user", "variant": "user", "value": "ms"}
    job = macros.resolve_job([metric], [macros.input_table("events")], settings={"unit_checks": False})
    sketch = macros.job_sketch(macros.aa_job(macros.in_one_arm(job)), None)
    with duckdb.connect() as connection:
        connection.register("events", events)
        arms = connection.sql(
            "select sum(events), sum(events) filter (variant = 'control'), count(distinct (variant, bucket)) "
            f"from ({macros.aa_sketch(job, sketch, 7, 5, 0.5)}) group by experiment"
        ).fetchall()
    assert [(total, buckets) for total, _, buckets in arms] == [(len(events), 200)] * 5
    assert len({control for _, control, _ in arms}) == 5


def test_the_command_covers_segments_and_counts_what_it_left_out(events, tmp_path):
    path = tmp_path / "events.csv"
    events.assign(ms=events["ms"].mask(events.index < 2)).to_csv(path, index=False)
    command = ["aa", str(path), "--unit=user", "--value=ms", "--by=device", "--splits=20", "--digits=1"]
    table = CliRunner().invoke(main, command)
    assert "ms, device = [red]tv: 20 random splits\nThere is too little data" in table.stdout
    assert "2 events left out: no value" in table.stderr
    rows = json.loads(CliRunner().invoke(main, [*command, "--quantiles=0.5", "--format=json"]).stdout)
    assert [(row["segment"], row["verdict"], row["detectable_pct"] is None) for row in rows] == [
        ("overall", "ok", False),
        ("[red]tv", "untested", True),
        ("phone", "ok", False),
    ]


def test_a_unit_level_metric(events):
    (row,) = conq_sql.aa(events, **FAST, per_unit="sum", quantiles=[0.5], splits=20).to_dicts()
    assert row["value"] == pytest.approx(events.groupby("user")["ms"].sum().median(), rel=0.05)
    assert row["tested"] == 20


def test_too_many_false_positives_are_called_out():
    p_values = np.where(np.arange(200) < 30, 0.01, 0.5)
    labels = {"metric": "ms", "dimension": "overall", "segment": "overall", "status": "ok"}
    numbers = {"quantile": 0.5, "control_value": 9, "abs_diff_low": -1, "abs_diff_high": 1}
    numbers |= {"pct_diff_low": -10, "pct_diff_high": 10, "p_value": p_values, "curve_p_value": p_values}
    effects = {name: np.full(200, text, dtype=object) for name, text in labels.items()}
    effects |= {name: np.zeros(200) + number for name, number in numbers.items()}
    shown = repr(AAResult(false_positive_rates(typed_effects(effects), 0.05), 0.05, [], []))
    assert "well above 5% at 1 of 1 percentiles" in shown
    assert "high: 15.0%" in shown


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"splits": 3}, "splits"),
        ({"treatment_share": 50}, "treatment_share"),
        ({"bucket": 50}, "buckets"),
        ({"value": "mss"}, "'ms'"),
        ({"where": "ms < 0"}, "No events could be counted"),
    ],
)
def test_mistakes_are_named(events, given, message):
    with pytest.raises(conq_sql.ConqError, match=message):
        conq_sql.aa(events, **FAST | given)
