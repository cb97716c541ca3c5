"""The pieces that the terminal, the notebook, Markdown and copied text each dress in their own way."""

from dataclasses import dataclass
from typing import NamedTuple

from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.values import printable

_TEXT_COLUMNS = {"Statistic", "Status", "Segment", "Finding", "Metric", "Experiment", "Arm", "Result"}


class Entry(NamedTuple):
    """A line, and the lines that belong under it."""

    lead: Phrase
    lines: tuple[str, ...]


@dataclass(frozen=True)
class Block:
    heading: str = ""
    finding: Phrase | None = None
    # Sentences that belong with the finding, and the health warnings that follow it.
    sentences: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    entries: tuple[Entry, ...] = ()
    rows: tuple[dict[str, Phrase], ...] = ()
    # Lines to paste into a configuration.
    code: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # Whether it stands close under the block before it.
    is_attached: bool = False

    @property
    def alignments(self) -> dict[str, bool]:
        """Each column's heading, and whether it holds numbers."""
        return {heading: heading not in _TEXT_COLUMNS for row in self.rows[:1] for heading in row}

    @property
    def rows_as_entries(self) -> list[Entry]:
        """For where a table does not fit."""
        entries, numeric = [], self.alignments
        for row in self.rows:
            filled = {heading: cell for heading, cell in row.items() if text_of(cell)}
            first = next(iter(row))
            named = [plain(f"{first} ") + row[first]] if numeric[first] else []
            named += [cell for heading, cell in filled.items() if not numeric[heading]]
            lines = (
                f"{name}: {text_of(cell)}" for name, cell in filled.items() if numeric[name] and name != first
            )
            entries.append(Entry(joined(named, ", "), tuple(lines)))
        return entries


def plain(text: str) -> Phrase:
    return [(text, "none")]


def text_of(phrase: Phrase) -> str:
    return "".join(text for text, _ in phrase)


def joined(phrases: list[Phrase], separator: str) -> Phrase:
    return [piece for phrase in phrases for piece in (*plain(separator), *phrase)][1:]


def as_message(blocks: list[Block]) -> str:
    """Plain text to paste into a chat or an email, which wrap it themselves."""
    paragraphs = []
    for block in blocks:
        lines = [block.heading, text_of(block.finding or []), *block.sentences]
        lines += [f"Warning: {printable(text)}" for text in block.warnings]
        lines += [
            f"- {text_of(one.lead)}. {'. '.join(one.lines)}"
            for one in (*block.entries, *block.rows_as_entries)
        ]
        paragraphs.append("\n".join(filter(None, [*lines, *block.code, *block.notes])))
    return "\n\n".join(filter(None, paragraphs))
