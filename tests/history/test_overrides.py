"""A project's +materialized reaches conq's models, and dbt never holds the only copy of a stored day."""

import contextlib

import pytest

from tests.history.pipelines import HISTORY, VIEWS, DbtPipeline, QuickPipeline, Refused
from tests.history.story import VARS, Story, expired_story
from tests.support.model_runner import SCHEMA, ModelRunner, Relation

pytestmark = pytest.mark.slow


class DroppingRunner(ModelRunner):
    """Builds the stored models as dbt's `table` does on Spark, which first drops the old table."""

    def build(self, variables, *, empty=False, **_):
        renderer = self.renderer(variables, empty=empty)
        for node in renderer._context["graph"].nodes.values():
            node.config = {"materialized": "table"}
        for name in [*reversed(HISTORY), *VIEWS]:
            select = renderer.stored_model(name)
            if kind := self.warehouse.kind_of(name):
                self.warehouse.write(f"drop {kind} {SCHEMA}.{name}")
            self.warehouse.write(f"create table {Relation(name)} as {select}")


def override(story):
    story.pipeline.runner = DroppingRunner(story.pipeline.warehouse, "overridden")
    return story


def restore(story):
    story.pipeline.runner = ModelRunner(story.pipeline.warehouse, "restored")
    return story


def kill_after_every_change_of_a_table(story):
    """Each run is killed just after it has dropped or renamed one table more than the run before."""
    warehouse = story.pipeline.warehouse
    write, seen = warehouse.write, set()

    def write_and_die(statement):
        write(statement)
        if statement.startswith(("drop", "alter")) and statement not in seen:
            seen.add(statement)
            raise InterruptedError

    warehouse.write = write_and_die
    while True:
        with contextlib.suppress(InterruptedError):
            story.run(only="history")
            del warehouse.write
            return len(seen)


def test_the_config_comes_and_goes_in_runs_that_are_killed(story):
    assert kill_after_every_change_of_a_table(override(story)) >= 7
    assert story.stored_days() == 21
    assert kill_after_every_change_of_a_table(restore(story).arrive(22)) >= 7
    story.run(only="results").assert_true()
    assert not any(story.pipeline.kind_of(f"{name}__kept") for name in (*HISTORY, *VIEWS))


def test_an_empty_run_keeps_the_tables_of_format_1(release):
    story = Story(QuickPipeline(release)).arrive(20).run(only="history").arrive(21, expired=12)
    story.pipeline.upgrade()
    override(story).run(empty=True)
    restore(story).run().assert_true()


def test_a_copy_is_never_taken_for_the_history(story):
    override(story).run()
    story.pipeline.warehouse.write("drop table conq_manifest__kept")
    story.refused("conq_manifest__kept is empty or missing")


def test_a_table_that_is_no_copy_is_never_replaced(story):
    override(story).run()
    story.pipeline.warehouse.write("create or replace table conq_sketch_history as select 1 as mine")
    story.refused("Both .*conq_sketch_history and .*__kept exist")
    with pytest.raises(Refused, match=r"Both .* exist"):
        restore(story).run()
    assert story.pipeline.table("conq_sketch_history") == [{"mine": 1}]


def test_erasure_reaches_the_copies(story):
    warehouse = override(story).run().pipeline.warehouse
    warehouse.write("create table conq_units__dbt_backup as from conq_units")

    def holders():
        tables = story.pipeline.rows("select table_name from duckdb_columns() where column_name = 'unit'")
        names = {row["table_name"] for row in tables}
        return {name for name in names if story.pipeline.rows(f"from {name} where unit = '3'")}

    assert {"conq_units", "conq_unit_days", "conq_units__dbt_backup"} < holders()
    story.pipeline.operation("erase_units", VARS, units=[3])
    assert holders() == set()


def test_views_and_incremental_models_in_dbt_itself(tmp_path):
    """The release tests have `table`."""
    story = expired_story(DbtPipeline(tmp_path))
    project = story.pipeline.project

    # Every model that resolves the job needs a registry's model among its parents.
    project.write("models/registry.sql", "select 'a' as experiment, 'control' as control")
    given = {
        "name": "shop",
        "profile": "shop",
        "vars": VARS | {"conq_experiments_from": {"model": "registry"}},
    }

    def configure(**models):
        project.write("dbt_project.yml", given | {"models": models})

    for days, kind in enumerate(["view", "incremental", "incremental"], 22):
        configure(**{"+materialized": kind})
        story.arrive(days).run().assert_true()
        assert story.stored_days() == days
        assert story.pipeline.value("select count(*) from conq_setup") == 1
    configure(conq={"conq_sketch": {"+materialized": "ephemeral"}})
    story.refused("makes conq_sketch ephemeral", only="results")
