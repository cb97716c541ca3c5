"""A search for segments in words and tables, for the terminal, the notebook and the report."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from conq_sql.display.text.blocks import Block, plain, text_of
from conq_sql.display.text.cells import brief_cells, event_counts
from conq_sql.display.text.comparison import comparisons
from conq_sql.display.text.details import levels_block, shown_rows
from conq_sql.display.text.finding import Finding, Phrase
from conq_sql.display.text.mix import mix_notes
from conq_sql.display.text.remarks import at_most, remarks, warning_lines
from conq_sql.display.text.values import WITHHELD, confidence, counted, label, p_words, printable, sentence
from conq_sql.inference import STATUSES
from conq_sql.inference.segment_contrasts import FEWEST_UNITS
from conq_sql.tables.explanation import REST, ExplanationTables, FoundSegment, Search, ShiftedColumn
from conq_sql.tables.keys import KEY_LEVELS, OVERALL
from conq_sql.tables.results import ResultTables


@dataclass(frozen=True)
class SearchWords:
    search: Search
    columns: tuple[str, ...]

    @cached_property
    def curves(self) -> dict[str, Finding]:
        """By the segment that each has in the search's tables."""
        return _findings(self.search.curves)

    @property
    def title(self) -> str:
        return self.curves[OVERALL].comparison.title

    @property
    def headline(self) -> Phrase:
        found = self.search.found
        if not self.search.candidates:
            return [("No segment can be searched", "unknown")]
        if not found:
            return plain("No segment stands out")
        way = self.curves[str(found[0].rank)].directions[found[0].sign]
        lead = f"{len(found)} segments stand out, above all" if found[1:] else "One segment stands out"
        return [(f"{lead}: ", "none"), (self.name(found[0]), way.tone)]

    @property
    def scope(self) -> str:
        columns = ", ".join(map(label, self.columns)) + (" and their pairs" if self.columns[1:] else "")
        if not self.search.candidates:
            fewest = counted(FEWEST_UNITS, self.curves[OVERALL].comparison.noun)
            return (
                f"Among {columns}, a segment and the rest each need about {fewest} in both arms, "
                "and some values that are not zero."
            )
        searched = f"{counted(self.search.candidates, 'segment')} of {columns}"
        if self.search.found:
            return f"Searched {searched}."
        return (
            f"In none of the {searched} does the effect clearly differ from that on the rest. "
            "A small difference, or one in a small segment, can go unseen."
        )

    def name(self, found: FoundSegment) -> str:
        """A later finding lacks the events of the earlier ones, unless their labels rule those out anyway."""
        words = " and ".join(f"{label(column)} = {label(text)}" for column, text in found.labels.items())
        overlaps = any(
            all(found.labels.get(column, text) == text for column, text in earlier.labels.items())
            for earlier in self.search.found[: found.rank - 1]
        )
        return f"{words}, outside those above" if overlaps else words

    def numbered_name(self, found: FoundSegment) -> str:
        return f"{found.rank}. {self.name(found)}" if self.search.found[1:] else self.name(found)

    def pair(self, found: FoundSegment | None) -> dict[str, Finding]:
        """By name, the curves of a finding and of everyone else; or without a finding, that of everyone."""
        if not found:
            return {"Everyone": self.curves[OVERALL]}
        names = {str(found.rank): found.names, REST: {"dimension": "segment", "segment": "everyone else"}}
        curves = (
            replace(
                self.curves[key],
                comparison=replace(
                    self.curves[key].comparison, dimension=own["dimension"], segment=own["segment"]
                ),
            )
            for key, own in names.items()
        )
        return dict(zip((self.numbered_name(found), "Everyone else"), curves, strict=True))

    @property
    def gist(self) -> str:
        """For an experiment's opening."""
        sentences = [
            f"{text_of(self.headline)} ({label(self.search.metric)}, {label(self.search.treatment)})"
        ]
        sentences += [f"It is {text_of(self.contrast(one))}" for one in self.search.found[:1]]
        sentences += [self.mix_block(shifted).heading for shifted in self.search.shifted]
        return ". ".join(sentences) + "."

    def contrast(self, found: FoundSegment) -> Phrase:
        """Its change beside that of everyone else, at the middle or in the mean."""
        own, rest = (_key_changes(self.curves[segment]) for segment in (str(found.rank), REST))
        *levels, mean = own
        is_shown = bool(levels) and plain(WITHHELD) not in (own[levels[0]], rest[levels[0]])
        heading = levels[0] if is_shown and not found.is_by_mean else mean
        place = f"in the {mean.lower()}" if heading == mean else f"at {heading}"
        word, tone = self.curves[str(found.rank)].directions[found.sign]
        figures = f"{text_of(own[heading])} {place}, against {text_of(rest[heading])}"
        return [(f"{word}, relative to everyone else", tone), (f": {figures}", "none")]

    def evidence(self, found: FoundSegment) -> str:
        return (
            f"It has {_share(found.share)} of the events; {p_words(found.p_value)}, allowing for the search."
        )

    def opening(self) -> Block:
        names = {str(one.rank): self.numbered_name(one) for one in self.search.found}
        names |= {REST: "Everyone else", OVERALL: "Everyone"} if names else {}
        rows = [
            {"Segment": plain(name), "Events": plain(_share(self.search.share_of(segment)))}
            | _key_changes(self.curves[segment])
            for segment, name in names.items()
        ]
        return Block(self.title, self.headline, (self.scope,), rows=_without_empty_columns(rows))

    def mix_block(self, shifted: ShiftedColumn) -> Block:
        everyone, column = self.curves[OVERALL], label(shifted.dimension)
        shares = (
            f"{_share(shifted.control_share)} of the events in {label(self.search.control)} and "
            f"{_share(shifted.treatment_share)} in {label(self.search.treatment)}"
        )
        sentences = [f"{column} = {label(shifted.label)} has {shares} ({p_words(shifted.p_value)})."]
        rows, notes = [], []
        if isinstance(shifted.fixed, str):
            sentences.append(f"The effect at a fixed mix is unknown. {printable(shifted.fixed)}")
        else:
            fixed = _findings(shifted.fixed)[OVERALL]
            sentences.append(f"At a fixed mix of {column}: {fixed.claim}.")
            named = {"As observed": everyone, "At a fixed mix": fixed}
            rows = [{"Result": plain(name)} | _key_changes(finding) for name, finding in named.items()]
            notes.append("If the treatment caused the new mix, that is part of its effect.")
        notes += ["The search held this mix fixed. The other figures are as observed."] * shifted.is_balanced
        heading = f"The mix of {column} differs between the arms"
        return Block(
            heading,
            sentences=tuple(sentences),
            rows=_without_empty_columns(rows),
            notes=(" ".join(notes),) if notes else (),
        )

    def curve_block(self, found: FoundSegment | None, *, all_levels: bool = False) -> Block:
        """Of a finding; or else of everyone else, who are everyone if there is no finding."""
        finding = self.curves[str(found.rank) if found else REST if self.search.found else OVERALL]
        block = levels_block(finding, shown_rows(finding.comparison, all_levels))
        statuses = {text for row in block.rows for text, _ in row.get("Status", ())}
        notes = [event_counts(finding.comparison), *(f"{one}: {STATUSES[one]}" for one in sorted(statuses))]
        if not found:
            return replace(
                block, heading="Everyone else" if self.search.found else "Everyone", notes=tuple(notes)
            )
        # The finding's own test is against everyone else, so a second p-value would only confuse.
        rows = tuple({name: cell for name, cell in row.items() if name != "p-value"} for row in block.rows)
        notes.append(f"These {confidence(finding.alpha)} intervals allow for the search.")
        caveats = [
            f"{sentence(caveat)}."
            for caveat in finding.caveats_beside_the_warning
            if caveat != finding.dissent()
        ]
        sentences = (self.evidence(found), *caveats)
        return Block(
            self.numbered_name(found), self.contrast(found), sentences, rows=rows, notes=tuple(notes)
        )


