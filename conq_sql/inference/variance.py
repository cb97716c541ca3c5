"""The sampling error of each arm's CDF at the levels, and how well that error is itself known."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from conq_sql.inference.arm import Arm, Floats

# Keeps a CDF that never varies from dividing by zero.
_SMALLEST_SE = 1e-11
# A level within this many standard errors of 0 or 1 borrows in full.
_SPARSE_WITHIN = 3


@dataclass(frozen=True)
class ArmAtLevels:
    """An arm at the levels of one comparison."""

    arm: Arm
    levels: Floats
    se: Floats
    degrees_of_freedom: float
    # With CUPED the arms share a part of their errors, which `se` leaves out and this does not.
    own_se: Floats | None = None


Pair = tuple[ArmAtLevels, ArmAtLevels]


def arms_at_levels(control: Arm, treatment: Arm, levels: Floats, variances: Floats | None = None) -> Pair:
    """`variances` takes the place of the arms' own."""
    own, other = (arm.se_at(levels) ** 2 for arm in (control, treatment)) if variances is None else variances
    return (
        _arm_at_levels(control, treatment, levels, own, other),
        _arm_at_levels(treatment, control, levels, other, own),
    )


def _arm_at_levels(arm: Arm, other: Arm, levels: Floats, own: Floats, others: Floats) -> ArmAtLevels:
    """A small arm that happens to lack the rare slow units is wrong and sure of itself at once.

    So its variance is raised towards what the larger arm shows per event: the more so as the sizes differ,
    and as fewer units lie beyond the level.
    """
    borrowed = others * other.events / arm.events
    # What a few heavy units do to one arm says nothing about the other.
    surplus = 0 if other.has_heavy_units else max(other.events - arm.events, 0)
    imbalance = surplus / (other.events + arm.events)
    usual_se = other.se_at(levels) * np.sqrt(other.events / arm.events)
    sparseness = np.minimum(_SPARSE_WITHIN * usual_se / np.minimum(levels, 1 - levels), 1)
    se = np.sqrt(own + imbalance * sparseness * np.maximum(borrowed - own, 0))
    return ArmAtLevels(arm, levels, np.maximum(se, _SMALLEST_SE), degrees_of_freedom(arm))


def degrees_of_freedom(arm: Arm) -> float:
    """A bucket adds to the variance by the square of its size, so a few large ones leave it poorly known."""
    buckets = max(min(arm.effective_buckets - 1, arm.variance_buckets), 2.0)
    return 1 / (1 / buckets + (1 / (arm.replicates - 1) if arm.replicates > 1 else 0))


def freedom_less(arm: Arm, lost: float) -> float:
    """The degrees of freedom that are left after a regression has taken some from the arm's buckets."""
    return degrees_of_freedom(arm) * (1 - lost / (arm.occupied_buckets - 1))


def satterthwaite(control: ArmAtLevels, treatment: ArmAtLevels) -> Floats:
    share = control.se**2 / (control.se**2 + treatment.se**2)
    return 1 / (share**2 / control.degrees_of_freedom + (1 - share) ** 2 / treatment.degrees_of_freedom)


def critical_t(degrees_of_freedom: Floats | float, alpha: float) -> Floats:
    return np.asarray(-stdtrit(degrees_of_freedom, alpha / 2))
