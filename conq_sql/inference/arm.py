"""One arm's distribution, and the quantile function that follows from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# A level and a share of events that are equal on paper can differ in their last bits.
ROUNDING = 1e-13
MOST_DECIMALS = 6
_MIN_OCCUPIED_BUCKETS = 10
_MIN_VARIANCE_BUCKETS = 3
_LEAST_STRATIFIED_EVENTS = 2


@dataclass(frozen=True)
class Cells:
    """The stretches of values that hold a slice's events, in order. All its arms share them."""

    low: Floats
    high: Floats
    # Cells with a point mass of events somewhere inside, such as a timeout.
    has_point_mass: Flags
    # If values are rounded and a cell holds several, the step between them; otherwise 0.
    step: float = 0.0
    # For a histogram, the cells that are wider than bins. Like a point mass, their values could lie anywhere.
    is_coarse: Flags | None = None


@dataclass(frozen=True)
class Covariates:
    """An arm's pre-exposure events, as sums over its buckets. They are counted up to a few anchors."""

    events: float
    buckets: float
    # Their share up to each anchor, and the products of those shares' errors.
    shares: Floats
    products: Floats
    # For each row of the arm's CDF: the squares of its errors, and their products with each anchor's.
    cdf_squares: Floats
    cdf_products: Floats


@dataclass(frozen=True)
class Arm:
    cells: Cells
    # The share of events below each cell, followed by 1.
    shares: Floats
    # The arm's own rows of the CDF table, in order.
    bins: Floats
    cdf: Floats
    cdf_se: Floats
    events: float
    occupied_buckets: float
    # How many equal buckets would give this arm's variance, and how many would give it as firmly.
    effective_buckets: float
    variance_buckets: float
    replicates: float
    digits: float
    # All the buckets, occupied or not.
    buckets: float
    # The values of its point masses, in order, where those are known.
    piles: Floats
    # Whether quantiles keep to the cells' `step`. A bound then goes outwards to the next value.
    keeps_to_steps: bool = False
    # None without CUPED.
    covariates: Covariates | None = None
    # With weights, `shares` are of the weight. These are then the same for the events that were sampled.
    sampled_shares: Floats | None = None
    # The events that those stand for.
    weight: float = np.nan
    # One of `VALUE_KINDS`, or empty.
    value_kind: str = ""
    is_stratified: bool = False
    # For each row of the CDF, the degrees of freedom of the strata that have values on both sides of it.
    strata_freedom: Floats | None = None

    @property
    def has_few_units(self) -> bool:
        """Whether the arm cannot measure its variance alone."""
        return self.occupied_buckets < _MIN_OCCUPIED_BUCKETS

    @property
    def has_heavy_units(self) -> bool:
        return self.variance_buckets < _MIN_VARIANCE_BUCKETS

    @property
    def effective_units(self) -> float:
        """How many equal units the arm amounts to. More units fill the buckets more evenly."""
        if self.has_few_units:
            return self.effective_buckets
        unevenness = self.buckets / self.effective_buckets - 1
        return min((self.buckets - 1) / unevenness, self.events) if unevenness > 0 else self.events

    @property
    def cell_events(self) -> Floats:
        """The events that were seen in each cell, whatever they weigh."""
        return np.diff(self.shares if self.sampled_shares is None else self.sampled_shares) * self.events

    def events_around(self, levels: Floats) -> tuple[Floats, Floats]:
        """The events that were seen below each level, and above it."""
        below = levels
        if self.sampled_shares is not None:
            # A level outside the arm stays outside it.
            below = np.interp(levels, self.shares, self.sampled_shares) + levels - np.clip(levels, 0, 1)
        return self.events * below, self.events * (1 - below)

    def with_bootstrap_noise(self, degrees_of_freedom: Floats | float) -> Floats:
        """A variance from a limited number of replicates is known a little less well."""
        noise = 1 / (self.replicates - 1) if self.replicates > 1 else 0
        return np.asarray(1 / (1 / degrees_of_freedom + noise))

    def freedom_at(self, levels: Floats) -> Floats:
        """The lesser `strata_freedom` of the rows around each level. It is infinite without strata."""
        if self.strata_freedom is None:
            return np.full(np.shape(levels), np.inf)
        by_row = np.nan_to_num(np.append(np.nan, self.strata_freedom), nan=np.inf)
        row = np.minimum(np.searchsorted(self.cdf, levels), len(self.cdf) - 1)
        return np.asarray(np.minimum(by_row[row], by_row[row + 1]))

    def cell_at(self, levels: Floats) -> Indices:
        """The first cell whose cumulative share reaches each level, held to the arm's own range."""
        return np.searchsorted(self.shares, np.clip(levels - ROUNDING, ROUNDING, 1.0)) - 1

    def quantile(self, levels: Floats, in_a_point_mass: float | None = None) -> Floats:
        """Linear within a cell, or at its pile. A bound takes the edge `in_a_point_mass`, 0 or 1."""
        cell = self.cell_at(levels)
        below = self.shares[cell]
        position = np.clip((levels - below) / (self.shares[cell + 1] - below), 0.0, 1.0)
        if in_a_point_mass is not None:
            position[self.cells.has_point_mass[cell]] = in_a_point_mass
        low, high = self.cells.low[cell], self.cells.high[cell]
        values: Floats = np.minimum(low + position * (high - low), high)
        if in_a_point_mass is None and self.cells.is_coarse is not None:
            on_the_log_scale = low ** (1 - position) * high**position
            values = np.where(
                self.cells.is_coarse[cell] & (low > 0), np.clip(on_the_log_scale, low, high), values
            )
        if in_a_point_mass is None and len(self.piles):
            pile = self.piles[np.minimum(np.searchsorted(self.piles, low), len(self.piles) - 1)]
            values = np.where(self.cells.has_point_mass[cell] & (low <= pile) & (pile <= high), pile, values)
        return self._on_a_step(values, low, high, in_a_point_mass) if self.keeps_to_steps else values

    def _on_a_step(self, values: Floats, low: Floats, high: Floats, side: float | None) -> Floats:
        steps = np.round((values - low) / self.cells.step, 9)
        whole = np.round(steps) if side is None else np.ceil(steps) if side else np.floor(steps)
        # Rounding makes a value the same float from whichever edge it is reached.
        stepped: Floats = np.clip(np.round(low + whole * self.cells.step, MOST_DECIMALS), low, high)
        return stepped

    def se_at(self, levels: Floats) -> Floats:
        """The standard error of the CDF where it crosses each level."""
        errors = self.interpolated(self.cdf_se, levels)
        # Between two strata that do not overlap the CDF has no error, but the quantile is an extreme value.
        return np.maximum(errors, _LEAST_STRATIFIED_EVENTS / self.events) if self.is_stratified else errors

    def interpolated(self, by_row: Floats, levels: Floats) -> Floats:
        """What is known at each row of the CDF, and is zero before the first, where it crosses each level."""
        values: Floats = np.interp(levels, np.append(0.0, self.cdf), np.append(0.0, by_row))
        return values
