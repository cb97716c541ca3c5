"""The sampling error of each arm's CDF at the levels, and how well that error is itself known."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from conq_sql.inference import effective_events, few_units
from conq_sql.inference.arm import Arm, Flags, Floats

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
    degrees_of_freedom: Floats | float
    # With CUPED the arms share a part of their errors, which `se` leaves out and this does not.
    own_se: Floats | None = None
    # Only where the arms have a few units and pool their variance; see `few_units.spread_seen`.
    spread_seen: Floats | None = None

    @property
    def is_pooled(self) -> bool:
        """Whether `se` and the degrees of freedom come from both arms together."""
        return self.spread_seen is not None

    def moved(self, standard_errors: Floats) -> Floats:
        """The levels, moved by that many standard errors. The last axis is that of the levels."""
        straight = self.levels + standard_errors * self.se
        if self.spread_seen is None:
            return straight
        # Among a few units the error can be as large as the tail. It is then skewed, but its probit's is not.
        se = few_units.probit_se(self.levels, self.se) / np.sqrt(np.maximum(self.spread_seen, _SMALLEST_SE))
        probits = ndtri(self.levels)
        return np.where(np.isfinite(probits), ndtr(probits + standard_errors * se), straight)

    def runs_out(self, standard_errors: Floats) -> Flags:
        """Where such a move goes past the arm's first or last event."""
        # A probit never reaches 0 or 1, so its end is the middle of the outermost event.
        edge = 0.5 / self.arm.events if self.is_pooled else 0
        moved = self.moved(standard_errors)
        past: Flags = (moved < edge) | (moved > 1 - edge)
        return past


Pair = tuple[ArmAtLevels, ArmAtLevels]


def arms_at_levels(control: Arm, treatment: Arm, levels: Floats, variances: Floats | None = None) -> Pair:
    """`variances` takes the place of the arms' own, unless they have so few units that they pool theirs."""
    if few_units.is_pooled(control, treatment):
        return _pooled_at_levels(control, treatment, levels), _pooled_at_levels(treatment, control, levels)
    own, other = (arm.se_at(levels) ** 2 for arm in (control, treatment)) if variances is None else variances
    return (
        _arm_at_levels(control, treatment, levels, own, other),
        _arm_at_levels(treatment, control, levels, other, own),
    )


def _pooled_at_levels(arm: Arm, other: Arm, levels: Floats) -> ArmAtLevels:
    def se_at(at: Floats) -> Floats:
        variance = few_units.pooled_variance(arm, other, arm.se_at(at) ** 2, other.se_at(at) ** 2)
        return np.maximum(np.sqrt(variance), _SMALLEST_SE)

    seen = few_units.spread_seen(arm, levels, se_at)
    return ArmAtLevels(arm, levels, se_at(levels), few_units.pooled_freedom(arm, other), spread_seen=seen)


def _arm_at_levels(arm: Arm, other: Arm, levels: Floats, own: Floats, others: Floats) -> ArmAtLevels:
    """A small arm that happens to lack the rare slow units is wrong and sure of itself at once.

    So its variance is raised towards what the larger arm shows per event: the more so as the sizes differ,
    and as fewer units lie beyond the level.
    """
    lenders, borrowers = (effective_events.at_levels(one, levels) for one in (other, arm))
    others_size = effective_events.of_a_lender(other, arm, lenders, borrowers, other.se_at(levels))
    borrowed = others * others_size / arm.events
    # What a few heavy units do to one arm says nothing about the other.
    surplus = 0 if other.has_heavy_units else np.maximum(others_size - arm.events, 0)
    imbalance = surplus / (others_size + arm.events)
    usual_se = other.se_at(levels) * np.sqrt(others_size / arm.events)
    sparseness = np.minimum(_SPARSE_WITHIN * usual_se / np.minimum(levels, 1 - levels), 1)
    se = np.sqrt(own + imbalance * sparseness * np.maximum(borrowed - own, 0))
    return ArmAtLevels(arm, levels, np.maximum(se, _SMALLEST_SE), degrees_of_freedom(arm, levels))


def degrees_of_freedom(arm: Arm, levels: Floats) -> Floats:
    """A bucket adds to the variance by the square of its size, so a few large ones leave it poorly known."""
    of_buckets = min(arm.effective_buckets - 1, arm.variance_buckets)
    return arm.with_bootstrap_noise(np.maximum(np.minimum(of_buckets, arm.freedom_at(levels)), 2.0))


def freedom_less(arm: Arm, levels: Floats, lost: float) -> Floats:
    """The degrees of freedom that are left after a regression has taken some from the arm's buckets."""
    return degrees_of_freedom(arm, levels) * (1 - lost / (arm.occupied_buckets - 1))


def satterthwaite(control: ArmAtLevels, treatment: ArmAtLevels) -> Floats:
    if control.is_pooled:
        return np.full(len(control.levels), control.degrees_of_freedom)
    share = control.se**2 / (control.se**2 + treatment.se**2)
    return 1 / (share**2 / control.degrees_of_freedom + (1 - share) ** 2 / treatment.degrees_of_freedom)


def critical_t(degrees_of_freedom: Floats | float, alpha: float) -> Floats:
    return np.asarray(-stdtrit(degrees_of_freedom, alpha / 2))
