"""The reasons to take care with a row, and the rules that find them."""

import numpy as np

from conq_sql.inference import few_units
from conq_sql.inference.arm import Arm, Flags, Floats
from conq_sql.inference.variance import ArmAtLevels, Pair

# In order of precedence: the first that applies wins.
STATUSES = {
    "invalid_cdf": "These rows of the CDF table are damaged or incomplete. Build or export the table again.",
    "missing_arm": "One of the two arms has no events here.",
    "too_few_units": "The units are too few, or too unlike, to measure the noise, so there is no interval.",
    "too_few_events": "Too few events lie beyond this percentile to bound it, so there is no interval.",
    "heavy_units": "A few units hold so many of the events that the result rests on them.",
    "open_bucket": "The value may lie in the histogram's open last bucket, so it has one bound at most.",
    "approximate": "The value is estimated from a histogram's buckets, or from older days' rounded values.",
    "nonpositive": "The control's value may be zero or below, so read the absolute effect, not a percentage.",
    "tied": "Many events share one value here, so the percentile moves in steps and can hide a small change.",
    "too_large": "Some values are too large to add up, so there is no mean.",
    "no_denominator": "An arm's denominators add up to zero here, so there is no ratio.",
    "few_events": "Under 10 events differ from the rest, so the interval counts units and not events.",
    "few_units": "An arm has only a few units, so the interval assumes that units vary alike in both arms.",
    "ok": "Nothing calls for special care.",
}

MIN_EVENTS_BEYOND = 4


def of_units(control: Arm, treatment: Arm) -> str:
    """The status that the number and the sizes of the units give a whole comparison."""
    if control.has_few_units or treatment.has_few_units:
        return "few_units" if few_units.is_pooled(control, treatment) else "too_few_units"
    return "heavy_units" if control.has_heavy_units or treatment.has_heavy_units else "ok"


def runs_past_the_events(at_levels: ArmAtLevels, t: Floats) -> Flags:
    return at_levels.runs_out(-t) | at_levels.runs_out(t)


def _has_few_beyond(at_levels: ArmAtLevels) -> Flags:
    is_few: Flags = np.minimum(*at_levels.arm.events_around(at_levels.levels)) < MIN_EVENTS_BEYOND
    return is_few


def has_too_few_events(at_levels: ArmAtLevels, t: Floats) -> Flags:
    """Whether the arm's interval runs past its smallest or largest event."""
    # Ties can make the measured error zero, however few the events.
    too_few = _has_few_beyond(at_levels)
    if at_levels.arm.has_heavy_units and not at_levels.is_pooled:
        return too_few  # Otherwise the heavy units are the cause, and the status names them.
    return too_few | runs_past_the_events(at_levels, t)


def has_units_too_far_apart(pair: Pair) -> Flags:
    """Where a few units differ so much from each other that no number of events would bound the quantile."""
    control, treatment = pair
    is_unbounded = np.asarray((control.spread_seen == 0) | (treatment.spread_seen == 0))
    return is_unbounded & ~(_has_few_beyond(control) | _has_few_beyond(treatment))


def is_tied(at_levels: ArmAtLevels, t: Floats, width: Floats) -> Flags:
    """Whether the arm's whole interval, `width` wide, lies in one cell of repeated values."""
    arm, cells = at_levels.arm, at_levels.arm.cells
    cell = arm.cell_at(at_levels.moved(-t))
    # Rounded values leave gaps between cells; an interval narrower than those is finer than the data.
    gaps = np.concatenate([[np.inf], cells.low[1:] - cells.high[:-1], [np.inf]])
    repeated = cells.has_point_mass[cell] | (width < np.minimum(gaps[cell], gaps[cell + 1]))
    tied: Flags = repeated & (cell == arm.cell_at(at_levels.moved(t)))
    return tied
