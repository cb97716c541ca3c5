"""A unit enters a second arm after its days are stored."""

import pandas as pd
import pytest

from conq_sql import ConqError
from tests.history.pipelines import QuickPipeline
from tests.history.story import EVENTS, EXPOSED, OWN_ARMS, VARS, Story
from tests.history.truth import assert_cdf_is_true, true_cdf
from tests.support.events import amount, analyze
from tests.support.history import QUICK, day

pytestmark = pytest.mark.slow

FIRST = {"*": {"two_arms": "first"}}
EARLY = EXPOSED[(EXPOSED.test == "a") & (EXPOSED.since < day(4)) & (EXPOSED.user_id % 3 > 0)].head(2)
SWITCHED = pd.concat([EXPOSED, EARLY.assign(variant="other", since=day(20.5))])
MOVED = EVENTS.assign(
    variant=EVENTS.variant.mask(EVENTS.user_id.isin(EARLY.user_id) & (EVENTS.seen >= day(20)), "other")
)


@pytest.fixture(params=[VARS, OWN_ARMS], ids=["exposures", "own arms"])
def story(request):
    story = Story(QuickPipeline(), request.param)
    story.events, story.exposures = MOVED, SWITCHED
    return story.arrive(20).run(only="history").arrive(30, expired=12, exposures_expired=12).run()


def test_health_says_that_stored_days_still_count_it_and_advises_nothing_that_loses_them(story):
    assert story.health("units_in_two_arms") == story.health("stale_units", metric="load") == 2
    assert "still count in the first arm" in story.details("units_in_two_arms")
    assert "left out" not in story.details("units_in_two_arms")
    assert "full-refresh" not in story.details("stale_units")


def test_keeping_the_first_arm_mends_every_day_without_a_reload(story):
    story.change(conq_experiments=FIRST).run(only="results").assert_true()
    assert story.health("units_kept_in_first_arm") == 2
    assert story.health("stale_units") == story.health("units_in_two_arms") == story.health("two_arms") == 0


def test_results_as_of_an_earlier_day_know_nothing_of_later_days(story):
    story.run(only="results", as_of="2024-05-04")
    earlier = Story(QuickPipeline(), story.variables).arrive(4).run()
    assert story.pipeline.table("conq_health") == earlier.pipeline.table("conq_health")
    story.days = 4
    story.assert_true()


def test_health_as_of_an_earlier_day_counts_no_later_exposure_rows():
    story = Story(QuickPipeline())
    story.exposures = pd.concat(
        [EXPOSED, EXPOSED.head(3).assign(variant=None, since=[day(1), day(15), day(15)])]
    )
    assert story.arrive(20).run(as_of="2024-05-04").health("exposures_no_variant") == 1


@pytest.mark.parametrize("has_exposures", [True, False])
def test_python_keeps_the_first_arm_too_unless_there_was_none(has_exposures):
    def tied(rows, time):
        first = rows[rows.user_id == 7].sort_values(time).groupby("test").head(1)
        return pd.concat([rows, first.assign(variant="control")])

    events, exposures = tied(MOVED, "seen"), tied(SWITCHED, "since") if has_exposures else None
    options = {"exposures": exposures, "exposure_time": "since"} if has_exposures else {}
    result = analyze(events, experiment="test", time="seen", two_arms="first", **QUICK, **options)
    variables = {"conq_settings": QUICK, "conq_experiments": FIRST}
    expected = [row for name in "ab" for row in true_cdf(events, exposures, variables, {"name": "ms"}, name)]
    assert_cdf_is_true(pd.DataFrame(result.cdf).to_dict("records"), expected)
    assert amount(result.health, "units_kept_in_first_arm") == 2
    assert amount(result.health, "units_in_two_arms", experiment="a") == 1
    assert amount(result.health, "units_with_events", variant="other") == 0


def test_the_first_arm_needs_a_time():
    with pytest.raises(ConqError, match="the arm that it entered first, so it needs times"):
        analyze(MOVED, two_arms="first")
