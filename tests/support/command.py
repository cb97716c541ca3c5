"""The `conq` command, run in this process."""

import shlex

from click.testing import CliRunner

from conq_sql.cli import main


def conq(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def example_of(text):
    """The arguments of each `conq` command in the first paragraph of a text that has any."""
    paragraph = next(part for part in text.split("\n\n") if "\n  conq " in part)
    lines = (shlex.split(line, comments=True) for line in paragraph.replace("\\\n", " ").splitlines())
    return [words[1:] for words in lines if words[:1] == ["conq"]]
