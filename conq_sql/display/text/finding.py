"""The finding in words, such as "slower at P20-P78, faster at P91-P99".

It rests on the band that holds at all levels at once. Pointwise p-values would tell a false story:
among 80 levels, some fall below alpha by chance. Where quantiles are tied or zero, it turns to the mean
and the shares, each at its `finding_alpha`. A mean or a share that tells another story is always mentioned.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from conq_sql.display.text.comparison import Comparison
from conq_sql.display.text.statistics import Statistic
from conq_sql.display.text.values import p_words
from conq_sql.display.text.vocabulary import Direction, Tone, directions, status_words, with_noun
from conq_sql.tables.warnings import title_of

Phrase = list[tuple[str, Tone]]
SEE_THE_WARNING = "in doubt, see the warning"


@dataclass(frozen=True, eq=False)
class Finding:
    comparison: Comparison
    better: str | None
    alpha: float
    # A segment's finding that could well be chance is shown without colour.
    is_muted: bool = False

    def muted(self) -> "Finding":
        return replace(self, is_muted=True)

    @cached_property
    def signs(self) -> NDArray[np.int_]:
        """Per level: 1 where the treatment is clearly above the control, -1 below, else 0."""
        each = self.comparison
        # The absolute band agrees with the percent band, and exists where a percentage does not.
        signs: NDArray[np.int_] = (each["abs_band_low"] > 0).astype(int) - (each["abs_band_high"] < 0)
        return signs * (not each.is_rate)

    @property
    def all_signs(self) -> set[int]:
        return {*self.signs.tolist(), *(one.sign for one in self.comparison.statistics)} - {0}

    @property
    def differs(self) -> bool:
        return bool(self.all_signs)

    @property
    def p_value(self) -> float:
        """Of the finding as a whole: under alpha just when it names a difference."""
        own = [min(self.alpha * one.evidence, 1) for one in self._used]
        return float(
            np.fmin.reduce(
                [math.nan if self.comparison.is_one_number else self.comparison.curve_p_value, *own]
            )
        )

    @property
    def directions(self) -> dict[int, Direction]:
        each = self.comparison
        named = directions(self.better, is_time=each.is_time)
        tone: Tone | None = "doubt" if each.is_in_doubt else "none" if self.is_muted else None
        return {sign: way._replace(tone=tone or way.tone) for sign, way in named.items()}

    @property
    def is_speed(self) -> bool:
        """Whether its high values are the slow ones."""
        return self.comparison.is_time and self.better == "lower"

    def direction(self, row: int) -> Direction | None:
        """What the finding says of one level, if it found a difference there."""
        return self.directions.get(int(self.signs[row]))

    @property
    def _used(self) -> list[Statistic]:
        return [one for one in self.comparison.statistics if one.row["finding_alpha"] > 0 and one.is_tested]

    @cached_property
    def dissenting(self) -> list[Statistic]:
        """The mean and the shares that are significant taken alone, in a direction that the claim lacks."""
        statistics = self.comparison.statistics
        return [
            one
            for one in statistics
            if one.row["p_value"] < self.alpha / (max(len(statistics) - 1, 1) if one.is_share else 1)
            and one.direction not in self.all_signs
        ]

    def dissent(self, metric: str = "") -> str:
        """The first of those in words, or nothing. A sentence about several metrics names the `metric`."""
        if not self.dissenting:
            return ""
        one = self.dissenting[0]
        p_value = p_words(one.row["p_value"])
        subject = f"the {one.noun}{f' in {metric}' if metric else ''}"
        return (
            f"but taken alone, {subject} is {self.directions[one.direction].word} ({one.change()}, {p_value})"
        )

    @cached_property
    def clauses(self) -> Phrase:
        """The claim, clause by clause, each with its tone."""
        each, named = self.comparison, self.directions
        if each.is_one_number:
            [rate] = each.statistics
            unclear = Direction("no clear difference", "none")
            unknown = Direction(f"cannot tell ({self._words(rate.row['status'])})", "unknown")
            word, tone = named.get(rate.sign, unclear if rate.is_tested else unknown)
            return [(f"{word}: {rate.movement}" if rate.is_known else word, tone)]
        if each.shows_means and not self._used and not self.differs:
            return [(f"cannot tell ({self._words(each.statistics[0].row['status'])})", "unknown")]
        if not each.tested.any() and not self._used:
            return [(f"cannot tell ({self._words(*each['status'])})", "unknown")]
        clauses: Phrase = [
            (f"{named[sign].word} at {each.ranges(self.signs == sign)}", named[sign].tone)
            for sign in dict.fromkeys(self.signs[self.signs != 0].tolist())
        ]
        clauses += [
            (f"{named[one.sign].word} in the {one.noun} (from {one.movement})", named[one.sign].tone)
            for one in self._used
            if one.sign
        ]
        places = [f"at {each.ranges(each.tested)}"] if each.tested.any() and not each.shows_means else []
        places += [f"in the {one.noun}" for one in self._used if one not in self.dissenting]
        return clauses or [(f"no clear difference {' or '.join(places)}".rstrip(), "none")]

    @cached_property
    def caveats(self) -> list[str]:
        each, status, tested = self.comparison, self.comparison["status"], self.comparison.tested
        titles = [title_of(name) for name in each.shared("warnings").split()]
        caveats = [f"warning: {with_noun(', '.join(titles), each.noun)}"] if titles else []
        caveats += filter(None, [self.dissent()])
        day = [each.day] if each.day and each.is_overall else []
        if self.tone == "unknown":
            return caveats + day
        caveats += ["could be chance"] * self.is_muted
        caveats += self._worst_case
        judged = status[self.signs != 0 if self.signs.any() else tested]
        if {"approximate", "open_bucket"} & set(judged):
            caveats.append("approximate, from a histogram's buckets")
        if "heavy_units" in ([each.shared("status")] if each.is_ratio else judged):
            caveats.append(f"uncertain, as {self._words('heavy_units')}")
        if "few_units" in [*status, *(one.row["status"] for one in each.statistics)]:
            caveats.append(f"from {self._words('few_units')}")
        if each.shows_means and any(one.row["status"] == "few_events" for one in self._used):
            caveats.append(f"from {self._words('few_events')}")
        if not tested.all() and not each.shows_means:
            caveats.append(f"cannot tell at {each.ranges(~tested)} ({self._words(*status[~tested])})")
        return caveats + day

    @cached_property
    def _worst_case(self) -> list[str]:
        """Whether the finding survives whatever values one arm lacks."""
        each, signs = self.comparison, self.signs
        if np.isnan(each.shared("control_missing")) and np.isnan(each.shared("treatment_missing")):
            return []
        if not self.differs:
            return ["the missing data could hide a difference"]
        holds = ((signs > 0) & (each["worst_case_low"] > 0)) | ((signs < 0) & (each["worst_case_high"] < 0))
        named = [one for one in self._used if one.sign]
        kept = [
            one for one in named if one.sign * one.row[f"worst_case_{'low' if one.sign > 0 else 'high'}"] > 0
        ]
        parts = ([each.ranges(holds)] if holds.any() else []) + [f"the {one.noun}" for one in kept]
        if not parts:
            return ["the missing data could explain all of it"]
        extremes = "slowest or the fastest" if each.is_time else "highest or the lowest"
        where = "it" if (holds == (signs != 0)).all() and kept == named else f"only {' and '.join(parts)}"
        return [f"{where} would hold if the missing values were the {extremes}"]

    @property
    def claim(self) -> str:
        return ", ".join(words for words, _ in self.clauses)

    @property
    def text(self) -> str:
        return "; ".join([self.claim, *self.caveats])

    @property
    def phrase(self) -> Phrase:
        """The text in pieces, each with its tone."""
        return self._phrase(self.caveats)

    @property
    def claim_phrase(self) -> Phrase:
        return self._phrase([])

    @property
    def short_phrase(self) -> Phrase:
        return self._phrase(self.caveats_beside_the_warning)

    @property
    def caveats_beside_the_warning(self) -> list[str]:
        """For where the warning is shown in full."""
        return [SEE_THE_WARNING, *self.caveats[1:]] if self.comparison.is_in_doubt else self.caveats

    def _phrase(self, caveats: list[str]) -> Phrase:
        pieces = self.clauses[:1]
        for clause in self.clauses[1:]:
            pieces += [(", ", "none"), clause]
        for caveat in caveats:
            pieces += [("; ", "none"), (caveat, "unknown")]
        return pieces

    @property
    def tone(self) -> Tone:
        tones = {tone for _, tone in self.clauses}
        return tones.pop() if len(tones) == 1 else "mixed"

    def _words(self, *statuses: str) -> str:
        return ", ".join(status_words(status, self.comparison.noun) for status in dict.fromkeys(statuses))
