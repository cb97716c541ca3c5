"""The tutorial, followed from an empty folder. Only the installing is left out."""

import contextlib
import io
import os
import re
from pathlib import Path

import pytest
from dbt.cli.main import dbtRunner

from tests.support.command import conq
from tests.support.dbt_project import ROOT
from tests.support.manual import assert_is_printed, blocks, commands, page

pytestmark = pytest.mark.slow


def run(words):
    """What a command prints."""
    match words:
        case ["python3", "-m", "venv", _] | [".", ".venv/bin/activate"] | ["pip", "install", *_]:
            pass
        case ["cd", folder]:
            os.chdir(folder)
        case ["mkdir", folder]:
            Path(folder).mkdir()
        case ["dbt", "deps"]:
            # A clone would lack the changes that are not committed.
            Path("dbt_packages").mkdir()
            Path("dbt_packages/conq").symlink_to(ROOT)
        case [*command, ">>", name]:
            append(name, run(command))
        case ["dbt", *arguments]:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                outcome = dbtRunner().invoke([*arguments, "--project-dir", ".", "--profiles-dir", "."])
            assert outcome.success, outcome.exception or printed.getvalue()
            return printed.getvalue()
        case ["conq", *arguments]:
            ran = conq(*arguments)
            assert ran.exit_code == 0, ran.output
            assert "Warning" not in ran.output
            return ran.stdout
        case _:
            pytest.fail(f"This test cannot run {words}.")
    return ""


def append(name, text):
    with Path(name).open("a") as file:
        file.write(text)


def test_every_step_works_and_prints_its_sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = ""
    for lead, language, text in blocks(page("tutorial.md")):
        if language == "sh":
            printed = "".join(map(run, commands(text)))
        elif language == "text":
            assert_is_printed(text, printed)
        else:
            append(re.search(r"(?:Save this as|at the end of) `(\S+)`:\s*$", lead)[1], text)
    assert re.search(r"image_cache *\| better *\| 2026-03-02", printed)
    for report in ("report.html", "conq_report.html"):
        assert "Ship" in Path(report).read_text()
