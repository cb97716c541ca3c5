"""Messages and descriptions keep clear of words that a newcomer would not follow."""

import re

import pytest

from tests.support.dbt_project import ROOT

INSTEAD = {"mend(?:s|ed|ing)?": "fix", "at stake": "affected", "in force": "current", "ways on": "options"}
SUFFIXES = {".py", ".sql", ".yml", ".md", ".html", ".js"}
# Where a string goes on in the next line, in Python or in Jinja.
SEAM = re.compile(r'"\s*\n\s*(?:~ |f)?"')


def retired_words(text):
    joined = " ".join(SEAM.sub("", text).split())
    return [
        f"say {better!r} for {found!r}"
        for retired, better in INSTEAD.items()
        for found in re.findall(rf"\b{retired}\b", joined, re.IGNORECASE)
    ]


def test_a_retired_word_is_found_across_lines_and_not_inside_another_word():
    assert retired_words('"Mend the rows in "\n    ~ "force, as Mendoza recommends."') == [
        "say 'fix' for 'Mend'",
        "say 'current' for 'in force'",
    ]


@pytest.mark.parametrize("folder", ["conq_sql", "macros", "models"])
def test_no_message_uses_a_retired_word(folder):
    paths = [path for path in (ROOT / folder).rglob("*") if path.suffix in SUFFIXES]
    assert paths
    found = {str(path.relative_to(ROOT)): retired_words(path.read_text("utf-8")) for path in paths}
    assert {name: advice for name, advice in found.items() if advice} == {}
