"""The package under dbt's adapters: those of the clouds, and one that conq has never heard of."""

import re
import shutil
from pathlib import Path

import dbt.adapters
import dbt.include
import pytest

import conq_sql
from conq_sql.job.renderer import MACROS_DIR, renderer_for
from conq_sql.project.infer import infer_project
from tests.dialects import scenario
from tests.engines.projects import project_on
from tests.support.dbt_project import DbtFailure, DbtProject
from tests.support.events import assert_same_rows

# Parsing connects to nothing. These keep the drivers from looking for credentials all the same.
CLOUDS = {
    "bigquery": {
        "method": "oauth-secrets",
        "token": "none",
        "project": "none",
        "api_endpoint": "http://127.0.0.1:1",
    },
    "snowflake": {
        "account": "none",
        "user": "none",
        "password": "none",
        "database": "none",
        "host": "127.0.0.1",
    },
}
OWN_PRIMITIVES = """
{% macro otherdb__type_name(type) %}{% do return(conq.postgres__type_name(type)) %}{% endmacro %}
{% macro otherdb__md5_integer(text) %}{{ conq.postgres__md5_integer(text) }}{% endmacro %}
{% macro otherdb__is_nan(value) %}{{ value }} = 'NaN'{% endmacro %}
{% macro otherdb__epoch_us(time) %}cast(extract(epoch from {{ time }}) * 1000000 as bigint){% endmacro %}
{% macro otherdb__date_of_day(day) %}(date '1970-01-01' + cast({{ day }} as int)){% endmacro %}
{% macro otherdb__replace_table(relation, staged, columns, existing) %}
    {% do return(conq.postgres__replace_table(relation, staged, columns, existing)) %}
{% endmacro %}
"""


@pytest.mark.parametrize("cloud", CLOUDS)
def test_a_cloud_target_parses_without_deprecations(cloud, tmp_path):
    project = DbtProject(tmp_path, {"type": cloud, "schema": "shop", **CLOUDS[cloud]})
    project.configure(**scenario.VARS_WITH_EXPOSURES)
    manifest = project._invoke(None, "parse", "--warn-error", "--show-all-deprecations").result
    assert manifest.nodes["model.conq.conq_sketch"].config.materialized == "conq_stored"
    assert "deprecat" not in (tmp_path / "logs/dbt.log").read_text().lower().replace(tmp_path.name, "")


def test_no_macro_hides_one_of_an_adapters():
    """Within conq's models, its macros come before those that the materializations call."""

    def names(folder):
        texts = (path.read_text(encoding="utf-8") for path in Path(folder).rglob("*.sql"))
        return {name for text in texts for name in re.findall(r"{%-?\s*macro (\w+)", text)}

    theirs = set().union(*map(names, dbt.include.__path__))
    assert {"clickhouse__create_table_as", "spark__create_table_as"} <= theirs
    assert not theirs & names(MACROS_DIR)


@pytest.fixture
def otherdb(tmp_path, monkeypatch):
    """dbt-postgres under another name."""
    for package in (dbt.adapters, dbt.include):
        [source] = {path for place in package.__path__ for path in Path(place).glob("postgres")}
        copy = tmp_path / package.__name__ / "otherdb"
        shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
        for path in [*copy.rglob("*.py"), *copy.rglob("*.sql"), *copy.rglob("*.yml")]:
            path.write_text(path.read_text(encoding="utf-8").replace("postgres", "otherdb"), encoding="utf-8")
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(copy.parent)])


@pytest.mark.engines("postgres")
@pytest.mark.usefixtures("otherdb")
def test_an_unknown_adapter_is_refused_until_the_project_supplies_its_primitives(
    warehouse, tmp_path, monkeypatch
):
    scenario.load(warehouse)
    monkeypatch.setitem(warehouse.profile, "type", "otherdb")
    folder = tmp_path / "project"
    project = project_on(warehouse, folder, scenario.VARS_WITHOUT_EXPOSURES)
    with pytest.raises(DbtFailure, match="The adapter 'otherdb' lacks the macro") as failure:
        project.dbt("build")
    assert all(f"otherdb__{name}" in str(failure.value) for name in renderer_for().required_primitives())

    dispatch = [{"macro_namespace": "conq", "search_order": ["shop", "conq"]}]
    project.write("macros/otherdb.sql", OWN_PRIMITIVES)
    config = {
        "name": "shop",
        "profile": "shop",
        "vars": scenario.VARS_WITHOUT_EXPOSURES,
        "dispatch": dispatch,
    }
    project.write("dbt_project.yml", config)
    project.dbt("build")
    infer_project(project_dir=str(folder))
    options = scenario.PLAIN | scenario.SETTINGS | {"by": "order", "variance": "linearized"}
    expected = conq_sql.analyze(
        scenario.events(), **options | {"value": {"name": "load", "value": scenario.VALUE}}
    )
    assert_same_rows(warehouse.rows("select * from shop.conq_effects"), expected.to_dicts(), tolerance=1e-6)
