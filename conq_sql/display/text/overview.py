"""Many findings taken together: their order of evidence, and what chance would give."""

import math

import numpy as np

from conq_sql.display.text.finding import Finding


def by_evidence(found: list[Finding]) -> list[Finding]:
    """The smallest p-value first; among equals, the band furthest from zero."""
    return sorted(found, key=_evidence)


def _evidence(finding: Finding) -> tuple[float, float]:
    each = finding.comparison
    margin = np.fmax.reduce(np.fmax(each["pct_band_low"], -each["pct_band_high"]), initial=0)
    return math.inf if math.isnan(finding.p_value) else finding.p_value, -float(margin)


def chance_remark(found: list[Finding], alpha: float) -> str:
    """A reminder that many comparisons throw up false findings; empty when there are few."""
    tested = sum(finding.tone != "unknown" for finding in found)
    if tested * alpha < 0.5:
        return ""
    return (
        f"Among {tested:,} comparisons, chance alone could show a difference in about "
        f"{math.floor(tested * alpha + 0.5):,}. Trust the findings with the smallest p-values most."
    )
