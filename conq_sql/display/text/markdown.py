"""Blocks as GitHub's Markdown, for a pull request or a chat."""

import re
from collections.abc import Iterable, Iterator, Sequence

from conq_sql.display.text.blocks import Block, text_of
from conq_sql.display.text.digest import digest_to_share
from conq_sql.display.text.explanation import SearchWords
from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.values import printable
from conq_sql.tables.results import ResultTables

# An underscore inside a word is no markup, and names such as load_ms are easier to read without an escape.
_MARKUP = re.compile(r"[\\`*\[\]<>|~$&#]|(?<![^\W_])_|_(?![^\W_])")
_OPENS_A_BLOCK = re.compile(r"^(\d*)([-+=](?= |$|[-=])|(?<=\d)[.)](?= |$))")
# After it has rendered the Markdown, GitHub still makes links of mentions, issues and addresses, and emoji.
_LINKED = re.compile(r"[@#:](?=[\w/+-])|\bwww(?=\.)|\bGH(?=-\d)", re.IGNORECASE)
_JOINER = "\N{WORD JOINER}"
_EMPHASIS = {"worse": "**", "better": "**", "doubt": "*"}


def as_markdown(result: ResultTables, searches: Sequence[SearchWords] = ()) -> str:
    return blocks_as_markdown(digest_to_share(result, searches))


def blocks_as_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(paragraph for block in blocks for paragraph in _paragraphs(block)) + "\n"


def _paragraphs(block: Block) -> Iterator[str]:
    if block.heading:
        yield f"## {_escaped(block.heading)}"
    if block.finding:
        yield f"### {_escaped(text_of(block.finding))}"
    yield from map(_paragraph, block.sentences)
    yield from (f"> **Warning:** {_escaped(text)}" for text in block.warnings)
    if block.entries:
        items = (f"{_emphasized(lead)}. {_escaped('. '.join(lines))}." for lead, lines in block.entries)
        yield "\n".join(f"- {_line_start(item)}" for item in items)
    if block.rows:
        rules = ("---:" if is_numeric else "---" for is_numeric in block.alignments.values())
        rows = [
            map(_escaped, block.alignments),
            rules,
            *(map(_emphasized, row.values()) for row in block.rows),
        ]
        yield "\n".join(f"| {' | '.join(row)} |" for row in rows)
    if block.code:
        yield "\n".join(f"    {line}" for line in block.code)
    yield from map(_paragraph, block.notes)


def _paragraph(text: str) -> str:
    return _line_start(_escaped(text))


def _line_start(markdown: str) -> str:
    return _OPENS_A_BLOCK.sub(r"\1\\\2", markdown.lstrip())


def _emphasized(phrase: Phrase) -> str:
    pieces = []
    for text, tone in phrase:
        # Emphasis beside a space, or between a letter and a punctuation mark, would show as asterisks.
        mark = _EMPHASIS.get(tone, "") if text == text.strip(" ;,") and text else ""
        pieces.append(f"{mark}{_escaped(text)}{mark}")
    return "".join(pieces)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", _LINKED.sub(rf"\g<0>{_JOINER}", printable(text)))
