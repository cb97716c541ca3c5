"""The finding in words, such as "slower at P20-P78, faster at P91-P99".

It rests on the band that holds at all levels at once. Pointwise p-values would tell a false story:
among 80 levels, some fall below alpha by chance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from conq_sql.display.text.comparison import Comparison, comparisons
from conq_sql.display.text.remarks import warning_lines
from conq_sql.display.text.vocabulary import Direction, Tone, directions, is_duration, status_words
from conq_sql.tables.results import ResultTables
from conq_sql.tables.warnings import title_of

NO_RESULTS = "No comparisons."


@dataclass(frozen=True, eq=False)
class Finding:
    comparison: Comparison
    better: str | None
    # Per level: 1 where the treatment is clearly above the control, -1 below, else 0.
    signs: NDArray[np.int_]
    # The claim, clause by clause, each with its tone.
    clauses: list[tuple[str, Tone]]
    caveats: list[str]

    @property
    def claim(self) -> str:
        return ", ".join(words for words, _ in self.clauses)

    @property
    def text(self) -> str:
        return "; ".join([self.claim, *self.caveats])

    @property
    def phrase(self) -> list[tuple[str, Tone]]:
        """The text in pieces, each with its tone."""
        pieces = self.clauses[:1]
        for clause in self.clauses[1:]:
            pieces += [(", ", "none"), clause]
        for caveat in self.caveats:
            pieces += [("; ", "none"), (caveat, "unknown")]
        return pieces

    @property
    def tone(self) -> Tone:
        return self.clauses[0][1] if len(self.clauses) == 1 else "mixed"

    @property
    def differs(self) -> bool:
        return bool(self.signs.any())

    def direction(self, row: int) -> Direction | None:
        """What the finding says of one level, if it found a difference there."""
        return directions(self.comparison.metric, self.better).get(int(self.signs[row]))


def findings(result: ResultTables) -> list[Finding]:
    """One finding per comparison, in the order of the effects table."""
    return [_finding(each, result.better.get(each.metric)) for each in comparisons(result)]


def summary(result: ResultTables) -> str:
    """One line per comparison, each whole population followed by its segments; and then any warnings."""
    ordered = [finding for family in families(findings(result)) for finding in family]
    lines = [f"{each.comparison.full_title}: {each.text}" for each in ordered] or [NO_RESULTS]
    return "\n".join([*lines, *warning_lines(result.health)])


def families(found: list[Finding]) -> list[list[Finding]]:
    """Findings grouped by experiment, metric and treatment, with the whole population first."""
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in found:
        each = finding.comparison
        groups.setdefault((each.experiment, each.metric, each.treatment), []).append(finding)
    return [sorted(group, key=lambda finding: not finding.comparison.is_overall) for group in groups.values()]


def _finding(comparison: Comparison, better: str | None) -> Finding:
    status = comparison["status"]
    tested = comparison.tested
    # The absolute band agrees with the percent band, and exists where a percentage does not.
    signs = (comparison["abs_band_low"] > 0).astype(int) - (comparison["abs_band_high"] < 0)
    titles = [title_of(name) for name in comparison["warnings"][0].split()]
    warned = [f"warning: {', '.join(titles)}"] if titles else []
    if not tested.any():
        return Finding(comparison, better, signs, [(f"cannot tell ({_reasons(status)})", "unknown")], warned)

    named = directions(comparison.metric, better)
    clauses: list[tuple[str, Tone]] = [
        (f"{named[sign].word} at {comparison.ranges(signs == sign)}", named[sign].tone)
        for sign in dict.fromkeys(signs[signs != 0].tolist())
    ]
    caveats = []
    if not clauses:
        clauses = [(f"no clear difference at {comparison.ranges(tested)}", "none")]
    if not tested.all():
        caveats.append(f"cannot tell at {comparison.ranges(~tested)} ({_reasons(status[~tested])})")
    if "heavy_units" in status[signs != 0 if signs.any() else tested]:
        caveats.insert(0, f"uncertain, as {status_words('heavy_units')}")
    return Finding(comparison, better, signs, clauses, [*warned, *_worst_case(comparison, signs), *caveats])


def _worst_case(comparison: Comparison, signs: NDArray[np.int_]) -> list[str]:
    """Whether the finding survives whatever values one arm lacks."""
    if np.isnan(comparison["control_missing"][0]) and np.isnan(comparison["treatment_missing"][0]):
        return []
    if not signs.any():
        return ["the missing data could hide a difference"]
    holds = ((signs > 0) & (comparison["worst_case_low"] > 0)) | (
        (signs < 0) & (comparison["worst_case_high"] < 0)
    )
    if not holds.any():
        return ["the missing data could explain all of it"]
    extremes = "slowest or the fastest" if is_duration(comparison.metric) else "highest or the lowest"
    where = "it" if (holds == (signs != 0)).all() else f"only {comparison.ranges(holds)}"
    return [f"{where} would hold if the missing values were the {extremes}"]


def _reasons(statuses: NDArray[np.object_]) -> str:
    return ", ".join(status_words(status) for status in dict.fromkeys(statuses))
