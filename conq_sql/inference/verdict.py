"""A treatment's verdict, from the evidence on its primary and its guardrails at each look."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from conq_sql.inference.evidence import Alphas, Evidence, State
from conq_sql.tables.plans import Rule


@dataclass(frozen=True)
class Doubt:
    """A problem in the data that bears on one rule."""

    # The health check that found it, or `VANISHED` or `APPEARED`.
    measure: str
    # The states that the rule could be in without the problem.
    states: frozenset[State] = frozenset(State)
    # Where those come from a worst case: the most that each arm lacks, as a share of its events.
    missing: tuple[float, float] | None = None
    # The segments that one of the arms lacks.
    segments: tuple[str, ...] = ()


# The problems of a segment that has many events in the control and none in the treatment, and the reverse.
VANISHED, APPEARED = "vanished_segment", "new_segment"
DOMINANT = "dominant_unit"


@dataclass(frozen=True)
class Check:
    """One rule at one look, in the whole population or in one segment."""

    evidence: Evidence
    doubts: tuple[Doubt, ...] = ()
    segment: str | None = None
    # Whether the evidence is that of all units but a dominant one.
    is_of_the_others: bool = False

    @property
    def states(self) -> frozenset[State]:
        return frozenset([self.evidence.state]).union(*(doubt.states for doubt in self.doubts))


@dataclass(frozen=True)
class Look:
    # From 1; None without a plan.
    day: int | None
    # Any primary comes first.
    checks: tuple[Check, ...]

    @property
    def outcome(self) -> str | None:
        return self._outcome(check.evidence.state for check in self.checks)

    @property
    def is_sound(self) -> bool:
        """Whether none of the problems in the data could change the outcome."""
        worst, best = (self._outcome(pick(check.states) for check in self.checks) for pick in (min, max))
        return worst == best

    def state_of(self, rule: Rule) -> str:
        """The worst of its segments. It is "in_doubt" if a problem in the data could change that."""
        own = [check for check in self.checks if check.evidence.rule is rule]
        worst, best = (min(pick(check.states) for check in own) for pick in (min, max))
        return worst.name.lower() if worst == best else "in_doubt"

    def _outcome(self, states: Iterable[State]) -> str | None:
        passed = "better" if self.checks[0].evidence.rule.is_primary else "no_harm"
        return {State.BROKEN: "worse", State.MET: passed}.get(min(states))


def alphas(alpha: float, treatments: int, rules: int, segments: int = 1) -> Alphas:
    """All of the rules must be met, in every segment that they name, but any one can be broken."""
    return alpha / treatments, alpha / treatments / rules / segments


def verdict(looks: Sequence[Look], *, is_running: bool) -> tuple[str, Look]:
    """The verdict, and the look that gave it. What one planned day has shown stands."""
    for name in ("worse", "better", "no_harm"):
        if showing := [look for look in looks if look.outcome == name]:
            sound = next((look for look in showing if look.is_sound), None)
            return (name, sound) if sound else ("check_health", showing[-1])
    if not looks[-1].is_sound:
        return "check_health", looks[-1]
    return "keep_running" if is_running else "inconclusive", looks[-1]
