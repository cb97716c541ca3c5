"""Finds what to measure, and the columns to break it down by."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from conq_sql.project.proposal import names
from conq_sql.project.proposal.arms import event_name_columns
from conq_sql.project.proposal.choice import Choice, Keys, names_of
from conq_sql.project.proposal.columns import Column, words_of
from conq_sql.project.proposal.survey import Survey
from conq_sql.project.proposal.times import looks_like_a_time
from conq_sql.project.proposal.units import is_an_id

# Each metric and each segment adds to the cost of a run, so the rest are only named.
_MOST_METRICS, _MOST_DIMENSIONS, _MOST_SEGMENTS = 5, 3, 30
_MOST_KINDS_IN_A_FILTER = 3


@dataclass(frozen=True)
class Measure:
    name: str
    column: Column
    # The filter for the kinds of event that have it, in a table of several kinds.
    where: str | None

    @property
    def better(self) -> str | None:
        return names.better(self.name) or ("lower" if self.column.kind == "duration" else None)

    @property
    def value_unit(self) -> str | None:
        return "ms" if self.column.kind == "duration" else names.value_unit(self.name)

    def keys(self) -> Keys:
        is_sql = self.column.key != self.column.name
        is_flag = self.column.kind == "boolean"
        told = self.better or self.value_unit
        about = "The mean of true and false is a rate." if is_flag else ""
        comment = about if told else f"Guess: its name does not say what it measures. {about}".rstrip()
        keys = {"expression" if is_sql else "value": Choice(self.column.key, comment)}
        if self.where:
            keys["where"] = Choice(self.where, "Guess: the events that have this value.")
        if names.MONEY.search(self.name) and not is_flag:
            keys["per_unit"] = Choice("sum", "Guess: each unit's total. Remove it to compare single events.")
        if self.better:
            keys["better"] = Choice(self.better, "Guess: from its name.")
        else:
            keys["better"] = Choice("lower", "Or higher. A verdict needs it.", is_optional=True)
        if self.value_unit:
            is_known = self.column.kind == "duration"
            keys["value_unit"] = Choice(self.value_unit, "" if is_known else "Guess: from its name.")
        return keys


def find_measures(events: Survey, taken: Collection[str]) -> tuple[list[Measure], list[Measure]]:
    """Those to propose, and the rest. If any names tell what they measure, only those are proposed."""
    columns = [column for column in events.columns if column.key not in taken and _is_measured(column)]
    found = _with_distinct_names(_measures(events, columns))
    told = sorted((one for one in found if one.better or one.value_unit), key=lambda one: not one.better)
    chosen = (told or found)[:_MOST_METRICS]
    return chosen, [one for one in found if one not in chosen]


def numbers_as_text(events: Survey) -> list[Column]:
    return [
        column
        for column in events.columns
        if column.kind == "text"
        and (names.better(column.words) or names.value_unit(column.words))
        and any(str(end)[:1].isdigit() for end in (column.lowest, column.highest))
    ]


def segment_keys(survey: Survey, taken: Collection[str]) -> Keys:
    """Columns of a few labels that many rows share."""
    kinds = [*event_name_columns(survey), *numbers_as_text(survey)]
    found = [
        column
        for column in survey.columns
        if column.key not in taken
        and column.name != "overall"
        and column not in kinds
        and (column.kind == "text" or (column.kind == "boolean" and not names.better(column.words)))
        and 2 <= column.distinct <= min(_MOST_SEGMENTS, column.filled / 10)
        and column.filled >= 0.5 * survey.rows
        and not (is_an_id(column) or looks_like_a_time(column))
        and not (names.VARIANT.search(column.words) or names.EXPERIMENT.search(column.words))
    ]
    found.sort(key=lambda column: not names.SEGMENT.search(column.words))
    chosen, rest = found[:_MOST_DIMENSIONS], names_of(found[_MOST_DIMENSIONS:])
    comment = "Guess: columns with a few labels." + (f" Others: {rest}." if rest else "")
    return {"by": Choice([column.key for column in chosen], comment)} if chosen else {}


def _is_measured(column: Column) -> bool:
    words = words_of(column.own_name)
    if column.kind not in ("number", "boolean", "duration") or is_an_id(column) or looks_like_a_time(column):
        return False
    if column.kind == "boolean":
        return bool(names.better(words))
    return column.distinct > 1 and not (names.CODE.search(column.words) or names.VARIANT.search(words))


def _measures(events: Survey, columns: list[Column]) -> Iterator[Measure]:
    # The column that names the most events comes first.
    kind_columns = sorted(event_name_columns(events), key=lambda column: -column.filled)
    filled = {kinds: events.filled_by_label(kinds, columns) for kinds in kind_columns if columns}
    for column in columns:
        name = words_of(column.own_name) or "metric"
        having = {
            kinds: [one for one, has in labels.items() if column in has] for kinds, labels in filled.items()
        }
        found = [(kinds, labels) for kinds, labels in having.items() if labels]
        if found and names.GENERIC_VALUE.search(name):
            # What such a column measures depends on the event.
            kinds, labels = max(found, key=lambda pair: (len(pair[1]), pair[0].words == "se_action"))
            for label in labels:
                yield Measure(words_of(label) or name, column, events.filter_on(kinds, [label]))
            continue
        kinds, labels = found[0] if found else (column, [])
        is_of_few = 0 < len(labels) <= _MOST_KINDS_IN_A_FILTER and len(labels) < len(filled[kinds])
        yield Measure(name, column, events.filter_on(kinds, sorted(labels)) if is_of_few else None)


def _with_distinct_names(measures: Iterator[Measure]) -> list[Measure]:
    named: dict[str, Measure] = {}
    for one in measures:
        name, number = one.name, 1
        while name in named:
            name = f"{one.name}_{(number := number + 1)}"
        named[name] = Measure(name, one.column, one.where)
    return list(named.values())
