"""What a power analysis returns. Each way to show it is imported on first use."""

from typing import TYPE_CHECKING

from conq_sql.tables.power import PowerTables

if TYPE_CHECKING:
    from conq_sql.display.charts.figure import Figure


class PowerResult(PowerTables):
    """The days and the units that an effect needs, and the minimum detectable effect after each day."""

    def summary(self) -> str:
        """The answer for the primary, in words."""
        from conq_sql.display.text.power_words import answer

        return " ".join(answer(self))

    def plot(self, *, metric: str | None = None) -> "Figure":
        """The minimum detectable effect by day, for a notebook or for `.save("power.png")`."""
        from conq_sql.display.charts.power import power_figure

        return power_figure(self, metric)

    def __repr__(self) -> str:
        from conq_sql.display.text.power_digest import power_digest
        from conq_sql.display.text.terminal import blocks_as_text

        return blocks_as_text(power_digest(self))

    def _repr_html_(self) -> str:
        from conq_sql.display.page.power import power_html

        return power_html(self)
