"""Finds the randomization unit: an id that repeats, that both tables share, and that stays in one arm."""

from collections.abc import Collection
from dataclasses import dataclass

from conq_sql.display.text.values import listed
from conq_sql.project.proposal import names
from conq_sql.project.proposal.choice import Choice, cannot_tell, guess
from conq_sql.project.proposal.columns import Column
from conq_sql.project.proposal.survey import Survey
from conq_sql.project.proposal.times import looks_like_a_time

_MOST_IDS = 6
# A column with fewer values is an id only if its name says whose.
_FEWEST_VALUES = 20
# Real experiments have a few units in two arms.
_STEADY = 0.95


@dataclass(frozen=True)
class _Candidate:
    of_events: Column
    # Its column in the table that has the arms, which may be the events.
    of_arms: Column
    # Each is none where there is nothing to check it against.
    shared_ids: int | None
    share_in_one_arm: float | None

    @property
    def is_steady(self) -> bool:
        return self.share_in_one_arm is None or self.share_in_one_arm >= _STEADY

    @property
    def is_believable(self) -> bool:
        """A value that seldom repeats stays in one arm by itself, so then its name must tell."""
        column = self.of_events
        has_evidence = bool(self.shared_ids) or self.share_in_one_arm is not None or _rank(column) == 3
        return _rank(column) <= 2 or (has_evidence and column.distinct <= 0.8 * column.filled)


def find_unit(
    events: Survey, exposures: Survey | None, experiment: Column | None, variant: Column | None
) -> tuple[Choice, Choice]:
    """The unit's column in the events, and in the table that has the arms."""
    with_arms, taken = exposures or events, {one.key for one in (experiment, variant) if one}
    own, others = _ids(events, taken), _ids(with_arms, taken)
    if exposures and not others:
        # A table of users has the unit as its own id.
        others = [column for column in exposures.columns if column.words == "id"]
    pairs = _pairs(events, own, exposures, others) if exposures else [(one, one, None) for one in own]
    candidates = [
        _Candidate(*pair, with_arms.share_in_one_arm(experiment, variant, pair[1]) if variant else None)
        for pair in pairs
    ]
    fitting = [one for one in candidates if one.is_steady and one.is_believable]
    # In a rollout the users do change arms, and their sessions may not.
    people = [one for one in candidates if _rank(one.of_events) == 0]
    if not (fitting or people):
        advice = (
            "None of them has values in both tables." if exposures and own and others and not pairs else ""
        )
        return cannot_tell(own, advice), cannot_tell(others, advice)
    best = _widest(fitting) if fitting else people[0]
    rest = [one for one in fitting or people if one is not best]
    reason = _reason(best, [one for one in people if not one.is_steady and one is not best], experiment)
    return (
        guess(best.of_events, reason, (one.of_events for one in rest)),
        guess(best.of_arms, reason, (one.of_arms for one in rest)),
    )


def is_an_id(column: Column) -> bool:
    return column.kind in ("text", "number") and bool(
        names.ID.search(column.words) or (names.BARE_UNIT.search(column.words) and column.distinct > 50)
    )


def _ids(survey: Survey, taken: Collection[str]) -> list[Column]:
    """The columns that could be a unit, the likeliest first."""
    found = [
        column
        for column in survey.columns
        if column.key not in taken
        and column.distinct >= (2 if _rank(column) <= 1 else _FEWEST_VALUES)
        and _could_hold_ids(column)
        and not names.EXPERIMENT.search(column.words)
        and not (names.EVENT_ID.search(column.words) and not (column.words == "id" and column.repeats))
    ]
    # Rows without their unit are left out, so an id that only some rows have comes later.
    return sorted(found, key=lambda one: (one.filled < 0.9 * survey.rows, _rank(one)))[:_MOST_IDS]


def _could_hold_ids(column: Column) -> bool:
    if is_an_id(column) or (column.kind == "text" and _rank(column) <= 1):
        return True
    is_whole = all(isinstance(end, float) and end.is_integer() for end in (column.lowest, column.highest))
    is_measure = names.better(column.words) or names.value_unit(column.words)
    has_form = column.kind == "text" or (is_whole and not is_measure)
    return has_form and column.distinct > 50 and not looks_like_a_time(column)


def _rank(column: Column) -> int:
    """0 for a person's id, 1 for a device's or a host's, 2 for a session's, 3 for another, 4 for no id."""
    is_host = column.words in ("host", "hostname", "instance", "server") and column.kind == "text"
    if not (is_an_id(column) or is_host):
        return 4
    if names.SESSION.search(column.words):
        return 2
    return 0 if names.PERSON.search(column.words) else 1 if is_host or names.THING.search(column.words) else 3


def _pairs(
    events: Survey, own: list[Column], exposures: Survey, others: list[Column]
) -> list[tuple[Column, Column, int | None]]:
    """Ids of the same name, and any other that has the values of one of the exposures' ids."""
    pairs: list[tuple[Column, Column, int | None]] = []
    for other in others:
        alike = [one for one in own if one.words.replace("_", "") == other.words.replace("_", "")]
        for one in alike or [one for one in own if one.words not in {column.words for column in others}]:
            shared = events.shared_ids(one, exposures, other)
            # Small whole numbers coincide by chance, so a match by values alone must be a large one.
            if alike or shared >= 0.2 * min(one.distinct, other.distinct):
                pairs.append((one, other, shared))
                break
    return [pair for pair in pairs if pair[2]] or pairs


def _widest(candidates: list[_Candidate]) -> _Candidate:
    """If whole accounts stay in one arm, they were randomized, although their users stay in one arm too."""
    first = candidates[0]
    wider = [
        one
        for one in candidates
        if one.share_in_one_arm is not None
        and _rank(one.of_arms) <= 1
        and one.of_arms.filled >= 0.9 * first.of_arms.filled
        and one.of_arms.distinct < 0.8 * first.of_arms.distinct
    ]
    return min(wider, key=lambda one: one.of_arms.distinct, default=first)


def _reason(best: _Candidate, moving_people: list[_Candidate], experiment: Column | None) -> str:
    facts = ["repeats in the events" if best.of_events.repeats else "has one row of events each"]
    facts += ["is in the exposures too"] if best.shared_ids else []
    facts += ["stays in one arm"] if best.share_in_one_arm is not None and best.is_steady else []
    sentences = [f"it {listed(facts)}"]
    if best.shared_ids == 0:
        sentences.append("But the samples of the events and the exposures have no value of it in common")
    for one in moving_people[:1] if best.is_steady else [best]:
        remedy = "If they move in a rollout, see two_arms"
        remedy += "" if experiment else "; if there are several experiments, add their column as experiment"
        share = 1 - (one.share_in_one_arm or 0)
        sentences += [f"{share:.0%} of the values of {one.of_arms.name} are in several arms", remedy]
    return ". ".join(sentences)
