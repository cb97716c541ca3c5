"""The result in a terminal: the finding, a few key levels, and the segments."""

import io
from collections.abc import Callable, Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from conq_sql.display.text.blocks import Block
from conq_sql.display.text.digest import digest
from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.values import printable
from conq_sql.tables.results import ResultTables

_STYLES = {"worse": "red", "better": "green", "higher": "magenta", "lower": "cyan", "unknown": "yellow"}


def print_blocks(
    blocks: Iterable[Block], console: Console, warn: Callable[[str], None] | None = None
) -> None:
    """`warn` receives each warning in its turn, in place of the console."""
    is_after_text = False
    for block in blocks:
        has_text = bool(block.heading or block.finding or block.rows or block.notes or not warn)
        if is_after_text and has_text and not block.is_attached:
            console.print()
        is_after_text |= has_text
        if block.heading:
            console.print(Text(block.heading, "bold"))
        if block.finding:
            console.print(_styled(block.finding, "bold"))
        for text in block.sentences:
            console.print(Text(text))
        for text in block.warnings:
            if warn:
                warn(text)
            else:
                console.print(Text(f"Warning: {printable(text)}", "yellow"))
        if block.heading and block.rows:
            console.print()
        if block.rows:
            _print_unpadded(_table(block), console)
        for note in block.notes:
            console.print(Text(note, "dim"))


def as_text(result: ResultTables) -> str:
    """What the terminal shows, as plain text of 80 columns."""
    return blocks_as_text(digest(result), result.notes)


def blocks_as_text(blocks: Iterable[Block], notes: Sequence[str] = ()) -> str:
    output, last = io.StringIO(), [Block(notes=tuple(map(printable, notes)))] if notes else []
    print_blocks([*blocks, *last], Console(file=output, width=80, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in output.getvalue().rstrip().splitlines())


def _print_unpadded(table: Table, console: Console) -> None:
    for segments in console.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line)


def _styled(phrase: Phrase, style: str = "") -> Text:
    return Text.assemble(*((text, _STYLES.get(tone, "")) for text, tone in phrase), style=style)


def _table(block: Block) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading, numeric in block.alignments.items():
        # Cells fold when space is short: a number cut off would read as another number.
        table.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in block.rows:
        table.add_row(*map(_styled, row.values()))
    return table
