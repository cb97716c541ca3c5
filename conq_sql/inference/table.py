"""Builds the effects and the means, slice by slice."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from conq_sql.errors import ConqError
from conq_sql.inference import means, paper, woodruff
from conq_sql.inference.arm import Arm, Indices
from conq_sql.inference.band import Band
from conq_sql.inference.comparison import Method, Plan, compare, regression_of
from conq_sql.inference.cuped import Regression
from conq_sql.inference.segments import segments_p_values
from conq_sql.inference.slices import arm_rows, read_arms, value_kind, weight_of
from conq_sql.inference.unstratified import beside_stratified
from conq_sql.inference.worst_case import Missing
from conq_sql.tables.columns import Columns, Row
from conq_sql.tables.effects import blank_effects, row_kinds
from conq_sql.tables.groups import group_rows
from conq_sql.tables.keys import ARM_KEY, COMPARISON_KEY, OVERALL

METHODS: Mapping[str, Method] = {"conq": woodruff, "paper": paper}

Slices = dict[tuple[str, ...], dict[str, Indices]]


class Inferred(NamedTuple):
    effects: Columns
    means: Columns


def infer_slices(
    cdf: Columns,
    *,
    controls: Mapping[str, str],
    levels: Sequence[float],
    alpha: float,
    method: str,
    treatments: Mapping[str, Sequence[str]] | None = None,
    kept_ratio: Callable[[str, str, str], float] = lambda *_: np.nan,
    needs_nonzero: Container[tuple[str, ...]] = (),
    on_progress: Callable[[int, int], None] | None = None,
) -> Inferred:
    """The effects and the means of a batch of whole metrics, with `q_value` left empty.

    `controls` gives each experiment's control label. Its treatments are its other variants in `cdf`, plus
    any in `treatments`. `kept_ratio` gives that of an experiment, a metric and a variant, as in the health
    table. The experiments and metrics in `needs_nonzero` get that share even if they have no zeros.
    `on_progress` receives the slices done and the slices in all.
    """
    grid = np.asarray(levels, dtype=np.float64)
    plan = Plan(METHODS[method], grid, alpha, Band(grid))
    slices = _slices(cdf)
    treatments_of = _treatments(slices, controls, treatments or {})
    effects = blank_effects(sum(len(treatments_of[key[0]]) for key in slices) * len(grid))
    drafts: list[Row] = []
    start, all_events = 0, {}
    # Undefined and overflowing numbers are expected here; they all leave as NaN.
    with np.errstate(all="ignore"):
        for done, (key, variants) in enumerate(slices.items(), start=1):
            rows = {variant: arm_rows(cdf, numbers) for variant, numbers in variants.items()}
            arms, control = read_arms(rows), controls[key[0]]
            arm_means = {v: means.ArmMeans.of(arm, cdf, variants[v][0]) for v, arm in (arms or {}).items()}
            events = {v: np.sum(arm["events"], where=np.isfinite(arm["events"])) for v, arm in rows.items()}
            weights = {v: np.nansum(weight_of(arm)) for v, arm in rows.items()}
            if key[2] == OVERALL:
                all_events[key[:2]] = weights
            kind = value_kind(rows)
            if kind == "histogram" and method == "paper":
                raise ConqError(
                    f"Metric {key[1]!r} is a histogram, which the method 'paper' does not support. Use the "
                    "method conq."
                )
            whole = all_events.get(key[:2], {})
            parts = {variant: count / whole.get(variant, count) for variant, count in weights.items()}
            for treatment in treatments_of[key[0]]:
                missing = Missing.of(*(kept_ratio(key[0], key[1], arm) for arm in (control, treatment)))
                missing = missing.within(parts.get(control, 0), parts.get(treatment, 0))
                shared: Row = {
                    **dict(zip(COMPARISON_KEY, (*key, control, treatment), strict=True)),
                    "control_events": events.get(control, 0),
                    "treatment_events": events.get(treatment, 0),
                    "control_missing": missing.control or np.nan,
                    "treatment_missing": missing.treatment or np.nan,
                }
                if key[2] != OVERALL and whole:
                    shared |= {
                        "control_share": parts.get(control, 0),
                        "treatment_share": parts.get(treatment, 0),
                    }
                numbers, regression = _numbers(arms, control, treatment, plan, missing)
                if kind != "ratio":
                    numbers["quantile"] = grid
                    for name, values in (shared | numbers).items():
                        effects[name][start : start + len(grid)] = values
                    start += len(grid)
                pair = arm_means.get(control), arm_means.get(treatment)
                own = means.drafts(*pair, numbers, alpha, regression, key[:2] in needs_nonzero)
                drafts += [shared | draft | {"value_kind": kind} for draft in own]
            if on_progress:
                on_progress(done, len(slices))
        effects = {name: values[:start] for name, values in effects.items()}
        inferred = Inferred(*map(beside_stratified, (effects, means.means_table(drafts, alpha))))
        for table in inferred:
            for values in table.values():
                if values.dtype.kind == "f":
                    values[np.isinf(values)] = np.nan
            table["segments_p_value"] = segments_p_values(table, row_kinds(table), alpha)
    return inferred


def _numbers(
    arms: dict[str, Arm] | None, control: str, treatment: str, plan: Plan, missing: Missing
) -> tuple[Columns, Regression | str]:
    if arms is None or control not in arms or treatment not in arms:
        return {"status": np.array(["invalid_cdf" if arms is None else "missing_arm"], dtype=object)}, ""
    regression = regression_of(arms[control], arms[treatment], plan)
    if arms[control].value_kind == "ratio":
        return {}, regression
    return compare(arms[control], arms[treatment], plan, missing, regression), regression


def _slices(cdf: Columns) -> Slices:
    """Each slice's rows by variant, in the table's order: by name, with the whole population first."""
    arms = group_rows([cdf[name] for name in ARM_KEY])
    slices: Slices = {}
    for key in sorted(arms, key=lambda key: (key[:2], key[2] != OVERALL, key[2:])):
        slices.setdefault(key[:-1], {})[key[-1]] = arms[key]
    return slices


def _treatments(
    slices: Slices, controls: Mapping[str, str], known: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    variants: dict[str, set[str]] = {}
    for (experiment, *_), arms in slices.items():
        variants.setdefault(experiment, set(known.get(experiment, ()))).update(arms)
    return {experiment: sorted(found - {controls[experiment]}) for experiment, found in variants.items()}
