"""Puts the findings about the events and the exposures together as conq's vars."""

from collections import Counter
from dataclasses import dataclass

from conq_sql.project.proposal.arms import experiment_keys, exposure_rows, find_experiment, find_variant
from conq_sql.project.proposal.choice import Choice, Keys, names_of
from conq_sql.project.proposal.columns import Column
from conq_sql.project.proposal.metrics import find_measures, numbers_as_text, segment_keys
from conq_sql.project.proposal.names import says_control
from conq_sql.project.proposal.survey import SAMPLE_ROWS, Survey
from conq_sql.project.proposal.times import is_a_date, time_keys
from conq_sql.project.proposal.units import find_unit

_ADD_EXPOSURES = "If another table has the arms, give that as --exposures."


@dataclass(frozen=True)
class Proposal:
    # What was looked at.
    basis: str
    exposures: Keys
    metrics: list[Keys]
    # By name, where "*" stands for all.
    experiments: dict[str, Keys]
    notes: list[str]


def propose(events: Survey, exposures: Survey | None) -> Proposal:
    surveys = [events, *([exposures] if exposures and exposures.spec != events.spec else [])]
    # A tracker keeps its exposures among its other events.
    exposures = exposure_rows(surveys[-1]) or exposures
    with_arms = exposures or events
    variant = find_variant(with_arms, "" if exposures else _ADD_EXPOSURES)
    experiment = find_experiment(with_arms, variant.column)
    of_experiment = experiment.column if experiment else None
    unit, exposed_unit = find_unit(events, exposures, of_experiment, variant.column)
    arm_keys = ({"experiment": experiment} if experiment else {}) | {"variant": variant}

    shared = _table_keys(events) | {"unit": unit} | ({} if exposures else arm_keys) | time_keys(events)
    of_exposures = _exposure_keys(exposures, {"unit": exposed_unit} | arm_keys) if exposures else {}
    metrics, notes = _metrics(events, shared, of_exposures)

    arms = with_arms.arms(of_experiment, variant.column, exposed_unit.column) if variant.column else {}
    experiments = _experiments(
        {name: experiment_keys(units) for name, units in arms.items()}, bool(experiment)
    )
    if _is_date_against_time(_column(shared, "time"), _column(of_exposures, "time")):
        words = "The events have only a date, so the whole day of a unit's exposure counts."
        experiments.setdefault("*", {})["match_by_day"] = Choice(True, words)
    for survey, keys in [(events, shared), *([(exposures, of_exposures)] if exposures else [])]:
        if "time" not in keys:
            notes.append(f"No time was found in {survey.label}. Daily looks and CUPED need one, as time.")
    for survey in surveys:
        if nested := names_of(survey.unread_columns):
            notes.append(
                f"conq init could not look inside these columns of {survey.label}: {nested}. "
                "SQL in brackets can stand for any column; see conq's docs/guides/trackers.md."
            )
    return Proposal(" and ".join(map(_looked_at, surveys)), of_exposures, metrics, experiments, notes)


def _looked_at(survey: Survey) -> str:
    return f"{'the first' if survey.rows == SAMPLE_ROWS else 'the'} {survey.rows:,} rows of {survey.label}"


def _table_keys(survey: Survey) -> Keys:
    return {key: Choice(value) for key, value in survey.spec.items()}


def _exposure_keys(exposures: Survey, found: Keys) -> Keys:
    keys = _table_keys(exposures)
    if exposures.where:
        keys["where"] = Choice(exposures.where, "Guess: these events are the exposures.")
    keys |= found | time_keys(exposures)
    return keys | segment_keys(exposures, _used(keys))


def _metrics(events: Survey, shared: Keys, of_exposures: Keys) -> tuple[list[Keys], list[str]]:
    used = _used(shared) | _used(of_exposures)
    measures, others = find_measures(events, used)
    by = segment_keys(events, used)
    metrics = []
    for measure in measures:
        own = measure.keys()
        # A unit's total would count as zero in each segment that it has no events in.
        metrics.append({"name": Choice(measure.name)} | shared | own | ({} if "per_unit" in own else by))
    if not metrics:
        count = Choice("count", "Guess: no column holds a measurement, so this counts each unit's events.")
        metrics.append({"name": Choice("events_per_unit")} | shared | {"per_unit": count})
    notes = []
    if others:
        found = names_of((one.column.name if not one.where else one.name for one in others), most=20)
        notes.append(f"These could be metrics too: {found}.")
    if texts := names_of(numbers_as_text(events)):
        notes.append(f"These seem to be numbers stored as text: {texts}. Cast one in a metric's expression.")
    return metrics, notes


def _experiments(found: dict[str, Keys], has_names: bool) -> dict[str, Keys]:
    """The commonest control is given once, so that it also holds for experiments that the sample lacks."""
    if len(found) == 1 and not has_names:
        return {"*": next(iter(found.values()))}
    controls = {name: keys["control"] for name, keys in found.items() if not keys["control"].is_open}
    if not controls:
        return found
    [(usual, _)] = Counter(str(one.value) for one in controls.values()).most_common(1)
    alike = [name for name, one in controls.items() if one.value == usual]
    comment = f"{'The' if says_control(usual) else 'Guess: the'} control of {names_of(alike)}."
    own = {
        name: {key: one for key, one in keys.items() if key != "control" or name not in alike}
        for name, keys in found.items()
    }
    for_all = {"control": Choice(usual, comment) if alike[1:] else controls[alike[0]]}
    return {"*": for_all} | {name: keys for name, keys in own.items() if keys}


def _used(keys: Keys) -> set[str]:
    """The columns that some keys already give a role."""
    by = keys["by"].value if "by" in keys else []
    return {one.column.key for one in keys.values() if one.column} | set(by if isinstance(by, list) else [])


def _column(keys: Keys, key: str) -> Column | None:
    return keys[key].column if key in keys else None


def _is_date_against_time(of_events: Column | None, of_exposures: Column | None) -> bool:
    return bool(of_events and of_exposures and is_a_date(of_events) and not is_a_date(of_exposures))
