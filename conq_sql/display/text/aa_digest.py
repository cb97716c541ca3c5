"""What to show of an A/A check at a glance."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from conq_sql.display.text.blocks import Block
from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.gain import gain_words
from conq_sql.display.text.statistics import Statistic, is_ratio
from conq_sql.display.text.values import WITHHELD, amount, label, level_name, sentence
from conq_sql.inference import STATUSES
from conq_sql.inference.false_positives import POWER
from conq_sql.tables.columns import Row
from conq_sql.tables.groups import group_rows
from conq_sql.tables.keys import AA_SLICE_KEY, OVERALL
from conq_sql.tables.results import AATables

_KEY_LEVELS = (0.2, 0.5, 0.75, 0.9, 0.95, 0.99)
_FEW_LEVELS = 10


def aa_digest(result: AATables, *, all_levels: bool = False) -> Iterator[Block]:
    rows, statuses = result.to_dicts(), set()
    means: dict[tuple[str, ...], list[Row]] = {}
    for row in result.means:
        means.setdefault(tuple(row[name] for name in AA_SLICE_KEY), []).append(row)
    groups = group_rows([result.rates[name] for name in AA_SLICE_KEY]) if rows else {}
    # A ratio is among the means alone.
    for key in dict.fromkeys([*means, *groups]):
        levels = [rows[number] for number in groups.get(key, ())]
        shown = levels if all_levels or len(levels) <= _FEW_LEVELS else _key_levels(levels)
        own_means = means.get(key, [])
        # Quantiles that are all zero say nothing.
        shown = [row for row in shown if all_levels or row["value"] != 0 or not own_means] + own_means
        statuses |= {row["status"] for row in shown}
        marked = any(row["status"] != "ok" for row in shown)
        table = tuple(_cells(row, marked) for row in shown)
        yield Block(
            _title([*levels, *own_means][0]),
            _finding(levels + own_means, result.alpha),
            rows=table,
            notes=_whole_curve(levels) + _gain(shown),
        )
    notes = [
        "Each rate is given with one standard error.",
        f"Detectable: the change at one percentile that a test of this size finds {POWER:.0%} of the time.",
        *(f"{name}: {meaning}" for name, meaning in STATUSES.items() if name in statuses - {"ok"}),
    ]
    yield Block(notes=tuple(notes))


def _key_levels(levels: list[Row]) -> list[Row]:
    """The levels nearest the usual ones, and the worst."""
    quantiles = np.array([row["quantile"] for row in levels])
    chosen = {int(np.abs(quantiles - level).argmin()) for level in _KEY_LEVELS}
    if too_high := [index for index, row in enumerate(levels) if row["verdict"] == "too_high"]:
        chosen.add(max(too_high, key=lambda index: levels[index]["false_positive_rate"]))
    return [levels[index] for index in sorted(chosen)]


def _title(row: Row) -> str:
    segment = "" if row["dimension"] == OVERALL else f", {label(row['dimension'])} = {label(row['segment'])}"
    return f"{label(row['metric'])}{segment}: {row['splits']:,} random splits"


def _finding(levels: list[Row], alpha: float) -> Phrase:
    verdicts, expected = [row["verdict"] for row in levels], f"{alpha * 100:g}%"
    if "too_high" in verdicts:
        where = f"{verdicts.count('too_high')} of {len(levels)} percentiles and means"
        where = "the ratio" if is_ratio(levels[0]) else where
        return [(f"False positives are well above {expected} at {where}; distrust p-values there.", "worse")]
    if "ok" not in verdicts:
        return [("There is too little data to give intervals.", "unknown")]
    untested = f" {verdicts.count('untested')} of {len(levels)} had too little data."
    subject = "The ratio does not have" if is_ratio(levels[0]) else "No percentile has"
    text = f"{subject} clearly more false positives than the {expected} expected."
    return [(text + (untested if "untested" in verdicts else ""), "none")]


def _cells(row: Row, marked: bool) -> dict[str, Phrase]:
    numbers = {name: math.nan if value is None else value for name, value in row.items()}
    percent = amount(numbers["detectable_pct"], digits=2)
    statistic = Statistic(row) if "statistic" in row else None
    write = statistic.written if statistic and statistic.is_share else partial(amount, digits=2)
    texts = {
        "Statistic": statistic.name if statistic else level_name(row["quantile"]),
        "Value": statistic.written(numbers["value"])
        if statistic and statistic.is_share
        else amount(numbers["value"]),
        "False positives": _rate(row["false_positive_rate"], row["false_positive_se"]),
        "Detectable": write(numbers["detectable_abs"]),
        "In percent": percent if percent == WITHHELD else f"{percent}%",
    }
    cells: dict[str, Phrase] = {heading: [(text, "none")] for heading, text in texts.items()}
    if row["verdict"] == "too_high":
        cells["False positives"] = [(f"high: {texts['False positives']}", "worse")]
    if marked:
        cells["Status"] = [] if row["status"] == "ok" else [(row["status"], "unknown")]
    return cells


def _whole_curve(levels: list[Row]) -> tuple[str, ...]:
    if len(levels) < 2 or levels[0]["curve_false_positive_rate"] is None:
        return ()
    rate, se = levels[0]["curve_false_positive_rate"], levels[0]["curve_false_positive_se"]
    return (
        f"The band over all {len(levels)} percentiles found a difference in {_rate(rate, se)} of splits.",
    )


def _gain(rows: list[Row]) -> tuple[str, ...]:
    reductions = {
        f"for the {Statistic(row).noun}" if "statistic" in row else f"at {level_name(row['quantile'])}": part
        for row in rows
        if (part := row["variance_reduction"]) is not None
    }
    words = gain_words(rows[0]["cuped_status"], reductions)
    return (f"{sentence(words)}.",) if words else ()


def _rate(rate: float | None, se: float) -> str:
    return WITHHELD if rate is None else f"{rate:.1%} \N{PLUS-MINUS SIGN} {se:.1%}"
