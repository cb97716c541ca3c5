"""The pieces that the terminal and the notebook each dress in their own way."""

from dataclasses import dataclass

from conq_sql.display.text.finding import Phrase

_TEXT_COLUMNS = {
    "Level",
    "Status",
    "Segment",
    "Finding",
    "Metric",
    "Experiment",
    "Arm",
    "Role",
    "Result",
    "Of",
}


@dataclass(frozen=True)
class Block:
    heading: str = ""
    finding: Phrase | None = None
    # Sentences that belong with the finding, and the health warnings that follow it.
    sentences: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    rows: tuple[dict[str, Phrase], ...] = ()
    notes: tuple[str, ...] = ()
    # Whether it stands close under the block before it.
    is_attached: bool = False

    @property
    def alignments(self) -> dict[str, bool]:
        """Each column's heading, and whether it holds numbers."""
        return {heading: heading not in _TEXT_COLUMNS for row in self.rows[:1] for heading in row}


def plain(text: str) -> Phrase:
    return [(text, "none")]
