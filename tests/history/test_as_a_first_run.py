"""What is stored does not depend on how many runs it took, or on the vars that earlier runs had."""

import pytest

from tests.history.pipelines import QuickPipeline
from tests.history.story import EXPOSED, LOAD, OWN_ARMS, VARS, Story
from tests.support.history import EXPOSURES


@pytest.mark.parametrize("usual", [{}, {"start": "2024-05-08"}], ids=["no other start", "a later one"])
def test_an_experiment_with_a_start_of_its_own_has_cuped_from_its_first_run(usual):
    variables = OWN_ARMS | {"conq_experiments": {"*": usual, "a": {"start": "2024-05-04"}}}
    story = Story(QuickPipeline(), variables).change({"cuped_days": 2}).arrive(9)
    select = (
        "select sum(tally + events) from conq_sketch_history where kind = 'pre_exposure' and experiment = 'a'"
    )
    first = story.run(only="history").pipeline.value(select)
    assert first == story.run(only="history", rebuild=True).pipeline.value(select) > 0


@pytest.mark.parametrize(
    ("keys", "column"), [({"stratify_by": "device"}, "stratum"), ({"by": "device+test"}, "segment")]
)
def test_days_are_counted_again_when_a_column_comes_from_the_exposures_in_place_of_the_events(keys, column):
    story = Story(QuickPipeline(), VARS | {"conq_metrics": [LOAD | {"by": None} | keys]})
    story.exposures, story.pipeline.unchecked = EXPOSED.assign(device="watch"), ("conq_health", "conq_cdf")
    story.arrive(8).run(only="history")
    story.change(conq_exposures=EXPOSURES | {"attributes": ["device"]}).run()
    labels = (
        f"select list(distinct {column}) from conq_sketch where kind = 'events' and {column} <> 'overall'"
    )
    assert {label.split("+")[0].removeprefix("device=") for label in story.pipeline.value(labels)} == {
        "watch"
    }
