"""Results are kept by experiment, and are never stale. CONQ_HISTORIES=200 plays more histories."""

import os

import pytest

from conq_sql.job.renderer import Renderer
from tests.history.changing_project import KEPT_TABLES, ChangingProject, date
from tests.support.events import assert_same_rows
from tests.support.history import day


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("CONQ_HISTORIES", "2"))))
def test_kept_results_equal_a_full_recomputation_after_every_step(seed):
    ChangingProject(seed, has_exposures=seed % 3 != 1).play()


def results_written(project, **options):
    """The run's log of its results, and the experiments whose rows it wrote to each kept table."""

    def bases():
        columns = {name: "text_1" if name == "conq_health_counts" else "experiment" for name in KEPT_TABLES}
        return {
            name: {
                tuple(row.values()) for row in project.pipeline.rows(f"select {column}, basis from {name}")
            }
            for name, column in columns.items()
            if not name.endswith("findings")
        }

    before, log = bases(), project.pipeline.runner.log
    log.clear()
    project.run(**options)
    written = {name: {row[0] for row in rows - before[name]} - {"(all)"} for name, rows in bases().items()}
    return [line for line in log if " kept" in line and " computed" in line], written


@pytest.mark.parametrize("has_exposures", [True, False])
def test_a_run_computes_only_the_experiments_and_days_that_changed(has_exposures):
    project = ChangingProject(0, has_exposures)
    project.events = project.events[(project.events.test != "c") | (project.events.seen < day(3))]
    project.variables["conq_experiments"]["a"]["planned_days"] = 20
    project.run()
    days = project.pipeline.value("select count(distinct as_of) from conq_timeline_cdf")
    log, written = results_written(project)
    assert log == [
        f"conq: 0 timeline days computed, {days} timeline days kept from earlier runs",
        "conq: 0 experiments computed, 3 experiments kept from earlier runs",
    ]
    assert not any(written.values())

    project.today += 1
    project.variables["conq_experiments"]["c"]["control"] = "treatment"
    log, written = results_written(project)
    assert log == [
        f"conq: 1 timeline day computed, {days} timeline days kept from earlier runs",
        "conq: 2 experiments computed, 1 experiment kept from earlier runs",
    ]
    assert written == {key: {"a", "b"} for key in written} | {"conq_timeline_cdf": {"a"}}
    project.check()


@pytest.mark.slow
def test_a_new_version_of_conq_or_other_weights_compute_everything_again(monkeypatch):
    project = ChangingProject(0, has_exposures=True)
    project.variables["conq_settings"] |= {"variance": "bootstrap"}
    project.run()
    project.pipeline.unchecked = ("conq_weights",)
    project.pipeline.warehouse.write("update conq_weights set bucket = 19 - bucket")
    _, written = results_written(project)
    assert {name for name, experiments in written.items() if experiments} == {"conq_cdf__kept"}

    monkeypatch.setattr(Renderer, "results_version", lambda _: "9.0.0", raising=False)
    monkeypatch.setattr(Renderer, "sketch_rows_per_query", lambda _: 1, raising=False)
    project.pipeline.unchecked = ()
    project.pipeline.warehouse.statements.clear()
    _, written = results_written(project)
    assert written == {key: {"a", "b", "c"} for key in written} | {"conq_timeline_cdf": {"a"}}
    assert " ".join(project.pipeline.warehouse.statements).count("insert into shop.conq_cdf__kept") == 3
    monkeypatch.undo()
    project.check()


@pytest.mark.slow
@pytest.mark.parametrize("has_exposures", [True, False])
def test_running_totals_give_each_day_as_of_that_day(has_exposures):
    """Units leave the totals when they enter a second arm, and join them when their windows close."""
    project = ChangingProject(1, has_exposures)
    for project.today in (4, 5, 6, 7, 7, 8):
        project.enter_second_arm()
    windows = {"window_days": 1.5, "complete_windows": True} if has_exposures else {"two_arms": "first"}
    project.variables["conq_experiments"] |= {"b": windows, "*": {"timeline": True}}
    for metric in project.variables["conq_metrics"]:
        metric |= {"thresholds": 150, "cuped_days": int(has_exposures)}
    project.today = 9
    project.run()
    project.pipeline.unchecked = ("conq_health", "conq_timeline_cdf")
    for number in (3, 5, 8):
        of_the_day = f"from conq_timeline_cdf where as_of = '{date(number)}'"
        days = project.pipeline.rows(
            f"select * exclude (basis, basis_rows, warnings, kept_ratio) {of_the_day}"
        )
        project.run(only="results", as_of=date(number))
        assert_same_rows(project.pipeline.rows("from conq_cdf where experiment <> 'c'"), days)


@pytest.mark.slow
def test_the_timeline_loses_the_columns_of_a_threshold_and_of_cuped_with_them():
    project = ChangingProject(0, has_exposures=True)
    project.pipeline.unchecked = ("conq_health", "conq_cdf")
    project.run()
    plain = project.pipeline.warehouse.column_types("conq_timeline_cdf")
    for keys, has_more in [
        ({"thresholds": 150, "cuped_days": 1}, True),
        ({"thresholds": [], "cuped_days": 0}, False),
    ]:
        project.variables["conq_metrics"][0] |= keys
        project.run()
        assert (project.pipeline.warehouse.column_types("conq_timeline_cdf") != plain) == has_more
