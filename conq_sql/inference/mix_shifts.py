"""Finds the columns whose labels have other shares of the events in the treatment than in the control."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conq_sql.inference.segment_contrasts import BucketSums, Ratio, arms_differ
from conq_sql.tables.explanation import Segment

# As strict as the health checks, and for all the labels together.
MIX_ALPHA = 0.001
# A share must move by this part of itself, or of its complement if that is smaller.
_SMALLEST_MOVE = 0.02


class MixShift(NamedTuple):
    column: int
    # The label whose share moved most, and that share in each arm.
    label: str
    control_share: float
    treatment_share: float
    p_value: float
    # The share of each arm's events that has a counterpart with the same label in the other arm.
    overlap: float


def mix_shifts(segments: Sequence[Segment], sums: BucketSums) -> list[MixShift]:
    """The largest shift comes first. The first of the `segments` is everyone."""
    singles = np.array([number for number, segment in enumerate(segments) if len(segment) == 1], dtype=int)
    everyone = np.broadcast_to(sums.weight[:1], sums.weight[singles].shape)
    with np.errstate(all="ignore"):
        shares = Ratio.of(sums.weight[singles], everyone)
        _, p_values = arms_differ(shares, everyone.sum(axis=-1), 0)
    adjusted, gaps, middle = p_values * len(singles), np.diff(shares.value)[:, 0], shares.value.mean(axis=1)
    has_moved = (adjusted < MIX_ALPHA) & (np.abs(gaps) >= _SMALLEST_MOVE * np.minimum(middle, 1 - middle))
    columns = np.array([segments[number][0][0] for number in singles], dtype=int)
    shifts = []
    for column in np.unique(columns[has_moved]).tolist():
        moved = np.flatnonzero(has_moved & (columns == column))
        # Of two labels that trade the same share, the one that grew is named.
        most = max(moved.tolist(), key=lambda one: (round(abs(float(gaps[one])), 9), float(gaps[one])))
        control, treatment = shares.value[most].tolist()
        overlap = 1 - float(np.abs(gaps[columns == column]).sum()) / 2
        label = segments[singles[most]][0][1]
        shifts.append(MixShift(column, label, control, treatment, float(adjusted[moved].min()), overlap))
    return sorted(shifts, key=lambda shift: -abs(shift.treatment_share - shift.control_share))
