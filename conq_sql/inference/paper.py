"""`method="paper"`: Algorithm 1 of Wang and Zhang, a Wald test on rounded logarithms.

The paper covers positive values and percentages. The absolute interval here is its percent interval times
the control's quantile; where a logarithm is undefined, the same steps run on the values themselves.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from conq_sql.inference.arm import ROUNDING, Arm, Floats
from conq_sql.inference.variance import ArmAtLevels
from conq_sql.tables.columns import Columns

# Bin keys start this many natural logarithms away from zero's key.
_KEY_OFFSET = 1000


def quantiles(arm: Arm, levels: Floats) -> Floats:
    return _inverse_cdf(arm, _rounded_values(arm), levels)


def compare(control: ArmAtLevels, treatment: ArmAtLevels, alpha: float, band_alpha: float) -> Columns:
    base, value = quantiles(control.arm, control.levels), quantiles(treatment.arm, treatment.levels)
    (control_log_se, control_se), (treatment_log_se, treatment_se) = map(_errors, (control, treatment))
    from_logs = np.hypot(control_log_se, treatment_log_se) * value
    se = np.where(np.isfinite(from_logs), from_logs, np.hypot(control_se, treatment_se))
    diff, to_percent = value - base, np.where(base > 0, 100 / base, np.nan)
    numbers = {
        "p_value": np.where(diff == 0, 1.0, 2 * ndtr(-np.abs(diff) / se)),
        "pct_diff_se": se * to_percent,
    }
    for kind, z in (("diff", -ndtri(alpha / 2)), ("band", -ndtri(band_alpha / 2))):
        for side, bound in (("low", diff - z * se), ("high", diff + z * se)):
            numbers[f"abs_{kind}_{side}"] = bound
            numbers[f"pct_{kind}_{side}"] = bound * to_percent
    return numbers


def _rounded_values(arm: Arm) -> Floats:
    values: Floats = np.sign(arm.bins) * np.exp(np.abs(arm.bins) / 10**arm.digits - _KEY_OFFSET)
    return values


def _inverse_cdf(arm: Arm, values: Floats, levels: Floats) -> Floats:
    return values[np.searchsorted(arm.cdf, np.minimum(levels - ROUNDING, 1.0))]


def _errors(at_levels: ArmAtLevels) -> tuple[Floats, Floats]:
    """The quantile's standard error in logarithms and in its own units: the longer side of Woodruff's."""
    arm = at_levels.arm

    def on_scale(values: Floats) -> Floats:
        down = values - _inverse_cdf(arm, values, arm.cdf - arm.cdf_se)
        up = _inverse_cdf(arm, values, arm.cdf + arm.cdf_se) - values
        return np.interp(at_levels.levels, arm.cdf, np.maximum(down, up))

    values = _rounded_values(arm)
    return on_scale(np.log(values)), on_scale(values)
