"""Checks each rule of an experiment against the CDF table of one look."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from conq_sql.inference import verdict
from conq_sql.inference.evidence import Alphas, Evidence, State
from conq_sql.inference.sequential import day_alpha
from conq_sql.inference.verdict import APPEARED, DOMINANT, VANISHED, Check, Doubt
from conq_sql.inference.worst_case import Extreme, Missing
from conq_sql.run.looks import Looks
from conq_sql.run.rule_slices import Slices
from conq_sql.tables import gaps
from conq_sql.tables.columns import Columns, Row, rows_where
from conq_sql.tables.keys import OVERALL, WITHOUT_DOMINANT_UNIT
from conq_sql.tables.plans import Rule

# An arm lacks a segment by more than chance if it should have had this many units in it.
_FEWEST_EXPECTED_UNITS = 5
# The warnings of a bias in percentiles and shares alone.
_SPARE_THE_MEAN = {"unequal_noise"}
# The warnings of what an interval already allows for.
_IN_THE_INTERVAL = {"heavy_weights"}


class Checker:
    """One look at an experiment, with the warnings that its verdict heeds."""

    def __init__(self, looks: Looks, experiment: str, cdf: Columns, day: int | None, treatments: int) -> None:
        self._looks, self._experiment, self._cdf, self._warnings = looks, experiment, cdf, looks.warnings
        self._day, self._alpha, self._treatments = day, looks.settings.alpha, max(treatments, 1)
        if day is not None:
            planned_days = np.array(looks.schedules[experiment].planned_days)
            self._alpha = float(day_alpha(self._alpha, np.array(day), planned_days))
        self._rules, self._control = looks.rules[experiment], looks.controls[experiment]
        self._slices: dict[tuple[str, str], Slices] = {}

    def checks(self, treatment: str, latest: "Checker") -> tuple[Check, ...]:
        """`latest` is of the last look that counts, which alone has the slices without a dominant unit."""
        with np.errstate(all="ignore"):
            return tuple(
                check for rule in self._rules.rules for check in self._checks_of(rule, treatment, latest)
            )

    def _checks_of(self, rule: Rule, treatment: str, latest: "Checker") -> Iterator[Check]:
        """The treatment's own segments may hold what left the others, so then all events must pass too."""
        segments = self._of(rule.metric, rule.by).arms if rule.by else {}
        new = tuple(str(one) for one in segments if self._is_only_in(rule, one, treatment, self._control))
        whole = (
            self._of(rule.metric, None).evidence(rule, None, treatment, self._alphas(rule)) if new else None
        )
        for segment in self._segments(rule):
            check = self._check(rule, segment, treatment, latest)
            if whole and whole.state < check.evidence.state:
                doubt = Doubt(APPEARED, frozenset([whole.state]), segments=new)
                check = replace(check, doubts=(*check.doubts, doubt))
            yield check

    def _of(self, metric: str, dimension: str | None, mark: str = "") -> Slices:
        key = metric, mark + (dimension or OVERALL)
        if key not in self._slices:
            is_own = (self._cdf["metric"] == metric) & (self._cdf["dimension"] == key[1])
            cdf = rows_where(self._cdf, is_own)
            self._slices[key] = Slices(self._looks, self._experiment, cdf, is_whole=dimension is None)
        return self._slices[key]

    def _segments(self, rule: Rule) -> list[str | None]:
        """A segment that the control lacks has nothing to be worse than."""
        arms = self._of(rule.metric, rule.by).arms if rule.by else {}
        names = sorted((name for name, own in arms.items() if self._control in own or not own), key=str)
        return names or [None]

    def _alphas(self, rule: Rule) -> Alphas:
        return verdict.alphas(
            self._alpha, self._treatments, len(self._rules.rules), len(self._segments(rule))
        )

    def _check(self, rule: Rule, segment: str | None, treatment: str, latest: "Checker") -> Check:
        slices = self._of(rule.metric, rule.by)
        evidence = slices.evidence(rule, segment, treatment, self._alphas(rule))
        problems = self._problems(rule.metric, treatment)
        bounded = [
            row for row in problems if self._is_bounded(row) and slices.has_a_worst_case(rule, segment)
        ]
        doubts = list(self._worst_case(rule, segment, treatment, bounded))
        measures = {row["measure"] for row in problems if row["status"] == "warn" and row not in bounded}
        measures -= _IN_THE_INTERVAL | (_SPARE_THE_MEAN if rule.statistic == "mean" else set())
        doubts += [Doubt(measure) for measure in sorted(measures - {DOMINANT})]
        is_of_the_others = False
        if DOMINANT in measures:
            others = latest._without_dominant_unit(rule, segment, treatment)
            doubts.append(Doubt(DOMINANT, frozenset([others.state])) if others else Doubt(DOMINANT))
            # One unit can widen an interval a great deal and hardly move the estimate.
            if others and self._day == latest._day and evidence.state == State.OPEN != others.state:
                is_of_the_others = others.holds_around(evidence)
                evidence = others if is_of_the_others else evidence
        if segment is not None and self._is_only_in(rule, segment, self._control, treatment):
            doubts.append(Doubt(VANISHED, segments=(segment,)))
        return Check(evidence, tuple(dict.fromkeys(doubts)), segment, is_of_the_others)

    def _problems(self, metric: str, treatment: str) -> list[Row]:
        place = self._experiment, metric, self._control, treatment
        found = self._warnings.with_small_gaps(*place)
        # A small gap that comes with an accepted one is taken to have the same cause.
        if any(row["measure"] in self._rules.accept and row.get("kept_ratio") for row in found):
            found = self._warnings.of(*place)
        return [row for row in found if row["measure"] not in self._rules.accept]

    def _is_bounded(self, row: Row) -> bool:
        """An event without a value leaves its unit's total wrong, rather than missing."""
        spoils_totals = row["measure"] in gaps.LOST_VALUES and row["metric"] in self._looks.unit_level
        return gaps.size_of(row) is not None and not spoils_totals

    def _worst_case(
        self, rule: Rule, segment: str | None, treatment: str, rows: list[Row]
    ) -> Iterator[Doubt]:
        if not rows:
            return
        slices, whole = self._of(rule.metric, rule.by), self._of(rule.metric, None)
        events = {variant: whole.weight(None, variant) for variant in whole.arms.get(None, {})}
        arms = self._control, treatment
        missing = Missing.found_by(rows, arms, events)
        own = missing.within(*(slices.weight(segment, arm) / events.get(arm, 1) for arm in arms))
        judged = [
            slices.evidence(rule, segment, treatment, self._alphas(rule), Extreme(own, sign))
            for sign in (-1, 1)
        ]
        doubt = Doubt("", frozenset(one.state for one in judged), (missing.control, missing.treatment))
        # Without an interval, the loss itself may be why nothing shows.
        if not any(one.has_a_bound for one in judged) and any(row["status"] == "warn" for row in rows):
            doubt = Doubt("")
        yield from (replace(doubt, measure=row["measure"]) for row in rows)

    def _without_dominant_unit(self, rule: Rule, segment: str | None, treatment: str) -> Evidence | None:
        slices = self._of(rule.metric, rule.by, WITHOUT_DOMINANT_UNIT)
        return slices.evidence(rule, segment, treatment, self._alphas(rule)) if slices.arms else None

    def _is_only_in(self, rule: Rule, segment: str | None, arm: str, other_arm: str) -> bool:
        arms, whole = self._of(rule.metric, rule.by).arms[segment], self._of(rule.metric, None)
        if other_arm in arms or arm not in arms:
            return False
        relative_size = whole.events(None, other_arm) / max(whole.events(None, arm), 1)
        return arms[arm].occupied_buckets * relative_size >= _FEWEST_EXPECTED_UNITS
