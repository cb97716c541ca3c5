"""Strata and phases from stored days, whose raw events have expired."""

import pandas as pd
import pytest

from conq_sql.job.renderer import renderer_for
from tests.history.pipelines import QuickPipeline
from tests.history.story import Story
from tests.strata.cases import PHASES, analyze_ramp, counted, ramp
from tests.strata.oracle import assert_cdf_is, prepared
from tests.support.events import assert_same_rows
from tests.support.history import METRIC

pytestmark = pytest.mark.slow

EVENTS, EXPOSURES = ramp(500)
ROWS = counted(EVENTS, EXPOSURES)
EXPOSED = {"model": "exposures", "unit": "user_id", "variant": "variant", "time": "since"}


def story_of(*metrics, **exposures):
    variables = {
        "conq_metrics": [METRIC | {"name": "ms"} | own for own in metrics],
        "conq_exposures": EXPOSED | exposures,
        "conq_settings": {"variance": "linearized", "lookback_days": 1},
    }
    story = Story(QuickPipeline(), variables)
    story.events, story.exposures = EVENTS, EXPOSURES
    return story


def cdf_of(story):
    return pd.DataFrame(story.pipeline.table("conq_cdf"))


def with_phases(story, phases, **keys):
    return story.change(conq_experiments={"*": {"phases": phases, **keys}})


def test_each_new_phase_is_added_on_its_day_after_the_earlier_days_have_expired():
    story = story_of({"stratify_by": ["page", "country"]}, attributes="country").arrive(3).run(only="history")
    with_phases(story, PHASES[:1]).arrive(4, expired=1).run(only="history").arrive(6).run(only="history")
    with_phases(story, PHASES).arrive(7, expired=4).run(only="history").arrive(9, expired=5).run()
    assert_cdf_is(cdf_of(story), prepared(ROWS, ROWS.phases + ROWS.page + ROWS.country))
    viewed = renderer_for().cdf("conq_sketch", variance="linearized", stratified=True)
    assert_cdf_is(story.pipeline.rows(viewed), prepared(ROWS, ROWS.phases + ROWS.page + ROWS.country))
    # Fewer phases and no strata are read from the same days.
    with_phases(story, PHASES[1:]).change({"stratify_by": None}).run()
    assert_cdf_is(cdf_of(story), prepared(ROWS, ROWS.phases.str.replace("1", "0")))


def test_a_phase_that_is_listed_late_reloads_only_from_its_own_day():
    story = story_of({}).arrive(9).run(only="history").arrive(9, expired=4)
    with_phases(story, PHASES).refused("keep_sealed")
    with_phases(story, PHASES[1:]).run()
    assert_cdf_is(cdf_of(story), prepared(ROWS, ROWS.phases.str.replace("1", "0")))


def test_days_that_are_kept_without_their_strata_are_one_stratum():
    story = story_of({}).arrive(9).run(only="history").arrive(9, expired=4).change({"stratify_by": "page"})
    story.refused("keep_sealed")
    story.run(keep_sealed=True)
    first = story.pipeline.value("select min(event_day) from conq_sketch_history where stratum <> ''")
    assert_cdf_is(cdf_of(story), prepared(ROWS, ROWS.page.where(ROWS.seen >= pd.Timestamp(first), "sealed")))


def test_with_cuped_and_a_unit_level_metric_the_tables_are_those_of_analyze():
    keys = [
        {"stratify_by": "page", "by": "country"},
        {"name": "total", "per_unit": "sum", "stratify_by": "country"},
    ]
    keys = [own | {"cuped_days": 2} for own in keys]
    story = (
        with_phases(story_of(*keys, attributes="country"), PHASES)
        .arrive(5)
        .run(only="history")
        .arrive(9)
        .run()
    )
    columns = {"value": [{"value": "ms"} | own for own in keys], "quantiles": [0.5]}
    expected = analyze_ramp(EVENTS, EXPOSURES, **columns)
    names = [
        "metric",
        "dimension",
        "segment",
        "variant",
        "bin",
        "weight",
        "cdf_se",
        "mean_se",
        "cdf_product_2",
    ]
    tables = (
        cdf_of(story),
        pd.DataFrame(expected.cdf).query("not (metric == 'total' and dimension == 'country')"),
    )
    assert_same_rows(*(table[names].to_dict("records") for table in tables), 1e-6)


def test_a_column_of_the_exposures_must_be_kept():
    story_of({"stratify_by": "country"}).arrive(3).refused(r"Add attributes: \[country\] to conq_exposures")
