"""A result's experiments, in the order in which to read them."""

from collections import Counter

from conq_sql.display.text.finding import Finding
from conq_sql.display.text.overview import by_evidence
from conq_sql.display.text.remarks import Remark, remark_list
from conq_sql.display.text.story import Story
from conq_sql.display.text.summary import families, findings
from conq_sql.display.text.values import counted
from conq_sql.display.text.verdicts import VERDICTS, advice_by_arm
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import EVERYONE
from conq_sql.tables.plans import rules_of
from conq_sql.tables.results import ResultTables

_FEW_METRICS = 6


def stories(result: ResultTables) -> list[Story]:
    """Those whose verdicts call for action come first; then those with a warning, harm or any finding."""
    groups: dict[str, list[list[Finding]]] = {}
    for family in families(findings(result)):
        groups.setdefault(family[0].comparison.experiment, []).append(family)
    health: dict[str, list[Row]] = {}
    for row in result.health:
        health.setdefault(row["experiment"], []).append(row)
    all_rules, decisions, found = rules_of(result.decision_table), result.decisions, []
    advice = advice_by_arm(result)
    for name, group in groups.items():
        rules = all_rules[name].rules if name in all_rules else ()
        own = _named_first(group, [rule.metric for rule in rules])
        by_treatment = {row["treatment"]: row for row in decisions if row["experiment"] == name}
        checks, lacking = (
            health.get(name, []) + health.get(EVERYONE, []),
            result.without_verdict.get(name, ""),
        )
        days = (result.lagging.get((name, family[0].comparison.metric), result.as_of) for family in own)
        found.append(
            Story(name, own, by_treatment, rules, checks, advice, max(days), lacking, len(groups) == 1)
        )
    return sorted(found, key=_urgency)


def _named_first(group: list[list[Finding]], metrics: list[str]) -> list[list[Finding]]:
    """Among many metrics, the others follow by their evidence."""
    if len({family[0].comparison.metric for family in group}) > _FEW_METRICS:
        metrics = metrics + [head.comparison.metric for head in by_evidence([family[0] for family in group])]
    places = {metric: place for place, metric in enumerate(dict.fromkeys(metrics))}
    return sorted(group, key=lambda family: places.get(family[0].comparison.metric, len(places)))


def _urgency(story: Story) -> tuple[int, bool, bool, bool]:
    places = [list(VERDICTS).index(row["verdict"]) for row in story.decisions.values()]
    is_harmful = any(tone == "worse" for head in story.heads for _, tone in head.clauses)
    differs = any(head.differs for head in story.heads)
    return min(places, default=len(VERDICTS)), not story.warnings, not is_harmful, not differs


def shared_warnings(result: ResultTables, found: list[Story]) -> list[Remark]:
    """Those that stand above the experiments: of all of them, or of one that has no comparison."""
    told = {story.name for story in found} | {EVERYONE for story in found if story.is_alone}
    return remark_list(result.health, "warn", lambda row: row["experiment"] not in told)


def overview_line(found: list[Story]) -> str:
    """Several experiments in a line. Their treatments are counted by verdict, or else by their findings."""
    names = sorted(
        (row["verdict"] for story in found for row in story.decisions.values()), key=[*VERDICTS].index
    )
    verdicts = Counter(VERDICTS[name].counted_as for name in names)
    parts = [f"{count:,} {words}" for words, count in verdicts.items()]
    if others := [story for story in found if not story.decisions]:
        differing = sum(any(head.differs for head in story.heads) for story in others)
        among = f" of the {len(others):,} without a verdict" if verdicts else ""
        parts.append(f"a clear difference in {differing or 'none'}{among}")
        if warned := sum(bool(story.warnings) for story in others):
            parts.append(f"a warning in {warned:,}")
    return f"{counted(len(found), 'experiment')}: {', '.join(parts)}"