def search_words(explanation: ExplanationTables) -> list[SearchWords]:
    return [SearchWords(search, tuple(explanation.columns)) for search in explanation.searches]


def explanation_digest(explanation: ExplanationTables, *, all_levels: bool = False) -> Iterator[Block]:
    if warnings := remarks(explanation.health, "warn"):
        yield Block(warnings=at_most(warnings))
    for words in search_words(explanation):
        yield words.opening()
        yield from map(words.mix_block, words.search.shifted)
        for found in [*words.search.found, None]:
            yield words.curve_block(found, all_levels=all_levels)
        if words.search.notes:
            yield Block(notes=tuple(map(printable, words.search.notes)))
    if of_the_strata := mix_notes(explanation.health):
        yield Block(notes=tuple(map(printable, of_the_strata)))


def explanation_summary(explanation: ExplanationTables) -> str:
    lines = []
    for words in search_words(explanation):
        lines.append(f"{words.title}: {text_of(words.headline)}. {words.scope}")
        for block in map(words.curve_block, [*words.search.found, None]):
            lines.append(
                "  " + " ".join([f"{block.heading}: {text_of(block.finding or [])}.", *block.sentences])
            )
        mixes = map(words.mix_block, words.search.shifted)
        lines += ["  " + " ".join([f"{block.heading}.", *block.sentences]) for block in mixes]
        lines += [f"  {printable(note)}" for note in words.search.notes]
    return "\n".join([*lines, *warning_lines(explanation.health), *explanation.overall.assumptions])


def _findings(result: ResultTables) -> dict[str, Finding]:
    return {
        each.segment: Finding(each, result.better.get(each.metric), result.alpha)
        for each in comparisons(result)
    }


def _without_empty_columns(rows: list[dict[str, Phrase]]) -> tuple[dict[str, Phrase], ...]:
    filled = {name for row in rows for name, cell in row.items() if cell != plain(WITHHELD)}
    return tuple({name: cell for name, cell in row.items() if name in filled} for row in rows)


def _share(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def _key_changes(finding: Finding) -> dict[str, Phrase]:
    """Every curve of a search has the same headings. An estimate without an interval is withheld."""
    each = finding.comparison
    changes: dict[str, Phrase] = {}
    for row in () if each.is_ratio else each.key_rows(KEY_LEVELS):
        cells, way = brief_cells(each, row, finding.alpha), finding.direction(row)
        is_shown = each.tested[row] and not each.shows_means
        changes[cells["Statistic"]] = (
            [(cells["Change"], way.tone if way else "none")] if is_shown else plain(WITHHELD)
        )
    mean = each.statistics[0]
    way = finding.directions.get(mean.sign)
    change = [(mean.change(), way.tone if way else "none")] if mean.is_tested else plain(WITHHELD)
    return changes | {"Ratio" if each.is_ratio else "Mean": change}
