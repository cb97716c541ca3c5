"""What to show of a result at a glance, in the order of the report."""

from collections.abc import Iterator
from dataclasses import replace

from conq_sql.display.text.blocks import Block, plain
from conq_sql.display.text.details import levels_block, segments_block, shown_rows, unadjusted
from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.gain import gain
from conq_sql.display.text.overview import chance_remark
from conq_sql.display.text.scores import Score
from conq_sql.display.text.story import Story, stories, stray_warnings, tally
from conq_sql.display.text.summary import NO_RESULTS
from conq_sql.display.text.values import confidence, label
from conq_sql.inference import STATUSES
from conq_sql.tables.results import ResultTables

_MOST_TABLES = 6
_MOST_STORIES = 6
_MOST_LISTED = 24
_MOST_LINES = 20
_WARNED: Phrase = [("; warning", "unknown")]


def digest(result: ResultTables, *, all_levels: bool = False) -> Iterator[Block]:
    found = stories(result)
    if strays := stray_warnings(result, found):
        yield Block(warnings=_at_most(strays))
    if not found:
        yield Block(NO_RESULTS)
        return
    every = [finding for story in found for family in story.families for finding in family]
    tables = sum(len(story.families) for story in found)
    is_long = tables > _MOST_TABLES or (len(found) > 1 and any(story.decisions for story in found))
    is_brief = is_long and not all_levels
    statuses: dict[str, None] = {}
    if len(found) > _MOST_STORIES and not all_levels:
        yield _index(found)
    else:
        for story in found:
            yield from _opening(story, is_brief)
            yield from () if is_brief else _details(story, all_levels, statuses)
            if of_the_mix := story.mix + (story.unstratified if is_brief else []):
                yield Block(notes=tuple(of_the_mix[:_MOST_LINES]))
    notes = [f"{status}: {STATUSES[status]}" for status in statuses if status != "ok"]
    if is_brief:
        notes += [*unadjusted(every), "The report and --all-levels show every percentile and segment."]
    if not all(story.decisions for story in found) and (remark := chance_remark(every, result.alpha)):
        notes.append(remark)
    if notes:
        yield Block(notes=tuple(notes))


def _opening(story: Story, is_brief: bool) -> Iterator[Block]:
    facts = (story.facts,) if story.facts else ()
    if story.is_one_finding and not is_brief:
        if story.warnings:
            yield Block(warnings=_at_most(story.warnings))
        return
    prefix = f"{story.title}: " if story.title else ""
    for number, one in enumerate(story.headlines, start=1):
        is_last = number == len(story.headlines)
        yield Block(
            finding=[*plain(f"{prefix}{label(one.treatment)} vs {label(story.control)}: "), *one.phrase],
            sentences=(one.reason,) if one.reason else (),
            warnings=_at_most(story.warnings) if is_last else (),
            notes=facts if is_last else (),
            is_attached=number > 1 and not one.reason,
        )
    for index, treatment in enumerate(story.treatments):
        rows = [
            {"Metric": plain(label(row.metric)), "Level": plain(score.level)}
            | ({"Role": plain(score.role)} if story.rules else {})
            | _figures(score)
            for row in story.scorecard
            if (score := row.scores[index])
        ]
        yield Block(
            sentences=(f"{label(treatment)}:",) if story.treatments[1:] else (),
            rows=tuple(rows[:_MOST_LISTED]),
            notes=_more(len(rows) - _MOST_LISTED, "rows"),
            is_attached=len(story.treatments) == 1,
        )
    if is_brief and story.caps:
        yield Block(notes=tuple(story.caps[:_MOST_LINES]), is_attached=True)
    if is_brief and not story.warnings:
        first = story.heads[0].comparison
        gains = [f"{label(first.metric)}: {words}." for words in [gain(first)] if words]
        yield Block(notes=(*gains, *story.for_whom[:_MOST_LINES]), is_attached=True)


def _figures(score: Score) -> dict[str, Phrase]:
    word, tone = score.reading
    return {
        "Change": [(score.change, tone)],
        f"{confidence(score.finding.alpha)} interval": plain(score.interval),
        "Result": [(word if score.is_tested else f"{word} ({score.status})", tone)],
    }


def _details(story: Story, all_levels: bool, statuses: dict[str, None]) -> Iterator[Block]:
    """It notes the statuses that it shows in `statuses`."""
    groups = [[one] for family in story.families for one in family] if all_levels else story.families
    for head, *segments in groups:
        each, rows = head.comparison, shown_rows(head.comparison, all_levels)
        statuses |= dict.fromkeys([*each["status"][rows], *(one.row["status"] for one in each.statistics)])
        block = levels_block(head, rows, head.alpha)
        is_the_opening = story.is_one_finding and each.is_overall and story.facts
        yield replace(block, sentences=(story.facts,)) if is_the_opening else block
        if segments:
            yield segments_block([head, *segments])


def _index(found: list[Story]) -> Block:
    rows: list[dict[str, Phrase]] = [
        {
            "Experiment": plain(story.title),
            "Arm": plain(label(one.treatment)),
            "Result": one.phrase + _WARNED * bool(story.warnings),
            "Of": plain(
                f"{label(one.score.finding.comparison.metric)} {one.score.level}" if one.score else ""
            ),
            "Change": plain(
                f"{one.score.change} ({one.score.interval})" if one.score and one.score.is_tested else ""
            ),
        }
        for story in found
        for one in story.headlines
    ]
    warnings = list(dict.fromkeys(text for story in found for text in story.warnings))
    more = _more(len(rows) - _MOST_LISTED, "treatments")
    return Block(tally(found), warnings=_at_most(warnings), rows=tuple(rows[:_MOST_LISTED]), notes=more)


def _at_most(warnings: list[str]) -> tuple[str, ...]:
    rest = len(warnings) - _MOST_LINES
    return (
        *warnings[:_MOST_LINES],
        *([f"{rest:,} more are in the health table and the report."] * (rest > 0)),
    )


def _more(count: int, noun: str) -> tuple[str, ...]:
    return (f"{count:,} more {noun} are in the report.",) if count > 0 else ()
