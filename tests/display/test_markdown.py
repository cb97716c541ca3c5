"""Markdown as a CommonMark parser with GitHub's tables reads it."""

import dataclasses
import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from conq_sql.display.text.blocks import Block, Entry, plain
from conq_sql.display.text.markdown import blocks_as_markdown
from tests.display.made_up import HOSTILE, curve, health_row, hostile, result_of, twenty_experiments

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
MARKS = [*"\\`*_[]()<>|~$&#!@:-+=.1 a", "&amp;", "http://x.y", "www.x.y", "---", "```", "<b>"]


def texts_and_kinds(markdown):
    tokens = PARSER.parse(markdown)
    inline = [token.children for token in tokens if token.type == "inline"]
    texts = ["".join(one.content for one in children).replace("\N{WORD JOINER}", "") for children in inline]
    return texts, [one.type for one in [*tokens, *(one for children in inline for one in children)]]


def everywhere(text):
    block = Block(text, plain(text), (text,), (text,), (Entry(plain(text), (text,)),), notes=(text,))
    return dataclasses.replace(
        block, rows=({"Metric": plain(text), "Result": [(f"slower in {text}", "none")]},)
    )


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(MARKS), min_size=1, max_size=6).map("".join).map(str.strip).filter(bool))
@example("1")
@example("-")
def test_a_label_stays_text_in_every_place(label):
    texts, kinds = texts_and_kinds(blocks_as_markdown([everywhere(label)]))
    usual_texts, usual_kinds = texts_and_kinds(blocks_as_markdown([everywhere("LABEL")]))
    assert texts == [text.replace("LABEL", label) for text in usual_texts]
    assert kinds == usual_kinds


@pytest.mark.parametrize(
    "label", ["@team", "#12", "GH-12", "https://example.com", "www.example.com", ":smile:"]
)
def test_github_finds_nothing_to_link(label):
    rendered = PARSER.render(result_of(curve(5, treatment=label)).to_markdown())
    assert label not in rendered
    assert label in rendered.replace("\N{WORD JOINER}", "")


def test_a_result_keeps_its_labels_and_its_ordinary_names():
    texts, _ = texts_and_kinds(hostile().to_markdown())
    assert all(label in " ".join(texts) for label in HOSTILE[:4])
    assert "| load_ms | P50 |" in result_of(curve(5)).to_markdown()


def test_many_experiments_are_listed_and_a_warning_of_all_stands_once():
    result = twenty_experiments()
    shared = health_row("warn", "The clock is wrong.") | {"experiment": "(all)"}
    markdown = dataclasses.replace(
        result, health=[*result.health, shared], alerts=["Out of date."]
    ).to_markdown()
    assert markdown.startswith("Out of date.\n")
    assert len(re.findall(r"^\| experiment_", markdown, re.MULTILINE)) == markdown.count("\n### ") == 20
    assert markdown.count("The clock is wrong") == markdown.count("The split is uneven") == 1
