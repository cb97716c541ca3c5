"""What people and programs get from a search."""

import json
import re

import pandas as pd
import pytest

from conq_sql import ConqError
from tests.display.made_up import curve, result_of
from tests.explain.cases import PAIR, explain, is_in, page_loads, slowed
from tests.support.command import conq

HOSTILE = "<script>\x1b[2J[red]"
FLAGS = "--unit user_id --variant variant --value ms --by os --by network --by page --quantiles 0.5,0.9"
FLAGS = [*FLAGS.split(), "--variance", "linearized"]


@pytest.fixture(scope="module")
def found():
    """Two findings that overlap, a change of mix, and a warning."""
    events = slowed(page_loads(video=(0.3, 0.45), slower=2), 1.3, network="3g").replace({"android": HOSTILE})
    events.loc[(events["variant"] == "treatment") & (events.index % 10 == 0), "ms"] = None
    return explain(events, by=["os", "network", "page"], value_unit="ms")


def test_the_terminal(found):
    text = repr(found)
    words = " ".join(text.split())
    assert max(map(len, text.splitlines())) <= 80
    assert "\x1b" not in text
    assert text.startswith("Warning: ms: ")
    assert "2 segments stand out, above all: os = <script>" in words
    assert "2. network = 3g, outside those above slower, relative to everyone else: +" in words
    assert "The mix of page differs between the arms page = video has" in words
    assert re.search(r"^Everyone else +6\d\.\d% ", text, re.MULTILINE)


def test_the_notebook_and_the_report_keep_labels_as_text(found, tmp_path):
    report = found.report(tmp_path / "report.html").read_text()
    for page in (found._repr_html_(), report.partition("<body>")[2].partition("</main>")[0]):
        assert "<script" not in page
        assert all(words in page for words in ("os = &lt;script&gt;", "At a fixed mix", "unequal loss"))
    assert report.count('data-chart="small"') == 4
    assert r"os = \<script\>" in found.report(tmp_path / "report.md").read_text()


def test_a_report_refuses_the_search_of_another_experiment(found, tmp_path):
    with pytest.raises(ConqError, match="of the experiment 'default', and this result has 'other'"):
        result_of(curve(1, experiment="other")).report(tmp_path / "report.html", explanations=[found])


def test_a_figure_has_each_finding_beside_everyone_else_on_one_axis(found):
    rows = found.plot().spec["vconcat"]
    for row, finding in zip(rows, found.segments, strict=True):
        drawn = [[point["pct_diff"] for point in chart["data"]["values"]] for chart in row["hconcat"]]
        for own, part in zip(drawn, (finding, found.rest[0]), strict=True):
            assert own == pytest.approx([effect["pct_diff"] for effect in part["effects"]])
        domains = [re.findall(r'"domain": \[.*?\]', json.dumps(chart)) for chart in row["hconcat"]]
        assert set(domains[0]) == set(domains[1]) != set()


def test_a_ratio_can_be_shown(tmp_path):
    found = explain(page_loads().assign(pages=2), denominator="pages")
    assert "in the ratio, against" in found.summary()
    assert found.report(tmp_path / "report.html").read_text().count('data-chart="small"') == 2
    assert found.to_dicts() == []


def test_the_command_writes_its_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    events = page_loads(video=(0.3, 0.45)).replace({"android": "=1+1"})
    events.to_csv("events.csv", index=False)
    tables = ["--segments", "segments.csv", "--mix", "mix.json", "--means", "means.parquet"]
    ran = conq("explain", "events.csv", *FLAGS, "--format", "json", *tables)
    effects = pd.DataFrame(json.loads(ran.stdout))
    assert list(effects["segment"].unique()) == ["overall", "=1+1+3g", "(everyone else)"]
    share = is_in(events, **PAIR | {"os": "=1+1"}).mean()
    assert list(effects["share"].unique()) == pytest.approx([1, share, 1 - share])
    [finding] = pd.read_csv("segments.csv").to_dict("records")
    assert (finding["dimension"], finding["segment"], finding["rank"]) == ("os+network", "'=1+1+3g", 1)
    assert [row["dimension"] for row in json.loads((tmp_path / "mix.json").read_text())] == ["page"]
    assert list(pd.read_parquet("means.parquet")["dimension"]) == ["overall", "os+network", "(everyone else)"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["a.csv", "--segments", "found.txt"], "no known format"),
        (["a.csv", "--mix", "a.json", "--output", "a.json"], "name the same file"),
        (["--project-dir", ".", "--where", "x"], "Remove where"),
        ([], "Give either the events"),
    ],
)
def test_the_command_refuses(flags, message):
    ran = conq("explain", *flags)
    assert (ran.exit_code, message in ran.stderr) == (2, True)
