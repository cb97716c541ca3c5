"""The recipes for trackers give the true results over two daily runs. GA4's is in tests/engines."""

import pytest

from tests.history.pipelines import QuickPipeline
from tests.support.recipes import EVENTS, EXPOSED, assert_pairs_are_true, recipe

pytestmark = pytest.mark.slow


def results(variables, **tables):
    pipeline = QuickPipeline()
    pipeline.load(exposed=EXPOSED)
    for last_day, only in [("2026-03-06", "history"), ("2026-04-01", None)]:
        pipeline.load(plain=EVENTS[EVENTS.seen < last_day])
        for name, select in tables.items():
            pipeline.warehouse.write(f"create or replace table {name} as {select}")
        pipeline.run(variables, only=only)
    assert not pipeline.rows("from conq_cdf where control <> '0'")
    return pipeline.table("conq_cdf")


def test_growthbook():
    # The id that an experiment is not randomized on is the same number for another person.
    ids = "if({0}, user_id, user_id + 1) as user_id, if({0}, user_id + 1, user_id) as anonymous_id"
    found = results(
        recipe("GrowthBook"),
        experiment_viewed=f"""select {ids.format("test = 'checkout'")}, test as experiment_id,
            variant as variation_id, since as received_at from exposed""",
        orders=f"select {ids.format('true')}, seen as received_at, ms as revenue from plain",
        pages=f"select {ids.format('false')}, seen as received_at, ms as load_ms from plain",
    )
    assert_pairs_are_true(
        found, [("checkout", {"name": "revenue", "per_unit": "sum"}), ("banner", {"name": "load_ms"})]
    )


def test_snowplow():
    events = """select *, derived_tstamp + interval 2 second as collector_tstamp from (
        select 'web_vitals' as event_name, user_id as domain_userid, seen as derived_tstamp,
            {'lcp': ms, 'cls': 0.1} as unstruct_event_com_snowplowanalytics_snowplow_web_vitals_1 from plain
        union all by name
        select 'event' as event_name, user_id as domain_userid, since as derived_tstamp,
            'Experiment Viewed' as se_action, test as se_label, variant as se_property from exposed
    )"""
    found = results(recipe("Snowplow"), events=events)
    assert_pairs_are_true(found, [(name, {"name": "lcp_ms"}) for name in ("checkout", "banner")])
