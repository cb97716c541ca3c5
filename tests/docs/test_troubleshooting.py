"""The troubleshooting page has an entry for each warning and status that the code can give, and no other."""

import re

import pytest

from conq_sql.display.text.verdicts import VERDICTS
from conq_sql.inference import cuped
from conq_sql.inference.status import STATUSES
from conq_sql.job.renderer import renderer_for
from tests.support.dbt_project import ROOT
from tests.support.manual import page


def entries(heading):
    """The names that open the section's subheadings, or the rows of its table."""
    section = re.search(rf"^## {heading}\n(.*?)^## ", page("troubleshooting.md"), re.DOTALL | re.MULTILINE)[1]
    openings = re.findall(r"^(?:###|\|) ((?:`\w+`(?:, )?)+)", section, re.MULTILINE)
    return sorted(re.findall(r"\w+", " ".join(openings)))


def test_every_warning_has_one_entry():
    in_sql = [name for name, measure in renderer_for().health_measures().items() if measure["title"]]
    source = "".join(path.read_text() for path in (ROOT / "conq_sql/run").glob("*.py"))
    in_python = re.findall(r'\bwarning\(\s*\w+,\s*"(\w+)"', source)
    assert entries("Warnings") == sorted({*in_sql, *in_python})


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("Statuses", STATUSES),
        ("Statuses of CUPED", [cuped.ADJUSTED, *cuped.UNADJUSTED]),
        ("Verdicts", VERDICTS),
    ],
)
def test_every_status_and_verdict_has_one_entry(heading, names):
    assert entries(heading) == sorted(names)


def test_every_status_of_a_power_analysis_has_an_entry():
    source = "".join(path.read_text() for path in (ROOT / "conq_sql/inference").glob("power*.py"))
    given = set(re.findall(r'\bstatus="(\w+)"', source))
    assert "out_of_reach" in given
    assert given <= set(entries("Statuses of a power analysis"))
