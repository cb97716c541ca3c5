"""The examples of the guide to sharing a result, with its workflow's step in a real shell."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.decisions.cases import loads
from tests.support.command import conq
from tests.support.dbt_project import ROOT

[PAGE] = [path.read_text() for path in (ROOT / "docs").rglob("sharing.md")]


def example(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.fixture
def write_events(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda lift: loads(6000, lift).rename(columns={"ms": "load_ms"}).to_csv("events.csv", index=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lift", "code", "advice"), [(-0.1, 0, "Ship (no harm)"), (0.3, 1, "Do not ship (worse)")]
)
def test_the_workflow_adds_the_verdict_to_the_summary_and_gates(write_events, tmp_path, lift, code, advice):
    write_events(lift)
    summary = tmp_path / "summary of the step"
    summary.write_text("Earlier.\n")
    [step] = yaml.safe_load(example("yaml"))["jobs"]["compare"]["steps"]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"GITHUB_STEP_SUMMARY": str(summary), "PATH": path}
    assert subprocess.run(["bash", "-e", "-c", step["run"]], env=environment, check=False).returncode == code
    assert summary.read_text().startswith(f"Earlier.\n### treatment vs control: {advice}\n")


def test_the_command_writes_markdown_and_a_scorecard(write_events, capsys):
    write_events(-0.2)
    _, *arguments = shlex.split(example("sh").replace("\\\n", ""))
    assert conq(*arguments, "--variance", "linearized", "--report", "report.MD").stdout == ""
    assert Path("result.md").read_text() == Path("report.MD").read_text()
    assert Path("result.md").read_text().startswith("### treatment vs control: Ship (better)\n")
    printed = conq(*arguments[:-2], "--variance", "linearized", "--format", "scorecard").stdout
    assert [entry["action"] for entry in json.loads(printed)] == ["Ship"]
    assert len(printed) < 2000
    exec(example("python"), {})
    assert capsys.readouterr().out.startswith("treatment Ship -")
