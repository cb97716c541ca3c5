"""An experiment's opening as blocks: what to do, why, the warnings and the scorecard."""

from collections.abc import Iterator, Sequence

from conq_sql.display.text.blocks import Block, Entry, joined, plain
from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.gain import gain
from conq_sql.display.text.remarks import Remark, at_most
from conq_sql.display.text.scores import Score
from conq_sql.display.text.stories import overview_line
from conq_sql.display.text.story import Headline, Story
from conq_sql.display.text.values import confidence, label, printable, sentence

_MOST_LISTED = 24
_MOST_LINES, _FEW_LINES = 20, 2


def opening(story: Story, warnings: Sequence[Remark], *, is_brief: bool) -> Iterator[Block]:
    """`is_brief` says that no tables of its metrics follow."""
    prefix = f"{story.title}: " if story.title else ""
    lacking = (printable(story.without_verdict),) if story.without_verdict else ()
    for number, one in enumerate(story.headlines):
        yield Block(
            finding=[*plain(f"{prefix}{label(one.treatment)} vs {label(story.control)}: "), *_answer(one)],
            sentences=one.sentences or lacking,
            warnings=() if number else at_most([warning.text for warning in warnings]),
        )
        own = story.scores_of(one.treatment)
        rows = [_cells(score) for score in own if not score.rules]
        yield Block(
            entries=tuple(entry(score) for score in own if score.rules),
            rows=tuple(rows[:_MOST_LISTED]),
            notes=_more(len(rows) - _MOST_LISTED, "rows"),
        )
    notes = [story.facts, *story.mix[:_MOST_LINES]]
    if is_brief:
        first = story.heads[0].comparison
        notes += [*story.measurement[:_MOST_LINES], *story.detectable[:_FEW_LINES]]
        notes += [
            f"{label(first.metric)}: {words}." for words in [gain(first)] if words and not story.warnings
        ]
        notes += [one.text for one in story.for_whom[:_MOST_LINES]]
    yield Block(notes=tuple(filter(None, notes)), is_attached=True)


def entry(score: Score) -> Entry:
    """A primary or a guardrail, in the metric's own units and in percent."""
    name = f"{score.name} ({score.gloss})" if score.gloss else score.name
    opening_words = f"{sentence(score.role)} {name}: " if score.role else f"{name}: "
    lead = plain(opening_words) + joined([[piece] for piece in (score.reading, *score.standings)], ", ")
    if not score.is_tested:
        return Entry(lead, (f"{score.movement}, with no confidence interval ({score.status})",))
    change = f"{score.change} ({score.difference})" if score.difference else score.change
    status = f"; {score.status}" if score.status else ""
    interval = f"{confidence(score.finding.alpha)} confidence interval: {score.interval}"
    interval += f" ({score.difference_interval})" if score.difference_interval else ""
    return Entry(lead, (f"{score.movement}, a change of {change}{status}", interval))


def index(found: list[Story], most: int = _MOST_LISTED) -> Block:
    """Several experiments, with a row for each treatment."""
    rows: list[dict[str, Phrase]] = [
        {
            "Experiment": plain(story.title or label(story.name)),
            "Arm": plain(label(one.treatment)),
            "Result": one.phrase + [("; warning", "doubt")] * bool(story.warnings),
            "Metric": plain(one.score.name if one.score else ""),
            "Change": _change(one.score) if one.score and one.score.is_tested else plain(""),
        }
        for story in found
        for one in story.headlines
    ]
    return Block(overview_line(found), rows=tuple(rows[:most]), notes=_more(len(rows) - most, "treatments"))


def terms(found: list[Story]) -> tuple[str, ...]:
    """What the openings' terms mean."""
    interval = "A confidence interval is the range of true changes that fit the data."
    if all(rule.is_primary for story in found for rule in story.rules):
        return (interval,)
    return interval, "A guardrail is a metric that must not get worse by more than its margin."


def _answer(headline: Headline) -> Phrase:
    """The verdict's own name stands beside the advice, since tables and gates go by it."""
    if not headline.advice or headline.advice.action.lower().startswith(headline.advice.verdict.words):
        return headline.phrase
    return [*headline.phrase, (f" ({headline.advice.verdict.words})", "none")]


def _change(score: Score) -> Phrase:
    return [(f"{score.change} ({score.interval})", "doubt" if score.is_in_doubt else "none")]


def _cells(score: Score) -> dict[str, Phrase]:
    word, tone = score.reading
    return {
        "Metric": plain(label(score.finding.comparison.metric)),
        "Statistic": plain(score.level),
        "Change": [(score.change, tone)],
        f"{confidence(score.finding.alpha)} interval": plain(score.interval),
        "Result": [(word if score.is_tested else f"{word} ({score.status})", tone)],
    }


def _more(count: int, noun: str) -> tuple[str, ...]:
    return (f"{count:,} more {noun} are in the report.",) if count > 0 else ()
