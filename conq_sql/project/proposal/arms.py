"""Finds the rows of exposures, the columns of the arm and the experiment, and each control."""

from collections.abc import Mapping

from conq_sql.job.macros import macros_for
from conq_sql.project.proposal import names
from conq_sql.project.proposal.choice import Choice, Keys, cannot_tell, guess, names_of
from conq_sql.project.proposal.columns import Column, words_of
from conq_sql.project.proposal.survey import Survey

# A column of arms may hold the labels of many experiments.
_MOST_ARM_LABELS = 1_000
# Where its name does not tell, only a column of so few labels is searched for a control's.
_FEW_LABELS, _MOST_SEARCHED = 10, 12
# Arms whose shares differ by more than this many standard errors were not split evenly.
_UNEVEN = 5


def event_name_columns(survey: Survey) -> list[Column]:
    """The columns that tell the kinds of event apart, as in a tracker's one table of everything."""
    return [
        column
        for column in survey.columns
        if column.kind == "text"
        and names.EVENT_NAME.search(column.words)
        and (column.distinct > 1 or column.filled < survey.rows)
    ]


def exposure_rows(survey: Survey) -> Survey | None:
    """The rows whose event's name says that they are exposures, if they have an arm."""
    for column in event_name_columns(survey):
        labels = [one for one in survey.filled_by_label(column) if names.EXPOSURE_EVENT.search(words_of(one))]
        if labels and find_variant(narrowed := survey.only(column, sorted(labels))).column:
            return narrowed
    return None


def find_variant(survey: Survey, advice: str = "") -> Choice:
    labels = [
        column
        for column in survey.columns
        if column.kind in ("text", "number", "boolean")
        and column.distinct <= _MOST_ARM_LABELS
        and not names.EXPERIMENT.search(column.words)
    ]
    named = [column for column in labels if names.VARIANT.search(column.words)]
    few = sorted(
        (column for column in labels if 2 <= column.distinct <= _FEW_LABELS and column not in named),
        key=lambda column: not names.MAYBE_VARIANT.search(column.words),
    )
    if len(named) == 1 and named[0].distinct > 1:
        is_plain = named[0].words in ("variant", "variation", "arm")
        return Choice(named[0].key, column=named[0]) if is_plain else guess(named[0], "from its name")
    # A product can have variants too, so the labels decide among several.
    for column in [one for one in (*named, *few) if one.kind == "text"][:_MOST_SEARCHED]:
        if control := next(filter(names.says_control, survey.filled_by_label(column)), None):
            return guess(column, f"it has the label {control}", (one for one in named if one != column))
    hinted = named or [column for column in few if names.MAYBE_VARIANT.search(column.words)]
    if len(hinted) == 1 and "version" not in hinted[0].words:
        return guess(hinted[0], "from its name")
    return cannot_tell([*named, *few], advice)


def find_experiment(survey: Survey, variant: Column | None) -> Choice | None:
    is_structured_event = variant is not None and variant.words == "se_property"
    found = [
        column
        for column in survey.columns
        if column.kind in ("text", "number")
        and column != variant
        and (names.TRACKER_EXPERIMENT if is_structured_event else names.EXPERIMENT).search(column.words)
    ]
    if not found:
        return None
    # A name reads better in the results than a number.
    first, *others = sorted(found, key=lambda one: ("experiment" not in one.words, one.kind != "text"))
    is_plain = first.words.startswith("experiment") and not others
    return Choice(first.key, column=first) if is_plain else guess(first, "from its name", others)


def experiment_keys(arms: Mapping[str, int]) -> Keys:
    """The control of an experiment with these units in each arm, and a reminder of any uneven split."""
    control = names.control_among(arms)
    if control is None:
        keys = {"control": cannot_tell(arms)}
    else:
        opening = "The arms are" if names.says_control(control) else "Guess: the arms are"
        found = f"{opening} {names_of(arms)}." if len(arms) > 1 else "The sample has no other arm."
        keys = {"control": Choice(control, found)}
    units = sum(arms.values())
    even = units / len(arms)
    if len(arms) <= macros_for().limits()["variants"] and any(
        abs(count - even) > max(_UNEVEN * even**0.5, 0.05 * even) for count in arms.values()
    ):
        # Taking the split from the data would hide a sample ratio mismatch.
        shares = {arm: max(round(100 * count / units), 1) for arm, count in arms.items()}
        words = "The sample is this uneven. Give the planned split, or conq warns of a sample ratio mismatch."
        keys["split"] = Choice(shares, words, is_optional=True)
    return keys
