"""A reader can find every page, and every link and cited path leads somewhere."""

import re

import pytest

from tests.support.dbt_project import ROOT
from tests.support.manual import DOCS, PAGES, name_of

SOURCES = ("benchmarks", "conq_sql", "macros", "models", "Makefile")


def prose(path):
    return re.sub(r"^```.*?^```", "", path.read_text(), flags=re.DOTALL | re.MULTILINE)


def links(path):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(path)):
        yield (path.parent / file).resolve() if file else path, anchor


def anchors(path):
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=name_of)
def test_links_lead_somewhere(path):
    assert [
        f"{target}#{anchor}"
        for target, anchor in links(path)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ] == []


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    listed = {target for target, _ in links(index)}
    assert set(DOCS.rglob("*.md")) - listed == {index}


def test_the_pages_that_the_source_cites_exist():
    files = [path for name in SOURCES for path in [ROOT / name, *(ROOT / name).rglob("*")]]
    text = "".join(
        path.read_text()
        for path in files
        if path.suffix in (".py", ".sql", ".yml") or path.name == "Makefile"
    )
    cited = set(re.findall(r"\bdocs/[\w/.-]+\.(?:md|json)", text))
    assert "docs/guides/production.md" in cited
    assert [name for name in cited if not (ROOT / name).exists()] == []


def test_the_files_that_the_architecture_names_exist():
    named = set(
        re.findall(r"`((?:conq_sql|macros|models|tests|tools)/[\w/.]*)`", prose(DOCS / "architecture.md"))
    )
    assert {name for name in named if not (ROOT / name).exists()} == {"macros/dialect/engines/mydb.sql"}
