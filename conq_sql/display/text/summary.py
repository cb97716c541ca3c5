"""All of a result's findings, and their text."""

from conq_sql.display.text.comparison import comparisons
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.remarks import warning_lines
from conq_sql.display.text.segments import contrasts, with_chance_muted
from conq_sql.tables.results import ResultTables

NO_RESULTS = "No comparisons."


def findings(result: ResultTables) -> list[Finding]:
    """One finding per comparison, each whole population followed by its segments."""
    found = [Finding(each, result.better.get(each.metric), result.alpha) for each in comparisons(result)]
    return [finding for family in families(found) for finding in with_chance_muted(family)]


def summary(result: ResultTables) -> str:
    """A line per comparison. Indented lines give the means and compare the segments. Warnings come last."""
    lines = []
    for family in families(findings(result)):
        head, *segments = (f"{each.comparison.full_title}: {each.text}" for each in family)
        means = [f"  {statistic.line(result.alpha)}" for statistic in family[0].comparison.statistics]
        lines += [head, *means, *segments, *(f"  {contrast.text}" for contrast in contrasts(family).values())]
    return "\n".join([*(lines or [NO_RESULTS]), *warning_lines(result.health)])


def families(found: list[Finding]) -> list[list[Finding]]:
    """Findings grouped by experiment, metric and treatment, with the whole population first."""
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in found:
        each = finding.comparison
        groups.setdefault((each.experiment, each.metric, each.treatment), []).append(finding)
    return [sorted(group, key=lambda finding: not finding.comparison.is_overall) for group in groups.values()]
