"""The examples in the README and the docs, run in order as a reader would."""

import glob
import re
import shlex
import sys

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

from conq_sql.cli import main
from tests.support.dbt_project import ROOT, DbtProject
from tests.support.events import analyze, clustered_events

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The first two need a server, so tests/engines covers them. The others have files of their own here.
ELSEWHERE = ("warehouses.md", "results.md", "load-tests.md", "telemetry.md", "sharing.md")
RUNNABLE = [page for page in PAGES if page.name not in ELSEWHERE]


def examples(page):
    blocks = re.findall(r"^```(python|sh|sql|yaml)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return [(language, text) for language, text in blocks if not text.startswith(("make ", "packages:"))]


@pytest.fixture(scope="module")
def tables():
    events = clustered_events(users=600).rename(columns={"ms": "load_ms"})
    start = pd.Timestamp("2026-03-01")
    hours = np.random.default_rng(0).integers(240, size=len(events))
    exposures = events[["user_id", "variant"]].drop_duplicates()
    return {
        "events": events,
        "page_loads": events.drop(columns="variant").assign(loaded_at=start + pd.to_timedelta(hours, "h")),
        "exposures": exposures.assign(experiment="image_cache", exposed_at=start),
        "cdf": pd.DataFrame(analyze(events, value="load_ms").cdf),
    }


class Reader:
    """Has the files and the dbt models that the examples speak of."""

    def __init__(self, folder, tables):
        self.project, self.names = DbtProject(folder), {}
        (folder / ".venv").symlink_to(sys.prefix)
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
            self.project.write(f"models/{name}.sql", f"from '{folder / name}.csv'")

    def python(self, text):
        exec(text, self.names)

    def sh(self, text):
        for line in text.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            if program == "dbt":
                assert self.project.dbt(*arguments)
            else:
                assert program == "conq"
                ran = CliRunner().invoke(main, [(glob.glob(word) or [word])[0] for word in arguments])  # noqa: PTH207
                assert ran.exit_code == 0, ran.output

    def sql(self, text):
        if "{{" in text:
            self.project.write("models/example.sql", text)
            self.project.dbt("run", "--select", "+example")
        assert self.project.sql("from example" if "{{" in text else text)

    def yaml(self, text):
        content = yaml.safe_load(text)
        if "vars" in content:
            self.project.configure(**content["vars"])
        elif all(key.startswith("conq_") for key in content):
            self.project.configure(**self.project.variables | content)
            self.project.dbt("run", "--select", "+conq_manifest")
        else:
            name = content["models"][0]["name"]
            self.project.write(f"models/{name}.sql", "select * from {{ ref('conq_health') }}")
            self.project.write("models/example.yml", text)
            assert len(self.project.dbt("build", "--select", name, "--warn-error")) == 2


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in RUNNABLE if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tables, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reader = Reader(tmp_path, tables)
    # A page may go on from the first examples of another.
    for language, text in examples(page.with_name("dbt.md"))[:1] if page.name == "production.md" else []:
        getattr(reader, language)(text)
        reader.project.dbt("run", "--select", "+conq_sketch")
    for language, text in examples(page):
        getattr(reader, language)(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
