"""The pages of the manual, and the examples in them."""

import re
import shlex
from typing import NamedTuple

from tests.support.dbt_project import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


class Block(NamedTuple):
    # The words between the previous block and this one.
    lead: str
    language: str
    text: str


def page(name):
    [path] = DOCS.rglob(name)
    return path.read_text()


def name_of(path):
    return str(path.relative_to(ROOT))


def blocks(text):
    parts = re.split(r"^```(\w+)\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)
    return [Block(*parts[start : start + 3]) for start in range(0, len(parts) - 1, 3)]


def commands(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [words for words in lines if words]


def assert_is_printed(sample, printed):
    """A sample may leave lines out, but has the others as they were printed, and in their order."""
    remaining = (line.rstrip() for line in printed.splitlines())
    for line in filter(None, sample.splitlines()):
        assert line in remaining, f"{line!r} is not in this output, or is out of order:\n{printed}"
