"""What to show of a result at a glance, in the order of the report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from conq_sql.display.text.blocks import Block
from conq_sql.display.text.details import levels_block, segments_block, shown_rows, unadjusted
from conq_sql.display.text.opening import index, opening, terms
from conq_sql.display.text.overview import chance_remark
from conq_sql.display.text.remarks import at_most
from conq_sql.display.text.stories import shared_warnings, stories
from conq_sql.display.text.story import Story
from conq_sql.display.text.summary import NO_RESULTS
from conq_sql.display.text.values import printable
from conq_sql.display.text.vocabulary import with_noun
from conq_sql.inference import STATUSES
from conq_sql.tables.results import ResultTables

if TYPE_CHECKING:
    from conq_sql.display.text.explanation import SearchWords

_MOST_TABLES = 6
_MOST_STORIES = 6
# A page to pass on stays far below the 1 MiB that a job summary on GitHub may have.
_MOST_SHARED_STORIES, _MOST_SHARED_ROWS = 30, 500


def digest(result: ResultTables, *, all_levels: bool = False) -> Iterator[Block]:
    found = stories(result)
    if shared := [one.text for one in shared_warnings(result, found)]:
        yield Block(warnings=at_most(shared))
    if not found:
        yield Block(NO_RESULTS)
        return
    tables = sum(len(story.families) for story in found)
    is_long = tables > _MOST_TABLES or (len(found) > 1 and any(story.decisions for story in found))
    is_brief = is_long and not all_levels
    statuses: dict[str, None] = {}
    notes: list[str] = []
    if len(found) > _MOST_STORIES and not all_levels:
        yield replace(index(found), warnings=_own_warnings(found))
    else:
        notes += terms(found) if any(story.rules for story in found) else ()
        for story in found:
            yield from _story(story, is_brief, all_levels, statuses)
    notes += [
        f"{status}: {with_noun(STATUSES[status], found[0].noun)}" for status in statuses if status != "ok"
    ]
    if is_brief:
        every = [finding for story in found for finding in story.findings]
        notes += [*unadjusted(every), "The report and --all-levels show every percentile and segment."]
    if notes := notes + _chance(found, result.alpha):
        yield Block(notes=tuple(notes))


def digest_to_share(result: ResultTables, searches: Sequence["SearchWords"] = ()) -> Iterator[Block]:
    """The verdicts and the scorecards, with all that a reader needs who has seen nothing else."""
    found = stories(result)
    told = {story.name for story in found}
    lacking = [text for name, text in result.without_verdict.items() if name not in told]
    yield Block(
        sentences=tuple(map(printable, [*result.alerts, *lacking])),
        warnings=at_most([one.text for one in shared_warnings(result, found)]),
    )
    if len(found) != 1:
        left_out = _own_warnings(found[_MOST_SHARED_STORIES:])
        yield replace(index(found, _MOST_SHARED_ROWS), warnings=left_out) if found else Block(NO_RESULTS)
    for story in found[:_MOST_SHARED_STORIES]:
        yield from opening(story, story.own_warnings, is_brief=True)
        yield from (words.opening() for words in searches if words.search.experiment == story.name)
    yield Block(notes=(*terms(found), *_chance(found, result.alpha), *result.assumptions))


def _story(story: Story, is_brief: bool, all_levels: bool, statuses: dict[str, None]) -> Iterator[Block]:
    """It notes the statuses that it shows in `statuses`."""
    warnings = story.own_warnings
    is_told_once = story.is_one_finding and not is_brief
    if not is_told_once:
        yield from opening(story, warnings, is_brief=is_brief)
    elif warnings:
        yield Block(warnings=at_most([one.text for one in warnings]))
    groups = [[one] for family in story.families for one in family] if all_levels else story.families
    for head, *segments in () if is_brief else groups:
        each, rows = head.comparison, shown_rows(head.comparison, all_levels)
        statuses |= dict.fromkeys([*each["status"][rows], *(one.row["status"] for one in each.statistics)])
        block = levels_block(head, rows, with_power=not story.has_rule_on(head))
        yield (
            replace(block, sentences=(story.facts,))
            if is_told_once and each.is_overall and story.facts
            else block
        )
        if segments:
            yield segments_block([head, *segments])
    if is_told_once and story.mix:
        yield Block(notes=at_most(story.mix))


def _own_warnings(found: list[Story]) -> tuple[str, ...]:
    return at_most([one.text for story in found for one in story.own_warnings])


def _chance(found: list[Story], alpha: float) -> list[str]:
    every = [finding for story in found for finding in story.findings]
    remark = "" if all(story.decisions for story in found) else chance_remark(every, alpha)
    return [remark] if remark else []
