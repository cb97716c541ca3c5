"""The reasons to take care with a row, and the rules that find them."""

import numpy as np

from conq_sql.inference.arm import Flags, Floats
from conq_sql.inference.variance import ArmAtLevels

# In order of precedence: the first that applies wins.
STATUSES = {
    "invalid_cdf": "This slice's rows in the CDF table are damaged or incomplete; build or export it again.",
    "missing_arm": "One of the two arms has no events here.",
    "too_few_units": "Too few units have events to measure the noise, so there is no interval.",
    "too_few_events": "Too few events lie beyond this level to bound it, so there is no interval.",
    "heavy_units": "A few units hold so many of the events that the result rests on them.",
    "nonpositive": "The control's value may be zero or below, so read the absolute effect, not a percentage.",
    "tied": "Many events share one value here, so the quantile moves in steps and can hide a small change.",
    "too_large": "Some values are too large to add up, so there is no mean.",
    "approximate": "Some days were stored without what this needs, so it comes from the edges of their bins.",
    "ok": "Nothing calls for special care.",
}

_MIN_EVENTS_BEYOND = 4


def runs_past_the_events(at_levels: ArmAtLevels, t: Floats) -> Flags:
    return t * at_levels.se > np.minimum(at_levels.levels, 1 - at_levels.levels)


def has_too_few_events(at_levels: ArmAtLevels, t: Floats) -> Flags:
    """Whether the arm's interval runs past its smallest or largest event."""
    # Ties can make the measured error zero, however few the events.
    too_few = at_levels.arm.events * np.minimum(at_levels.levels, 1 - at_levels.levels) < _MIN_EVENTS_BEYOND
    if at_levels.arm.has_heavy_units:
        return too_few  # Otherwise the heavy units are the cause, and the status names them.
    return too_few | runs_past_the_events(at_levels, t)


def is_tied(at_levels: ArmAtLevels, t: Floats, width: Floats) -> Flags:
    """Whether the arm's whole interval, `width` wide, lies in one cell of repeated values."""
    arm, cells = at_levels.arm, at_levels.arm.cells
    cell = arm.cell_at(at_levels.levels - t * at_levels.se)
    # Rounded values leave gaps between cells; an interval narrower than those is finer than the data.
    gaps = np.concatenate([[np.inf], cells.low[1:] - cells.high[:-1], [np.inf]])
    repeated = cells.has_point_mass[cell] | (width < np.minimum(gaps[cell], gaps[cell + 1]))
    tied: Flags = repeated & (cell == arm.cell_at(at_levels.levels + t * at_levels.se))
    return tied
