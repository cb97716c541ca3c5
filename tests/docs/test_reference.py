"""The reference pages and the dbt YAML name everything that the code has."""

import re
from pathlib import Path

import pytest
import yaml

from conq_sql.job.renderer import MACROS_DIR, renderer_for
from conq_sql.tables.effects import EFFECT_COLUMNS, MEAN_COLUMNS
from tests.support.events import analyze, clustered_events
from tests.support.manual import PAGES, page

conq = renderer_for()


def test_settings_have_their_defaults_and_limits():
    text, limits = page("settings.md"), conq.limits()
    for name, default in conq.defaults().items():
        allowed = " to ".join(map(str, limits["ranges"].get(name, [])))
        assert f"| `{name}` | `{conq.given_label(default)}` | {allowed}" in text
    for name in ("quantiles", "experiments", "variants", "strata", "phases", "slices"):
        assert re.search(rf"\| {name.title()}.*\| {limits[name]:,} \|", text)
    assert [key for key in conq.metric_keys() if f"| `{key}` |" not in text] == []


def test_every_column_and_measure_is_in_the_docs():
    names = [
        *EFFECT_COLUMNS,
        *MEAN_COLUMNS,
        *conq.health_measures(),
        *conq.manifest_columns(),
        *(name for table in ("sketch", "unit_days", "exposures") for name in conq.history_columns(table)),
    ]
    text = page("tables.md") + page("stored-formats.md")
    assert [name for name in [*names, *analyze(clustered_events()).cdf] if f"`{name}`" not in text] == []


@pytest.mark.parametrize(
    "folder",
    [path.parent for path in (MACROS_DIR / "public").rglob("macros.yml")],
    ids=lambda path: path.name,
)
def test_every_public_macro_argument_is_in_the_yaml(folder):
    source = "".join(path.read_text() for path in folder.glob("*.sql"))
    defined = {
        ("test_" if kind == "test" else "") + name: re.findall(r"(?:^|,)\s*(\w+)", arguments)
        for kind, name, arguments in re.findall(r"{% (macro|test) (\w+)\((.*?)\) -?%}", source, re.DOTALL)
    }
    documented = {
        macro["name"]: [
            argument["name"] for argument in macro.get("arguments", []) if argument["description"]
        ]
        for macro in yaml.safe_load((folder / "macros.yml").read_text())["macros"]
        if macro["description"]
    }
    assert documented == defined


def test_the_public_macros_are_those_in_the_docs():
    public = {path.stem for path in (MACROS_DIR / "public").rglob("*.sql")}
    assert public == set(re.findall(r"^\| `conq\.(\w+)", "".join(map(Path.read_text, PAGES)), re.MULTILINE))
