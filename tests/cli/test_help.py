"""Each command's help opens with an example, and has every option under a heading."""

import re

import pytest
from click.testing import CliRunner

from conq_sql.cli import main
from tests.support.command import conq, example_of

COMMANDS = sorted(main.commands)


def help_of(*command):
    # click leaves two columns of a terminal free.
    return CliRunner().invoke(main, [*command, "--help"], prog_name="conq", terminal_width=78).stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_it_opens_with_an_example_and_fits_80_columns(command):
    text = help_of(command)
    assert text.splitlines()[2] == "Example:"
    assert {words[0] for words in example_of(text)} == {command}
    assert max(map(len, text.splitlines())) <= 80
    assert not re.findall(r"(?<!confidence )(?<!--all-)\blevels?\b", " ".join(text.split()))


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_one_group(command):
    text = help_of(command)
    assert not re.search("^(Other options|Options):", text, re.MULTILINE)
    shown = re.findall(r"^  (?:-h, )?(--[\w-]+)", text, re.MULTILINE)
    offered = [one.opts[0] for one in main.commands[command].params if not getattr(one, "hidden", True)]
    assert sorted(shown) == sorted([*offered, "--help"])


def test_the_first_page_lists_every_command():
    text = help_of()
    assert sorted(set(re.findall(r"^  ([a-z]+)  +[A-Z]", text, re.MULTILINE))) == COMMANDS
    assert max(map(len, text.splitlines())) <= 80
    assert "..." not in text.split("\n", 1)[1]


def test_the_example_of_sql_runs():
    [words] = example_of(help_of("sql"))
    assert '"LOAD_MS"' in conq(*words).stdout
