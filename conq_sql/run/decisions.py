"""The rows of conq_decisions: each treatment's verdict, from all its planned looks so far."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from conq_sql.display.text.reasons import Reasons
from conq_sql.inference import verdict
from conq_sql.inference.outlook import Outlook, outlooks
from conq_sql.inference.sequential import day_alpha
from conq_sql.inference.verdict import Look
from conq_sql.run.checks import Checker
from conq_sql.run.looks import Looks
from conq_sql.tables.columns import Columns, Row, row_count, rows_where
from conq_sql.tables.plans import Schedule


def decisions(looks: Looks, experiment: str, today: Columns, days: Columns, as_of: str) -> Iterator[Row]:
    """`today` has the slices of the CDF table that a verdict reads. `days` is from `days_as_segments`."""
    rules, control = looks.rules[experiment], looks.controls[experiment]
    treatments = sorted(set(looks.treatments[experiment]) - {control})
    schedule = looks.schedules.get(experiment)
    plan = schedule if schedule and schedule.planned_days else None
    checker = partial(Checker, looks, experiment, treatments=len(treatments))
    tables = _planned_looks(plan, today, days) if plan else {None: today}
    checkers = {day: checker(tables[day], day) for day in sorted(tables, key=lambda day: day or 0)}
    latest = [*checkers.values()][-1]
    # The timeline leaves a dominant unit out only once later rows have come.
    if plan and plan.day in tables and not plan.has_later_rows:
        latest = checker(today, plan.day)
    words = Reasons(plan, len(treatments))
    for treatment in treatments:
        own = [Look(day, one.checks(treatment, latest)) for day, one in checkers.items()]
        name, decided = verdict.verdict(own, is_running=bool(plan and plan.is_running))
        is_undecided = name in ("keep_running", "inconclusive")
        ahead = _outlooks(own, plan, looks.settings.alpha, len(treatments)) if is_undecided else []
        date = schedule.date_of(decided.day or schedule.day) if schedule else as_of
        yield {
            **{"experiment": experiment, "control": control, "treatment": treatment, "verdict": name},
            "reason": words.reason(name, decided, own[-1], ahead),
            "decided_on": "" if name in ("check_health", "keep_running") else date,
            **({"day_number": plan.day, "planned_days": plan.planned_days} if plan else {}),
            "decision_rules": rules.text,
            "rule_states": " ".join(map(own[-1].state_of, rules.rules)),
        }


def _outlooks(own: list[Look], plan: Schedule | None, alpha: float, treatments: int) -> list[Outlook]:
    def alpha_on(day: int | None) -> float:
        spent = day_alpha(alpha, np.array(day), np.array(plan.planned_days)) if plan else alpha
        return verdict.alphas(float(spent), treatments, 1)[0]

    final_day = plan.planned_days if plan else None
    alphas = {look.day: alpha_on(look.day) for look in own}
    return outlooks(own, alphas, final_day if plan and plan.is_running else None, alpha_on(final_day))


def _planned_looks(plan: Schedule, today: Columns, days: Columns) -> dict[int | None, Columns]:
    numbers = days["day_number"] if row_count(days) else np.zeros(0, dtype=int)
    last = plan.planned_days or 0
    tables: dict[int | None, Columns] = {plan.day: today} if plan.day <= last else {}
    return tables | {int(day): rows_where(days, numbers == day) for day in np.unique(numbers) if day <= last}
