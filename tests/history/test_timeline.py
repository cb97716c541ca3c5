"""The timeline in dbt: it equals `as_of`, and a run works out only the days that may have changed."""

import re

import pandas as pd
import pytest

import conq_sql
from conq_sql.project.infer import infer_project
from conq_sql.project.stored_result import stored_result
from tests.decisions.cases import on_day, whole_population
from tests.history.pipelines import QuickPipeline
from tests.history.story import EVENTS, EXPOSED, OWN_ARMS, VARS, Story
from tests.support.dbt_project import DbtProject
from tests.support.events import assert_same_rows
from tests.support.history import QUICK, day

pytestmark = pytest.mark.slow
PLAN = {"conq_experiments": {"a": {"planned_days": 8}}}


def story_of(variables, **settings):
    story = Story(QuickPipeline(), variables | PLAN | {"conq_settings": QUICK | settings})
    story.pipeline.unchecked = ("conq_health",)
    return story


def result_of(story):
    tables = [pd.DataFrame(story.pipeline.table(name)) for name in ("conq_cdf", "conq_timeline_cdf")]
    return conq_sql.infer(
        tables[0].query("experiment == 'a'"), timeline_cdf=tables[1], quantiles="0.5,0.9,0.99"
    )


def days_worked_out(story, **options):
    log = story.pipeline.runner.log
    log.clear()
    story.run(**options)
    return sum(int(count) for count in re.findall(r"(\d+) timeline days? computed", " ".join(log)))


def assert_equal_to_a_first_run(story):
    fresh = story_of(story.variables).change(**story.variables)
    fresh.events, fresh.exposures = story.events, story.exposures
    assert_same_rows(result_of(story).timeline, result_of(fresh.arrive(story.days).run()).timeline)


@pytest.mark.parametrize(
    ("variables", "cuped_days"), [(VARS, 2), (OWN_ARMS, 0)], ids=["exposures", "own arms"]
)
def test_each_day_equals_as_of_that_day_although_it_has_expired(variables, cuped_days):
    story = story_of(variables, cuped_days=cuped_days, lookback_days=1)
    assert days_worked_out(story.arrive(7)) == 7
    assert days_worked_out(story.arrive(8, expired=2)) == 1
    # The plan's last day gains its warnings once it has passed.
    assert days_worked_out(story.arrive(10, expired=4)) == 3
    whole = result_of(story)
    for number in (2, 8, 10):
        then = result_of(story.run(only="results", as_of=str(day(number - 1).date())))
        assert_same_rows(whole_population(then), on_day(whole, number))
        assert max(row["day_number"] for row in then.timeline) == number


def test_a_day_is_worked_out_again_when_anything_that_it_rests_on_changes():
    story = story_of(VARS, lookback_days=0).arrive(6).run()
    assert days_worked_out(story, only="results") == 0
    story.exposures = story.exposures.assign(
        variant=story.exposures.variant.mask(EXPOSED.index == 1, "control")
    )
    assert days_worked_out(story.arrive(6)) == 6
    assert days_worked_out(story, rebuild=True) == 6
    story.variables["conq_metrics"][1]["per_unit"] = "max"
    assert days_worked_out(story) == 6
    assert_equal_to_a_first_run(story)
    assert (
        days_worked_out(story.change(conq_experiments={"a": {"planned_days": 9}, "b": {"end": "2025-01-01"}}))
        == 0
    )

    story.pipeline.warehouse.write(
        "insert into conq_timeline_cdf from conq_timeline_cdf where as_of = '2024-05-02'"
    )
    assert days_worked_out(story, only="results") == 1
    story.change(conq_experiments={}).run()
    assert story.pipeline.table("conq_timeline_cdf") == []


def test_an_experiment_is_not_called_unseen_on_the_last_day_of_anothers_plan():
    plans = {"a": {"planned_days": 2}, "b": {"planned_days": 9}, "misspelt": {"planned_days": 9}}
    variables = OWN_ARMS | {"conq_metrics": OWN_ARMS["conq_metrics"][:1], "conq_experiments": plans}
    pipeline = Story(QuickPipeline(), variables).arrive(3).run().pipeline
    rows = pipeline.rows(
        "select distinct experiment, warnings from conq_timeline_cdf where as_of = '2024-05-02'"
    )
    assert {row["experiment"] for row in rows} == {"a", "b"}
    assert not [row for row in rows if "unseen_experiment" in row["warnings"]]
    assert (
        pipeline.value("select experiment from conq_health where measure = 'unseen_experiment'") == "misspelt"
    )


def test_a_run_says_once_what_daily_reading_costs():
    story = story_of(VARS).arrive(4).run()
    [line] = [line for line in story.pipeline.runner.log if "planned_days" in line]
    assert "the confidence intervals of experiment 'b' are valid only if you read them once" in line
    story.pipeline.runner.log.clear()
    story.change(conq_experiments={"*": {"planned_days": 8}}).run()
    assert not [line for line in story.pipeline.runner.log if "planned_days" in line]


def test_through_dbt_the_tables_are_written_and_read_again(tmp_path):
    project = DbtProject(tmp_path)
    project.load(events=EVENTS[EVENTS.seen < day(5)], exposures=EXPOSED[EXPOSED.since < day(5)])
    load = VARS["conq_metrics"][0] | {"better": "lower", "value_unit": "ms"}
    rules = {"a": {"planned_days": 8, "primary": {"metric": "load", "quantile": 0.425}}}
    settings = QUICK | {"python_model": True, "quantiles": [0.5]}
    variables = VARS | {"conq_metrics": [load, VARS["conq_metrics"][1]], "conq_settings": settings}
    project.configure(**variables, conq_experiments=rules)
    project.dbt("build")
    built = {name: project.table(name) for name in ("conq_timeline", "conq_decisions")}
    result = infer_project(project_dir=str(tmp_path))
    stored = stored_result(project_dir=str(tmp_path))
    for name, rows in {"conq_timeline": result.timeline, "conq_decisions": result.decisions}.items():
        assert_same_rows(built[name], rows)
        assert_same_rows(project.table(name), rows)
    assert {row["quantile"] for row in result.timeline} == {0.425, 0.5, 0.9, 0.99, None}
    assert (stored.timeline, stored.decisions) == (result.timeline, result.decisions)
    assert (repr(stored), stored.value_units) == (repr(result), {"load": "ms"})

    project.configure(**variables | {"conq_settings": QUICK})
    project.dbt("build")
    infer_project(project_dir=str(tmp_path))
    assert project.table("conq_timeline") == project.table("conq_decisions") == []
