"""Labels and numbers as text, the same in the terminal, the notebook and the report."""

import datetime
import math
import sys
from collections.abc import Iterable
from typing import NamedTuple

from conq_sql.escapes import printable as printable

WITHHELD = "\N{EN DASH}"
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def label(text: str) -> str:
    """A user's name for something, visible even when it is blank."""
    return printable(text if text.strip() else f"'{text}'")


def level_name(quantile: float) -> str:
    return f"P{quantile * 100:.10g}"


def amount(value: float, *, digits: int = 4, signed: bool = False) -> str:
    """A value in the metric's own units: every whole digit, and at least `digits` significant ones."""
    if not math.isfinite(value):
        return WITHHELD
    if value == 0:
        return "0"
    sign = "+" if signed else ""
    if abs(value) <= sys.float_info.min:  # Inference puts a bound here to keep it on its side of zero.
        return f"{value:{sign}.0f}"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:{sign}.{digits - 1}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:{sign},.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


class Decimals(NamedTuple):
    """The decimals of a comparison's values and differences, so that those in a column match."""

    of_values: int
    of_differences: int

    @classmethod
    def suiting(cls, values: Iterable[float], differences: Iterable[float]) -> "Decimals":
        """A typical difference gets two digits. A typical value gets three, or up to six to show that."""
        values, of_differences = list(values), _decimals(differences, 2)
        return cls(max(_decimals(values, 3), min(of_differences, _decimals(values, 6))), of_differences)

    def value(self, number: float) -> str:
        return _fixed(number, self.of_values, signed=False)

    def difference(self, number: float) -> str:
        return _fixed(number, self.of_differences, signed=True)


def _decimals(numbers: Iterable[float], digits: int) -> int:
    sizes = sorted(abs(one) for one in numbers if math.isfinite(one) and abs(one) > sys.float_info.min)
    if all(size == round(size) for size in sizes):
        return 0
    return min(max(0, digits - 1 - math.floor(math.log10(sizes[len(sizes) // 2]))), 7)


def _fixed(number: float, decimals: int, *, signed: bool) -> str:
    # Rounding must not turn a small number into zero.
    if not (max(1e-4, 10**-decimals) <= abs(number) < 1e9):
        return amount(number, digits=2 if 1e-4 <= abs(number) < 1e9 else 4, signed=signed)
    return f"{number:{'+' if signed else ''},.{decimals}f}"


def cap_amount(cap: float) -> str:
    """In full if it could have been typed. A cap at a quantile is one of the values, with all its digits."""
    return amount(cap, digits=6 if float(f"{cap:.6g}") == cap else 4)


def with_unit(text: str, unit: str) -> str:
    return f"{text} {printable(unit)}" if unit and text != WITHHELD else text


def percent(value: float) -> str:
    """A signed percentage. A small one keeps enough digits not to read as zero."""
    if not math.isfinite(value):
        return WITHHELD
    if 1 <= abs(value) < 100:
        return f"{value:+.1f}%"
    if 0.01 <= abs(value) < 1:
        return f"{value:+.2f}%"
    return amount(value, digits=2, signed=True) + "%"


def size(percent: float) -> str:
    """An effect without its sign, with no more digits than a forecast can have."""
    if not math.isfinite(percent):
        return WITHHELD
    return f"{percent:.1f}%" if 1 <= percent < 9.95 else f"{amount(percent, digits=2)}%"


def about(count: float) -> str:
    """To two significant digits."""
    return f"{float(f'{count:.2g}'):,.0f}"


def times(factor: float) -> str:
    return f"{factor:.1f} times" if factor < 9.95 else f"{about(factor)} times"


def probability(value: float, *, smallest: float = 1e-4) -> str:
    if not math.isfinite(value):
        return WITHHELD
    return f"<{smallest:g}" if value < smallest else f"{value:#.2g}"


def interval(low: str, high: str) -> str:
    """A side without a bound is open."""
    if low == WITHHELD:
        return WITHHELD if high == WITHHELD else f"{high} or less"
    return f"{low} or more" if high == WITHHELD else f"{low} to {high}"


def estimate_or_bounds(estimate: str, low: str, high: str) -> str:
    """An estimate inside a histogram's open bucket is unknown, and still has a bound."""
    if estimate != WITHHELD or low == high == WITHHELD:
        return estimate
    if high == WITHHELD:
        return f"at least {low}"
    return f"at most {high}" if low == WITHHELD else f"{low} to {high}"


def confidence(alpha: float) -> str:
    return f"{(1 - alpha) * 100:.10g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(texts: Iterable[str]) -> str:
    *first, last = [*texts] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def day_and_month(date: datetime.date) -> str:
    """As in "18 March", whatever the locale."""
    return f"{date.day} {_MONTHS[date.month - 1]}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def p_words(p_value: float) -> str:
    """To stand in a sentence, as in "p = 0.008" or "p < 0.001"."""
    return f"p = {probability(p_value)}".replace("= <", "< ")
