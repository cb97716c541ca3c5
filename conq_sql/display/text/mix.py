"""What a result says of the arms' mix of segments and strata."""

import math
from collections.abc import Iterable

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.remarks import Remark, remark_list, remarks
from conq_sql.display.text.values import level_name, listed, percent
from conq_sql.tables.columns import Row

# These notes change how a finding reads, so they stand beside it and not among the others.
_MEASURES = ("mix_changed", "mix_shift", "largest_mix_shift")
_LEVELS = (0.5, 0.9)


def mix_remarks(health: Iterable[Row]) -> list[Remark]:
    found = remark_list(health, "note", lambda row: row["measure"] in _MEASURES)
    return sorted(found, key=lambda one: _MEASURES.index(one.measure))


def mix_notes(health: Iterable[Row]) -> list[str]:
    return [one.text for one in mix_remarks(health)]


def other_notes(health: Iterable[Row]) -> list[str]:
    return remarks(health, "note", lambda row: row["measure"] not in _MEASURES)


def unstratified_words(comparison: Comparison) -> str:
    """Empty unless the comparison is of a stratified metric's whole population."""
    rows = () if comparison.shows_means else comparison.key_rows(_LEVELS)
    changes = {
        f"at {level_name(comparison['quantile'][row])}": comparison["unstratified_pct_diff"][row]
        for row in rows
    }
    changes |= {f"in the {one.noun}": one.row["unstratified_pct_diff"] for one in comparison.statistics[:1]}
    parts = [f"{percent(change)} {place}" for place, change in changes.items() if math.isfinite(change)]
    if parts and comparison.has_phases_alone:
        pooled = f"with the phases pooled, the change would read {listed(parts)}"
        return f"the arms are compared within each phase; {pooled}"
    return f"without strata, the change would read {listed(parts)}" if parts else ""


def shares(comparison: Comparison) -> tuple[float, float]:
    """A segment's share of the control and of the treatment."""
    return comparison.shared("control_share"), comparison.shared("treatment_share")


def share_words(comparison: Comparison) -> str:
    """Empty for the whole population."""
    control, treatment = shares(comparison)
    if math.isnan(control):
        return ""
    return f"this segment is {control:.1%} of the control and {treatment:.1%} of the treatment"
