"""Finds each experiment's control among its variants."""

from collections.abc import Collection, Mapping
from typing import Any

from conq_sql.errors import ConqError, listing
from conq_sql.job.macros import macros_for
from conq_sql.job.request import by_experiment
from conq_sql.tables.columns import Columns, Row
from conq_sql.tables.health import warning
from conq_sql.tables.keys import DEFAULT_EXPERIMENT

Variants = Mapping[str, Collection[str]]


def variants_of(table: Columns) -> dict[str, set[str]]:
    variants: dict[str, set[str]] = {}
    for experiment, variant in set(zip(table["experiment"], table["variant"], strict=True)):
        variants.setdefault(experiment, set()).add(variant)
    return dict(sorted(variants.items()))


def wanted_controls(control: Any, table: Columns) -> dict[str, str]:
    """The labels asked for: the argument's, or else the table's own, or else the default."""
    macros = macros_for()
    given, experiments = {}, sorted(set(table["experiment"]))
    for name, label in by_experiment(control).items():
        experiment = macros.matching_label(macros.given_label(name), experiments)
        if name != "*":
            macros.check_choice("An experiment in control", experiment, experiments)
        given[experiment] = macros.given_label(label)
    stored = dict(zip(table["experiment"], table["control"], strict=True)) if "control" in table else {}
    return {"*": macros.defaults()["control"], **({} if "*" in given else stored), **given}


def find_controls(
    variants: Variants, wanted: Mapping[str, str], judged: Collection[str]
) -> tuple[dict[str, str], list[Row]]:
    """Each experiment's control, and a warning for each that gives no comparison; an error if all do.

    Those that are `judged` on earlier days have a verdict even if a rollout has emptied their control.
    """
    controls, warnings = {}, []
    for experiment, labels in variants.items():
        control = controls[experiment] = macros_for().matching_label(
            wanted.get(experiment, wanted["*"]), labels
        )
        if control not in labels:
            detail = (
                f"the control {control!r} does not occur. The arms are {listing(sorted(labels))}. "
                "Say which is the control with control (--control)"
            )
            warnings.append(warning(experiment, "no_control", detail))
        if len(labels) == 1:
            detail = (
                f"there is only one arm, {listing(labels)}, so there is nothing to compare. Check the "
                "variant column"
            )
            warnings.append(warning(experiment, "one_arm", detail))
    if len({row["experiment"] for row in warnings} - {*judged}) == len(variants):
        row = warnings[-1]
        where = "" if row["experiment"] == DEFAULT_EXPERIMENT else f"In experiment {row['experiment']!r}, "
        raise ConqError(f"{where}{row['detail'] if where else row['detail'][0].upper() + row['detail'][1:]}.")
    return controls, warnings
