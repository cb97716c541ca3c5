"""Stored days merge under every key, and give numpy's table of all the rows that the source has ever had."""

import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql.job.renderer import renderer_for
from conq_sql.tables.columns import to_rows
from tests.history.pipelines import QuickPipeline
from tests.history.story import EVENTS, Story
from tests.support.events import assert_same_rows
from tests.support.history import METRIC, day
from tests.support.releases import checkout
from tests.telemetry.cases import counted, expanded
from tests.telemetry.oracle import assert_cdf_is, capped, pooled_cap

pytestmark = pytest.mark.slow

_RNG = np.random.default_rng(3)
ROWS = EVENTS.drop(columns="test").assign(
    id=np.arange(len(EVENTS)),
    rate=_RNG.choice([0.1, 0.5, 1], len(EVENTS)),
    n=_RNG.integers(0, 4, len(EVENTS)),
    play=_RNG.integers(0, 900, len(EVENTS)),
    before=EVENTS.user_id * 1.5,
    hi=np.where(EVENTS.ms <= 400, np.ceil(EVENTS.ms / 100) * 100, np.inf),
    lo=np.where(EVENTS.ms <= 400, np.ceil(EVENTS.ms / 100) * 100 - 100, 400),
)
KEYS = {
    "sampled": {"weight": "1 / rate", "by": "device"},
    "counted": {"count": "n"},
    "ratio": {"denominator": "play", "weight": "1 / rate"},
    "fixed": {"cap": 200.5},
    "pooled": {"cap_quantile": 0.9},
    "once": {"event_id": "id"},
    "adjusted": {"covariate": "before", "by": "device"},
    "buckets": {"value": None, "value_low": "lo", "value_high": "hi", "count": "n", "thresholds": 200},
    "total": {"weight": "1 / rate", "per_unit": "sum", "cap": 9000},
}
SETTINGS = {"variance": "linearized"}


def story_of(*keys, events=ROWS, release=None, **variables):
    metrics = [{**METRIC, "variant": "variant", "name": "ms", **own} for own in keys]
    story = Story(QuickPipeline(release), {"conq_metrics": metrics, "conq_settings": SETTINGS, **variables})
    story.events = events
    return story


def cdf_of(story):
    return pd.DataFrame(story.pipeline.table("conq_cdf"))


@pytest.fixture(scope="module")
def every_key():
    metrics = ({"name": name, **keys} for name, keys in KEYS.items())
    story = story_of(*metrics, conq_experiments={"*": {"timeline": True}})
    story.arrive(6).run(only="history").arrive(7, expired=2).run(only="history")
    return story.arrive(9, expired=3).run()


def test_each_key_is_numpys_after_the_raw_days_have_expired(every_key):
    cdf, arrived = cdf_of(every_key), every_key.arrived()[0]
    rows = counted(arrived)
    assert_cdf_is(cdf, counted(arrived, weight="1 / rate"), "sampled")
    assert_cdf_is(cdf, expanded(rows), "counted")
    assert_cdf_is(cdf, counted(arrived, weight="1 / rate", denominator="play"), "ratio")
    assert_cdf_is(cdf, capped(rows, 200.5), "fixed")
    assert_cdf_is(cdf, capped(rows, pooled_cap(rows, 0.9)), "pooled")
    assert_cdf_is(cdf, rows, "once")
    assert_cdf_is(cdf, rows, "adjusted", earlier=arrived.assign(value=arrived.before))
    assert every_key.health("stale_units") == every_key.health("days_emptied") == 0


def test_the_results_and_the_timeline_are_those_of_analyze(every_key):
    metrics = [{"name": name, "value": "ms", **keys} for name, keys in KEYS.items()]
    columns = {"unit": "user_id", "variant": "variant", "time": "seen", "value": metrics}
    expected = conq_sql.analyze(every_key.arrived()[0], timeline=True, **columns, **SETTINGS)
    days = pd.DataFrame(every_key.pipeline.table("conq_timeline_cdf"))
    found = conq_sql.infer(cdf_of(every_key), timeline_cdf=days)
    for name in ("means", "timeline"):
        assert_same_rows(getattr(found, name), getattr(expected, name), 1e-6)
    assert_same_rows(found.to_dicts(), expected.to_dicts(), 1e-6)


