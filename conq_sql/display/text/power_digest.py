"""What to show of a power analysis: the answer, the tables behind it, and the plan to paste."""

import math
from collections.abc import Iterator, Sequence

from conq_sql.display.text.blocks import Block, plain
from conq_sql.display.text.finding import Phrase
from conq_sql.display.text.power_words import answer, obstacle, target_name, written_value
from conq_sql.display.text.remarks import remarks
from conq_sql.display.text.values import WITHHELD, about, counted, label, printable, sentence, size
from conq_sql.display.text.yaml_text import yaml_text
from conq_sql.tables.power import Curve, Need, PowerTables

_FIRST_DAYS = (1, 2, 3, 5)
_MOST_ROWS = 12
# More columns than these do not fit in a terminal.
_MOST_COLUMNS = 5


def power_digest(result: PowerTables, *, all_days: bool = False) -> list[Block]:
    return [*findings(result, all_days=all_days), *closing(result)]


def findings(result: PowerTables, *, all_days: bool = False) -> Iterator[Block]:
    first, *others = answer(result)
    yield Block(finding=plain(first), sentences=tuple(others), notes=(assumptions(result),))
    for metric in result.metrics:
        curves = [one for one in result.curves if one.target.metric == metric]
        needs = [one for one in result.target_needs if one.target.metric == metric]
        statuses = {one.target: one.status for one in curves} | {one.target: one.status for one in needs}
        obstacles = tuple(
            obstacle(result, one, statuses[one.target])
            for one in curves
            if statuses[one.target] not in ("ok", "out_of_reach", "too_little_history")
            and one.target != result.primary
        )
        if needs:
            heading = f"{label(metric)}: what it takes to detect {result.design.effect:g}%"
            yield Block(heading, rows=tuple(_need_cells(result, one) for one in needs), notes=obstacles)
        measured = [one for one in curves if any(map(math.isfinite, one.mde_pct))]
        for start in range(0, len(measured), _MOST_COLUMNS):
            yield _by_day(result, measured[start : start + _MOST_COLUMNS], all_days)
        if obstacles and not needs:
            yield Block(notes=obstacles, is_attached=bool(measured))


def history_block(result: PowerTables) -> Block:
    """Which events the answer rests on, and which were left out."""
    notes = result.notes + remarks(result.health, "note")
    return Block(warnings=tuple(remarks(result.health, "warn")), notes=tuple(map(printable, notes)))


def closing(result: PowerTables) -> Iterator[Block]:
    yield history_block(result)
    need = next((one for one in result.target_needs if one.target == result.primary), None)
    if need and need.days and result.plan:
        lines = _configuration(result, result.plan.days or need.days)
        yield Block("The plan", sentences=(_before_the_plan(result, need.days),), code=lines)


def assumptions(result: PowerTables) -> str:
    design = result.design
    parts = [f"{design.power * 100:g}% power", f"alpha {design.alpha:g}"]
    if design.is_even:
        parts.append(f"{len(design.split)} even arms")
    else:
        parts.append("a split of " + "/".join(f"{100 * share:.3g}" for share in design.split.values()))
    parts.append("all of the traffic" if design.traffic == 1 else f"{design.traffic * 100:g}% of the traffic")
    parts += ["CUPED"] if result.adjusted else []
    reading = "a look every day" if design.sequential else "one look at the end"
    return f"This assumes {', '.join(parts)} and {reading}."


def _need_cells(result: PowerTables, need: Need) -> dict[str, Phrase]:
    texts = {
        "Statistic": target_name(need.target),
        "Value": written_value(result, need.target, need.value),
        "Days": str(
            need.days or (f"over {result.design.max_days}" if need.status == "out_of_reach" else WITHHELD)
        ),
        sentence(f"{result.noun}s"): about(need.units) if need.days else WITHHELD,
    }
    cells = {heading: plain(text) for heading, text in texts.items()}
    if need.status == "ok":
        return cells | {"Status": plain("extrapolated" if need.extrapolated else "")}
    return cells | {"Status": [(need.status.replace("_", " "), "unknown")]}


def _by_day(result: PowerTables, curves: Sequence[Curve], all_days: bool) -> Block:
    first = curves[0]
    rows = []
    for day in range(1, len(first.units) + 1) if all_days else _key_days(result, first):
        texts = {"Days": str(day), sentence(f"{result.noun}s"): about(first.units[day - 1])}
        cells = {heading: plain(text) for heading, text in texts.items()}
        for one in curves:
            found = one.mde_pct[day - 1]
            cells[target_name(one.target)] = [
                (size(found), "better" if found <= result.design.size else "none")
            ]
        rows.append(cells | {"Status": plain("extrapolated" if day > first.known_days else "")})
    has_gaps = any(phrase[0][0] == WITHHELD for row in rows for phrase in row.values())
    return Block(
        f"{label(first.target.metric)}: minimum detectable effect by day",
        rows=tuple(rows),
        notes=(f"{WITHHELD}: the smallest arm is too small for an interval.",) if has_gaps else (),
    )


def _key_days(result: PowerTables, curve: Curve) -> list[int]:
    last = len(curve.units)
    weeks = range(7, last + 1, 7 * -(-last // (7 * _MOST_ROWS)))
    needed = [one.days for one in result.target_needs if one.target == result.primary]
    days = {*_FIRST_DAYS, *weeks, *needed, result.planned_days, curve.known_days, last}
    return sorted(day for day in days if day and day <= last)


def _before_the_plan(result: PowerTables, days: int) -> str:
    assert result.plan is not None
    safe = "planned_days makes it safe to read the experiment every day"
    paste, wanted = "Paste this into the experiment's configuration:", f"{result.design.power * 100:g}%"
    if result.plan.days == days:
        return f"{safe}. {paste}"
    left = f"{result.plan.power_if_unchanged:.0%}"
    cost = f"{safe}, and that costs some power: planned_days: {days} has about {left}"
    if result.plan.days:
        return f"{cost}, and it takes {counted(result.plan.days, 'day')} to keep {wanted}. {paste}"
    return (
        f"{cost}, and no length that was tried keeps {wanted}. To keep it, set no planned_days, and look "
        f"only once, after day {days}. To read it daily with less power, use this:"
    )


def _configuration(result: PowerTables, days: int) -> tuple[str, ...]:
    keys = ", ".join(
        f"{name}: {_yaml(value)}" for name, value in result.primary.key.items() if value is not None
    )
    lines = [f"primary: {{{keys}}}"]
    if not result.design.is_even:
        shares = ", ".join(f"{_yaml(arm)}: {100 * share:.6g}" for arm, share in result.design.split.items())
        lines.append(f"split: {{{shares}}}")
    return (*lines, f"planned_days: {days}")


def _yaml(value: str | float) -> str:
    return yaml_text(value) if isinstance(value, str) else f"{value:.12f}".rstrip("0").rstrip(".")
