"""What to show of a result at a glance. The terminal and the notebook each dress the same digest."""

from collections.abc import Iterator
from dataclasses import dataclass

from conq_sql.display.text.cells import brief_cells, change, event_counts
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding, Phrase
from conq_sql.display.text.gain import gain, unadjusted_remarks
from conq_sql.display.text.overview import by_evidence, chance_remark, tally
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.statistics import Statistic
from conq_sql.display.text.summary import NO_RESULTS, families, findings
from conq_sql.display.text.values import WITHHELD, level_name, probability, sentence
from conq_sql.inference import STATUSES
from conq_sql.tables.results import ResultTables

_KEY_LEVELS = (0.2, 0.5, 0.75, 0.9, 0.95, 0.99)
_LIST_LEVELS = (0.5, 0.95)
_FEW_LEVELS = 10
_MOST_TABLES = 6
_MOST_SEGMENTS = 12
_MOST_LISTED = 20
_TEXT_COLUMNS = {"Level", "Status", "Segment", "Comparison", "Finding"}


@dataclass(frozen=True)
class Block:
    heading: str = ""
    finding: Phrase | None = None
    rows: tuple[dict[str, Phrase], ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def alignments(self) -> dict[str, bool]:
        """Each column's heading, and whether it holds numbers."""
        return {heading: heading not in _TEXT_COLUMNS for row in self.rows[:1] for heading in row}


def digest(result: ResultTables, *, all_levels: bool = False) -> Iterator[Block]:
    found = findings(result)
    if not found:
        yield Block(NO_RESULTS)
        return
    groups = families(found)
    if all_levels:
        groups = [[finding] for group in groups for finding in group]
    statuses: dict[str, None] = {}
    if len(groups) > _MOST_TABLES and not all_levels:
        yield _overview(found)
    else:
        for head, *segments in groups:
            each, rows = head.comparison, _shown_rows(head.comparison, all_levels)
            statuses |= dict.fromkeys(
                [*each["status"][rows], *(one.row["status"] for one in each.statistics)]
            )
            yield _levels(head, rows, result.alpha)
            if segments:
                yield _segments([head, *segments])
    notes = [f"{status}: {STATUSES[status]}" for status in statuses if status != "ok"]
    notes += filter(None, [chance_remark(found, result.alpha)])
    if notes:
        yield Block(notes=tuple(notes))


def _plain(text: str) -> Phrase:
    return [(text, "none")]


def _change(finding: Finding, row: int) -> Phrase:
    direction = finding.direction(row)
    return [(change(finding.comparison, row), direction.tone if direction else "none")]


def _statistic_change(finding: Finding, statistic: Statistic) -> Phrase:
    direction = finding.directions.get(statistic.sign)
    return [(statistic.change(), direction.tone if direction else "none")]


def _shown_rows(each: Comparison, all_levels: bool) -> list[int]:
    rows = list(range(len(each.zeros)))
    if all_levels:
        return rows
    rows = rows if len(rows) <= _FEW_LEVELS else each.key_rows(_KEY_LEVELS)
    return [row for row in rows if not each.is_rate and not (each.shows_means and each.zeros[row])]


def _levels(finding: Finding, rows: list[int], alpha: float) -> Block:
    each = finding.comparison
    lines = [(brief_cells(each, row, alpha), _change(finding, row), each["status"][row]) for row in rows]
    lines += [
        (one.cells(alpha), _statistic_change(finding, one), one.row["status"]) for one in each.statistics
    ]
    marked, table = any(status != "ok" for *_, status in lines), []
    for texts, changed, status in lines:
        cells = {heading: _plain(text) for heading, text in texts.items()} | {"Change": changed}
        if marked:
            cells["Status"] = [] if status == "ok" else [(status, "unknown")]
        table.append(cells)
    notes = [event_counts(each), *(f"{sentence(words)}." for words in [gain(each)] if words)]
    if ((each["p_value"] < alpha) & (finding.signs == 0))[rows].any():
        notes.append(
            f"Each p is for one level alone; the finding allows for looking at {len(finding.signs)}."
        )
    return Block(each.full_title, finding.phrase, tuple(table), tuple(notes))


def key_changes(finding: Finding) -> dict[str, Phrase]:
    """The change in the middle, in the tail and in the mean: enough to size a finding in a list."""
    each = finding.comparison
    # A list has no room for intervals, so an estimate that lacks one would pass for a result.
    changes = {
        level_name(each["quantile"][row]): _change(finding, row)
        if each.tested[row] and not each.shows_means
        else _plain(WITHHELD)
        for row in each.key_rows(_LIST_LEVELS)
    }
    means = [one for one in each.statistics if one.row["statistic"] == "mean" and one.is_tested]
    return changes | {"Mean": _statistic_change(finding, means[0]) if means else _plain(WITHHELD)}


def _segments(family: list[Finding]) -> Block:
    segments = family[1:]
    shown = segments if len(segments) <= _MOST_SEGMENTS else by_evidence(segments)[:_MOST_SEGMENTS]
    changes = [key_changes(each) for each in shown]
    filled = [heading for heading in changes[0] if any(own[heading] != _plain(WITHHELD) for own in changes)]
    rows = (
        {
            "Segment": _plain(each.comparison.population),
            **{name: own[name] for name in filled},
            "Finding": each.short_phrase,
        }
        for each, own in zip(shown, changes, strict=True)
    )
    notes = tuple(f"{sentence(contrast.text)}." for contrast in contrasts(family).values())
    return Block(
        rows=tuple(rows), notes=notes + _unadjusted(segments) + _left_out(len(segments) - len(shown))
    )


def _overview(found: list[Finding]) -> Block:
    rows = (
        {
            "Comparison": _plain(each.comparison.full_title),
            "p": _plain(probability(each.p_value)),
            "Finding": each.phrase,
        }
        for each in by_evidence(found)[:_MOST_LISTED]
    )
    return Block(
        tally(found), rows=tuple(rows), notes=_unadjusted(found) + _left_out(len(found) - _MOST_LISTED)
    )


def _unadjusted(found: list[Finding]) -> tuple[str, ...]:
    return tuple(f"{words}." for words in unadjusted_remarks(each.comparison for each in found))


def _left_out(count: int) -> tuple[str, ...]:
    return (f"{count:,} more with weaker evidence are in the report and the CSV.",) if count > 0 else ()
