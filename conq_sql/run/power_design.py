"""Checks the question that a power analysis is asked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from conq_sql.errors import ConqError
from conq_sql.job.macros import Config, macros_for
from conq_sql.job.request import plain
from conq_sql.job.types import Settings
from conq_sql.tables.power import Design

_SAMPLES = (0.001, 1)


@dataclass(frozen=True)
class Question:
    design: Design
    # Empty for the usual ones.
    quantiles: tuple[float, ...]
    primary: Config | None
    # The share of the units to count; None chooses it from the size of the history.
    sample: float | None

    def design_under(self, settings: Settings) -> Design:
        """A dbt project's settings are known only once it is open."""
        power = _power(self.design.power, settings.alpha)
        return replace(self.design, power=power, alpha=settings.alpha, buckets=settings.buckets)


def checked_question(given: Config) -> Question:
    """`given` has the arguments of `power` that describe the experiment, and not the past events."""
    macros, given = macros_for(), {name: plain(value) for name, value in given.items()}
    settings = macros.resolve_settings({name: given[name] for name in ("alpha", "quantiles")})
    macros.check_range("max_days", given["max_days"], macros.limits()["planned_days"])
    if given["sequential"] not in (True, False):
        raise ConqError(f"sequential must be True or False, not {given['sequential']!r}.")
    if given["sample"] is not None:
        macros.check_range("sample", given["sample"], _SAMPLES, whole=False)
    design = Design(
        effect=_effect(given["effect"]),
        power=_power(given["power"], settings.alpha),
        alpha=settings.alpha,
        split=_split(given["split"], given["control"], settings.control),
        traffic=_traffic(given["traffic"]),
        sequential=bool(given["sequential"]),
        max_days=int(given["max_days"]),
        buckets=settings.buckets,
    )
    quantiles = () if given["quantiles"] is None else settings.quantiles
    return Question(design, quantiles, given["primary"], given["sample"])


def _number(name: str, value: Any, example: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ConqError(f"{name} must be a number, {example}, not {value!r}.")
    return float(value)


def _effect(given: Any) -> float | None:
    if given is None:
        return None
    effect = _number("effect", given, "such as 3 for 3%")
    if effect == 0:
        raise ConqError(
            "No experiment can detect an effect of 0%. Give the smallest change that would matter, "
            "such as 3 for 3%."
        )
    if effect <= -100:
        raise ConqError(f"An effect of {effect:g}% is impossible, as a value cannot fall by 100% or more.")
    return effect


def _power(given: Any, alpha: float) -> float:
    power = _number("power", given, "such as 0.8")
    if power >= 1:
        raise ConqError(
            f"power is the chance of finding the effect, and no experiment is certain to, so it cannot be "
            f"{power:g}. Give a fraction below 1, such as {_as_a_fraction(power, 0.8)}."
        )
    if power <= alpha:
        raise ConqError(
            f"power is the chance of finding the effect, so it must be above alpha, {alpha:g}, which is the "
            f"chance of a finding without any effect. It cannot be {power:g}; the usual power is 0.8."
        )
    return power


def _traffic(given: Any) -> float:
    traffic = _number("traffic", given, "such as 0.1 for 10%")
    if not 0 < traffic <= 1:
        raise ConqError(
            f"traffic is the share of the units that are enrolled, so it cannot be {traffic:g}. Give a "
            f"fraction above 0 and up to 1, such as {_as_a_fraction(traffic, 0.1)}."
        )
    return traffic


def _as_a_fraction(percentage: float, usual: float) -> str:
    fraction = percentage / 100 if 2 <= percentage < 100 else usual
    return f"{fraction:g} for {100 * fraction:g}%"


def _split(given: Any, control: Any, usual_control: str) -> dict[str, float]:
    """The control comes first. It is the first arm, unless one is named or has the usual name."""
    macros = macros_for()
    if given is None:
        if control is not None:
            raise ConqError("control names an arm of the split, but no split is given. Give split too.")
        return {usual_control: 0.5, "treatment": 0.5}
    if not isinstance(given, Mapping) or len(given) < 2:
        raise ConqError("split must give each arm's share, as in {'control': 95, 'treatment': 5}.")
    shares = {macros.given_label(arm): plain(share) for arm, share in given.items()}
    for arm, share in shares.items():
        macros.check_range(f"The share of {arm!r} in split", share, (0.000001, 1000000), whole=False)
    name = macros.matching_label(usual_control if control is None else macros.given_label(control), shares)
    if control is not None:
        macros.check_choice("control", name, list(shares))
    return {arm: shares[arm] / sum(shares.values()) for arm in sorted(shares, key=lambda arm: arm != name)}
