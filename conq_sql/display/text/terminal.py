"""The result in a terminal: the finding, a few key levels, and the segments."""

import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from conq_sql.display.text.blocks import Block, Entry, text_of
from conq_sql.display.text.digest import digest
from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.values import printable
from conq_sql.tables.results import ResultTables

_STYLES = {"worse": "red", "better": "green", "higher": "magenta", "lower": "cyan", "unknown": "yellow"}
_STYLES["doubt"] = "italic yellow"
# Between two columns of a table.
_GAP = 2


def print_blocks(
    blocks: Iterable[Block], console: Console, warn: Callable[[str], None] | None = None
) -> None:
    """`warn` receives each warning in its turn, in place of the console."""
    is_after_text = False
    for block in blocks:
        has_text = replace(block, warnings=() if warn else block.warnings, is_attached=False) != Block()
        if is_after_text and has_text and not block.is_attached:
            console.print()
        is_after_text |= has_text
        lead = [
            Text(block.heading, "bold"),
            _styled(block.finding or [], "bold"),
            *map(Text, block.sentences),
        ]
        for text in filter(None, lead):
            _print_unpadded(text, console)
        for warning in block.warnings:
            if warn:
                warn(warning)
            else:
                _print_unpadded(Text(f"Warning: {printable(warning)}", "yellow"), console)
        _print_entries(block.entries, console)
        if block.rows and (block.heading or block.entries):
            console.print()
        if block.rows and _least_width(block) <= console.width:
            _print_unpadded(_table(block, console.width), console)
        else:
            _print_entries(block.rows_as_entries, console)
        if block.code:
            console.print(Text("\n".join(["", *block.code])), soft_wrap=True)
        for note in block.notes:
            _print_unpadded(Text(note, "dim"), console)


def as_text(result: ResultTables) -> str:
    """What the terminal shows, as plain text of 80 columns."""
    return blocks_as_text(digest(result), result.notes)


def blocks_as_text(blocks: Iterable[Block], notes: Sequence[str] = ()) -> str:
    output, last = io.StringIO(), [Block(notes=tuple(map(printable, notes)))] if notes else []
    print_blocks([*blocks, *last], Console(file=output, width=80, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in output.getvalue().rstrip().splitlines())


def _print_entries(entries: Iterable[Entry], console: Console) -> None:
    for lead, lines in entries:
        _print_unpadded(_styled(lead), console)
        for line in lines:
            _print_unpadded(Padding(Text(line), (0, 0, 0, 2), expand=False), console)


def _print_unpadded(part: RenderableType, console: Console) -> None:
    for segments in console.render_lines(part, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line)


def _styled(phrase: Phrase, style: str = "") -> Text:
    return Text.assemble(*((text, _STYLES.get(tone, "")) for text, tone in phrase), style=style)


def _widths(block: Block, pieces: Callable[[str], list[str]]) -> dict[str, int]:
    """By heading, the width of a column whose words are cut into those pieces. Its numbers stay whole."""
    return {
        heading: max(
            cell_len(piece)
            for text in (heading, *(text_of(row[heading]) for row in block.rows))
            for piece in ([text] if numeric else pieces(text) or [""])
        )
        for heading, numeric in block.alignments.items()
    }


def _least_width(block: Block) -> int:
    return sum(_widths(block, str.split).values()) + _GAP * (len(block.alignments) - 1)


def _table(block: Block, room: int) -> Table:
    """Only words wrap, in the columns that have the most to give."""
    least, widths = _widths(block, str.split), _widths(block, lambda text: [text])
    for _ in range(sum(widths.values()) + _GAP * (len(widths) - 1) - room):
        widths[max(widths, key=lambda heading: widths[heading] - least[heading])] -= 1
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading, numeric in block.alignments.items():
        table.add_column(Text(heading), justify="right" if numeric else "left", width=widths[heading])
    for row in block.rows:
        table.add_row(*map(_styled, row.values()))
    return table
