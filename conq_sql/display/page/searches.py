"""A search for segments as a part of the report."""

from dataclasses import dataclass
from functools import cached_property

from conq_sql.display.page.panel import Panel
from conq_sql.display.text.anchors import anchor
from conq_sql.display.text.blocks import Block
from conq_sql.display.text.explanation import SearchWords
from conq_sql.display.text.story import Story


@dataclass(eq=False)
class SearchPart:
    words: SearchWords
    story: Story
    # On how the search read the data.
    notes: list[str]

    @property
    def anchor(self) -> str:
        return self._anchor()

    @cached_property
    def curves(self) -> list[tuple[Block, dict[str, Panel]]]:
        """Each finding, with its curve and that of everyone else by name; and then everyone else."""
        parts = []
        for found in self.words.search.found:
            pair = self.words.pair(found)
            among = [curve.comparison for curve in pair.values()]
            panels = {
                name: Panel(curve, self.story, self._anchor(finding=str(found.rank), curve=name), among=among)
                for name, curve in pair.items()
            }
            parts.append((self.words.curve_block(found), panels))
        return [*parts, (self.words.curve_block(None), {})] if parts else []

    @property
    def panels(self) -> list[Panel]:
        return [panel for _, panels in self.curves for panel in panels.values()]

    def _anchor(self, **more: str) -> str:
        search = self.words.search
        return anchor(search.experiment, search=search.metric, arm=search.treatment, **more)
