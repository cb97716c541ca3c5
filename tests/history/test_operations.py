"""Seeing what a run would do, and erasing units."""

import pytest

from tests.history.pipelines import HISTORY, VIEWS, DbtPipeline, QuickPipeline, Refused
from tests.history.story import EVENTS, EXPOSED, OWN_ARMS, VARS, Story, expired_story
from tests.support.dbt_project import DbtFailure

pytestmark = pytest.mark.slow


def test_a_preview_says_what_a_run_would_read_replace_and_keep(story):
    stored, log = story.pipeline.stored(), story.pipeline.runner.log
    log.clear()
    story.pipeline.operation("preview_run", story.variables, full_refresh=True)
    assert "conq: reads all days of source raw.events" in log
    assert "conq: replaces the days from 2024-05-13 of metrics 'load', 'total' in experiments 'a', 'b'" in log
    assert any(
        "metric 'load' for 12 days from 2024-05-01 to 2024-05-12" in line and "sealed" in line for line in log
    )
    with pytest.raises(Refused, match="Affected: metric 'load'"):
        story.pipeline.operation("preview_run", story.change({"where": "ms > 9"}).variables)
    assert story.pipeline.stored() == stored


def rows_with(story, ids):
    tables = [name for name in (*HISTORY, *VIEWS) if "unit" in story.pipeline.rows(f"from {name} limit 1")[0]]
    assert len(tables) >= 3
    return sum(story.pipeline.value(f"select count(*) from {name} where unit in {ids}") for name in tables)


@pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])
def test_erased_units_leave_every_table_that_holds_ids_and_cause_no_warning(variables):
    story = expired_story(QuickPipeline(), variables).run()
    story.pipeline.warehouse.write(
        "insert into conq_exposures_history (unit, run_id) values ('5', 'killed'), ('6', '')"
    )
    counts = story.pipeline.rows("from conq_cdf where metric = 'load' order by all")
    units = story.health("units", experiment="a")
    story.pipeline.operation("erase_units", story.variables, units=[4, "5.0", "it's"])
    assert rows_with(story, ("4", "5")) == 0
    story.run(only="results")
    assert story.pipeline.rows("from conq_cdf where metric = 'load' order by all") == counts
    assert story.health("units", experiment="a") == story.health("unit_totals", experiment="a") == units - 2

    story.events, story.exposures = (rows[~rows.user_id.isin([4, 5])] for rows in (EVENTS, EXPOSED))
    story.arrive(23).run()
    assert rows_with(story, ("4", "5")) == story.health("stale_units") == 0


def test_units_are_erased_from_tables_of_format_1_too(release):
    story = expired_story(QuickPipeline(release))
    story.pipeline.operation("erase_units", story.variables, units=[4])
    for table in ("conq_units", "conq_unit_days"):
        assert story.pipeline.value(f"select count(*) from {table} where unit = '4'") == 0


def test_the_operations_through_dbt(tmp_path):
    story = expired_story(DbtPipeline(tmp_path))
    dbt = story.pipeline.project.dbt
    dbt("run-operation", "conq.preview_run")
    assert "replaces the days from 2024-05-17" in (tmp_path / "logs" / "dbt.log").read_text()
    dbt(
        "run-operation",
        "conq.erase_units",
        "--args",
        "{query: 'select user_id from events where user_id < 2'}",
    )
    assert rows_with(story, ("0", "1")) == 0 < rows_with(story, ("2", "3"))
    for arguments in ("{}", "{query: 'select 1, 2'}"):
        with pytest.raises(DbtFailure, match="erase_units"):
            dbt("run-operation", "conq.erase_units", "--args", arguments)


@pytest.mark.parametrize("variables", [VARS, OWN_ARMS], ids=["exposures", "own arms"])
def test_a_run_says_that_it_replaces_only_days_that_are_stored(variables):
    story = Story(QuickPipeline(), variables).arrive(5)

    def said():
        story.pipeline.runner.log.clear()
        story.run(only="history")
        lines = [line.removeprefix("conq: ") for line in story.pipeline.runner.log]
        return [line for line in lines if line.startswith(("loads ", "replaces "))]

    first = said()
    assert first
    assert all(line.startswith("loads ") and "changed" not in line for line in first)
    metrics = story.variables["conq_metrics"]
    story.change(conq_metrics=[*metrics, metrics[0] | {"name": "added", "where": "ms > 9"}])
    assert {(line.split()[0], "'added'" in line) for line in said()} == {("replaces", False), ("loads", True)}