def test_the_cdf_macro_reads_the_view_of_the_sketch(every_key):
    select = renderer_for().cdf("conq_sketch", extended=True, cuped=True, **SETTINGS)
    found = pd.DataFrame(every_key.pipeline.rows(select)).query("metric != 'total'")
    expected = cdf_of(every_key).query("metric != 'total'")
    names = [
        "metric",
        "segment",
        "variant",
        "bin",
        "weight",
        "cdf_se",
        "mean",
        "mean_product_2",
        "hash_method",
    ]
    assert_same_rows(*(to_rows({name: one[name].to_numpy() for name in names}) for one in (found, expected)))


def test_a_day_that_did_not_change_is_not_loaded_again(every_key):
    before = every_key.pipeline.table("conq_sketch_history")
    assert every_key.run(only="history").pipeline.table("conq_sketch_history") == before


@pytest.mark.parametrize("stored_by", ["today", "a release"])
def test_days_from_before_there_was_a_weight_weigh_one_for_each_event(stored_by, tmp_path):
    story = story_of({}, release=checkout("0.2.0", tmp_path) if stored_by == "a release" else None)
    story.arrive(20).run(only="history").pipeline.upgrade()
    story.arrive(21, expired=12).change({"weight": "1 / rate"}).refused("keep_sealed")
    rows = counted(story.run(keep_sealed=True).arrived()[0], weight="1 / rate")
    first = story.pipeline.value("select min(event_day) from conq_sketch_history where weight is not null")
    assert day(12) <= pd.Timestamp(first) <= day(13)
    assert_cdf_is(cdf_of(story), rows.assign(weight=rows.weight.where(rows.seen >= pd.Timestamp(first), 1)))


@pytest.mark.parametrize("keys", [{"denominator": "play"}, KEYS["buckets"]])
def test_days_that_lack_a_sum_are_never_mixed_in(keys):
    story = story_of({}).arrive(20).run(only="history").arrive(21, expired=12)
    story.change(keys).refused("Nothing was changed", keep_sealed=True)


def test_a_new_cap_applies_to_days_that_have_expired():
    story = story_of({}, events=pd.concat([ROWS, ROWS.assign(ms=ROWS.ms + 0.2)]))
    rows = counted(story.arrive(20).run(only="history").arrive(21, expired=12).arrived()[0])
    assert_cdf_is(cdf_of(story.change({"cap_quantile": 0.8}).run()), capped(rows, pooled_cap(rows, 0.8)))
    cap = rows.ms[rows.variant == "control"].iloc[0] + 0.05
    mean = conq_sql.infer(cdf_of(story.change({"cap_quantile": None, "cap": cap}).run())).means[0]
    true = rows.ms[rows.variant == "control"].clip(upper=cap).mean()
    assert (mean["status"], mean["control_value"]) == ("approximate", pytest.approx(true, rel=1e-4))


def test_a_copy_on_a_later_day_counts_once_however_the_days_are_loaded():
    def again(days):
        return ROWS[days::7].assign(seen=ROWS.seen + pd.Timedelta(days=days))

    story = story_of({"event_id": "id"}, events=pd.concat([ROWS, again(0), again(1), again(3), again(5)]))
    for days in range(8, 13):
        story.arrive(days).run(only="history")
    too_late = again(5)[lambda rows: rows.seen < day(12)]
    assert_cdf_is(cdf_of(story.run()), counted(pd.concat([ROWS[ROWS.seen < day(12)], too_late])))


def test_an_original_that_arrives_late_takes_the_place_of_its_copy():
    late = ROWS[ROWS.seen.dt.floor("D") == day(8)]
    copies = late.assign(seen=late.seen + pd.Timedelta(days=1), ms=1.0)
    story = story_of({"event_id": "id"}, events=pd.concat([ROWS.drop(late.index[::2]), copies[::2]]))
    story.arrive(10).run(only="history").events = pd.concat([ROWS, copies[::2]])
    assert_cdf_is(cdf_of(story.arrive(10).run()), counted(ROWS[ROWS.seen < day(10)]))
