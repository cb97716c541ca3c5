"""One metric and treatment as tables: its levels, and its segments."""

from collections.abc import Callable

import numpy as np

from conq_sql.display.text.blocks import Block, plain
from conq_sql.display.text.cells import brief_cells, change, change_or_bound, event_counts
from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.finding import Finding, Phrase
from conq_sql.display.text.gain import unadjusted_remarks
from conq_sql.display.text.measurement import detectable_words, remarks_on
from conq_sql.display.text.mix import shares
from conq_sql.display.text.overview import by_evidence
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.statistics import Statistic
from conq_sql.display.text.values import WITHHELD, level_name, sentence
from conq_sql.tables.keys import KEY_LEVELS

_TABLE_LEVELS = (0.2, 0.5, 0.75, 0.9, 0.95, 0.99)
_FEW_LEVELS = 10
_MOST_SEGMENTS = 12
# A table has little room, so it shows the segments' shares only where one has moved by this much.
_NOTABLE_SHIFT = 0.03


def _change(finding: Finding, row: int, write: Callable[[Comparison, int], str] = change) -> Phrase:
    direction = finding.direction(row)
    return [(write(finding.comparison, row), direction.tone if direction else "none")]


def _statistic_change(finding: Finding, statistic: Statistic) -> Phrase:
    direction = finding.directions.get(statistic.sign)
    return [(statistic.change(), direction.tone if direction else "none")]


def shown_rows(each: Comparison, all_levels: bool) -> list[int]:
    rows = list(range(len(each.zeros)))
    if all_levels:
        return rows
    rows = rows if len(rows) <= _FEW_LEVELS else each.key_rows(_TABLE_LEVELS)
    return [row for row in rows if not each.is_rate and not (each.shows_means and each.zeros[row])]


def levels_block(finding: Finding, rows: list[int], *, with_power: bool = False) -> Block:
    each, alpha = finding.comparison, finding.alpha
    lines = [(brief_cells(each, row, alpha), _change(finding, row), each["status"][row]) for row in rows]
    means = [
        (one.cells(alpha), _statistic_change(finding, one), one.row["status"]) for one in each.statistics
    ]
    lines = means + lines if each.moves_in_steps else lines + means
    marked, table = any(status != "ok" for *_, status in lines), []
    for texts, changed, status in lines:
        cells = {heading: plain(text) for heading, text in texts.items()} | {"Change": changed}
        if marked:
            cells["Status"] = [] if status == "ok" else [(status, "unknown")]
        table.append(cells)
    said = [*remarks_on(each), detectable_words(finding) if with_power else ""]
    notes = [event_counts(each), *(f"{sentence(words)}." for words in said if words)]
    if ((each["p_value"] < alpha) & (finding.signs == 0))[rows].any():
        notes.append(
            f"Each p-value is for one percentile. The finding allows for looking at all {len(finding.signs)}."
        )
    return Block(each.full_title, finding.phrase, rows=tuple(table), notes=tuple(notes))


def _key_changes(finding: Finding) -> dict[str, Phrase]:
    """The change in the middle, in the tail and in the mean: enough to size a finding in a list."""
    each = finding.comparison
    # A list has no room for intervals, so an estimate that lacks one would pass for a result.
    changes = {
        level_name(each["quantile"][row]): _change(finding, row, change_or_bound)
        if each.tested[row] and not each.shows_means and (finding.signs[row] or not each.moves_in_steps)
        else plain(WITHHELD)
        for row in each.key_rows(KEY_LEVELS)
    }
    means = [one for one in each.statistics if one.row["statistic"] == "mean" and one.is_tested]
    heading = "Ratio" if each.is_ratio else "Mean"
    return changes | {heading: _statistic_change(finding, means[0]) if means else plain(WITHHELD)}


def segments_block(family: list[Finding]) -> Block:
    segments = family[1:]
    shown = segments if len(segments) <= _MOST_SEGMENTS else by_evidence(segments)[:_MOST_SEGMENTS]
    changes = [_key_changes(each) for each in shown]
    filled = [heading for heading in changes[0] if any(own[heading] != plain(WITHHELD) for own in changes)]
    has_moved = any(np.ptp(shares(each.comparison)) >= _NOTABLE_SHIFT for each in shown)
    rows = (
        {
            "Segment": plain(each.comparison.population),
            **({"Share": plain("{:.0%} → {:.0%}".format(*shares(each.comparison)))} if has_moved else {}),
            **{name: own[name] for name in filled},
            "Finding": each.short_phrase,
        }
        for each, own in zip(shown, changes, strict=True)
    )
    notes = tuple(f"{sentence(contrast.text)}." for contrast in contrasts(family).values())
    return Block(rows=tuple(rows), notes=notes + unadjusted(segments) + _left_out(len(segments) - len(shown)))


def unadjusted(found: list[Finding]) -> tuple[str, ...]:
    return tuple(f"{words}." for words in unadjusted_remarks(each.comparison for each in found))


def _left_out(count: int) -> tuple[str, ...]:
    return (f"{count:,} more with weaker evidence are in the report and the CSV.",) if count > 0 else ()
