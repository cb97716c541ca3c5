"""The job cannot be changed or misread, and Python and the macros agree on what they share."""

import dataclasses
import inspect
import pydoc

import jinja2
import pytest
import yaml

import conq_sql
from conq_sql.job.macros import macros_for
from conq_sql.job.options import AnalysisOptions, options_of
from conq_sql.job.renderer import ENVIRONMENT, renderer_for
from conq_sql.job.request import Request
from conq_sql.job.types import InputTable, Job
from conq_sql.tables import keys
from tests.support import command
from tests.support.dbt_project import ROOT

conq = renderer_for()


@pytest.fixture
def job():
    options = {"by": "device", "split": {"a": 1, "b": 1}}
    request = Request.of(unit="id", variant="arm", value="ms", has_exposures=False, options=options)
    return request.job(macros_for(), InputTable("events", "events", None))


def test_no_part_of_a_job_can_be_changed(job):
    with pytest.raises(dataclasses.FrozenInstanceError):
        job.scans[0].table.relation = "other"
    with pytest.raises(TypeError):
        job.experiments["*"].split["a"] = 2
    assert job.scans[0].metrics[0].dimensions == job.scans[0].dimensions == tuple(job.metrics[0].dimensions)


@pytest.mark.parametrize("use", ["{% if job.has_unit %}{% endif %}", "{{ job['has_unit'] is none }}"])
def test_a_misspelt_key_fails_loudly(job, use):
    with pytest.raises(jinja2.UndefinedError, match="has_unit"):
        ENVIRONMENT.from_string(use).render(job=job)


def test_a_misspelt_key_cannot_be_added(job):
    with pytest.raises(conq_sql.ConqError, match="Did you mean 'has_units'"):
        conq.replaced(job, {"has_unit": False})
    with pytest.raises(TypeError, match="has_unit"):
        Job.of({**job, "has_unit": False})


def test_the_keys_are_the_same_in_python_and_in_sql():
    in_python = [list(key) for key in (keys.SLICE_KEY, keys.ARM_KEY, keys.HEALTH_KEY)]
    assert in_python == [conq.slice_key(), conq.arm_key(), conq.health_key()]
    assert conq.all_label() == keys.EVERYONE


def test_every_setting_is_an_option_or_steers_dbt_alone():
    left = set(conq.defaults()) - set(options_of(AnalysisOptions))
    page = (ROOT / "docs/reference/settings.md").read_text().splitlines()
    assert left == {line.split("`")[1] for line in page if line.startswith("| `") and "| dbt " in line}


@pytest.mark.parametrize("name", ["analyze", "aa", "sql"])
def test_help_names_types_and_describes_every_argument(name):
    function = getattr(conq_sql, name)
    parameters, shown = inspect.signature(function).parameters, pydoc.render_doc(function)
    assert {"where", "alpha", "buckets"} <= set(parameters)
    for parameter in parameters.values():
        assert parameter.kind != parameter.VAR_KEYWORD
        assert parameter.annotation is not parameter.empty
        assert f"\n        {parameter.name}: " in shown


def test_there_is_one_version():
    package = yaml.safe_load((ROOT / "dbt_project.yml").read_text())
    assert conq_sql.__version__ == package["version"]
    assert package["version"] in command.conq("--version").stdout
