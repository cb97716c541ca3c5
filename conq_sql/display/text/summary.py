"""All of a result's findings, and their text."""

from conq_sql.display.text.comparison import comparisons
from conq_sql.display.text.fading import is_a_day_span
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.gain import gain, unadjusted_remarks
from conq_sql.display.text.mix import mix_notes, unstratified_words
from conq_sql.display.text.remarks import warning_lines
from conq_sql.display.text.segments import contrasts, discoveries, with_chance_muted
from conq_sql.display.text.values import printable
from conq_sql.display.text.verdicts import advice_by_arm, arms_title
from conq_sql.tables.keys import DAY_SPANS, OTHER
from conq_sql.tables.results import ResultTables

NO_RESULTS = "No comparisons."


def findings(result: ResultTables) -> list[Finding]:
    """One finding per comparison, each whole population followed by its segments."""
    found = [Finding(each, result.better.get(each.metric), result.alpha) for each in comparisons(result)]
    standing = discoveries(found)
    return [finding for family in families(found) for finding in with_chance_muted(family, standing)]


def summary(result: ResultTables) -> str:
    """A line per verdict and comparison, with indented ones for the means and segments; then warnings."""
    advice, lines = advice_by_arm(result), []
    for row in result.decisions:
        verdict, action, timing = advice[row["experiment"], row["treatment"]]
        lines.append(
            f"{arms_title(row)}: {verdict.words}. {action}. {printable(row['reason'])} {timing}".rstrip()
        )
    for family in families(findings(result)):
        head, *segments = (f"{each.comparison.full_title}: {each.text}" for each in family)
        whole = family[0].comparison
        of_whole = [*(statistic.line(result.alpha) for statistic in whole.statistics), gain(whole)]
        of_whole.append(unstratified_words(whole))
        of_segments = [contrast.text for contrast in contrasts(family).values()]
        of_segments += unadjusted_remarks(each.comparison for each in family[1:])
        lines += [head, *_indented(of_whole), *segments, *_indented(of_segments)]
    lines += [f"Note: {printable(text)}" for text in mix_notes(result.health)]
    return "\n".join([*(lines or [NO_RESULTS]), *warning_lines(result.health), *result.assumptions])


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines if line]


def families(found: list[Finding]) -> list[list[Finding]]:
    """Findings grouped by experiment, metric and treatment, with the whole population first."""
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in found:
        each = finding.comparison
        groups.setdefault((each.experiment, each.metric, each.treatment), []).append(finding)
    return [sorted(group, key=_place) for group in groups.values()]


def _place(finding: Finding) -> tuple[bool, str, int, bool]:
    """The tables order segments as text, which would put days 15+ before days 2-3."""
    each = finding.comparison
    span = DAY_SPANS.index(each.segment) if is_a_day_span(each) else 0
    return not each.is_overall, each.dimension, span, each.segment == OTHER
