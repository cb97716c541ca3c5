"""Why an experiment with a primary or guardrails has no verdict. A gate must not pass for lack of one."""

from collections.abc import Collection

from conq_sql.display.text.values import sentence
from conq_sql.run.looks import Looks
from conq_sql.tables.columns import Columns, Row, row_count


def why_no_verdict(looks: Looks, experiment: str, days: Columns) -> str | None:
    """None if it can have one. `days` is from `days_as_segments`, or is empty."""
    plan, opening = looks.schedules.get(experiment), f"Experiment {experiment!r} has no verdict"
    if plan and plan.planned_days and plan.is_past:
        if not row_count(days):
            return (
                f"{opening} here: this CDF table was made after the experiment's planned days, and no "
                "timeline gives the result on one of those days. Give conq_timeline_cdf as timeline_cdf "
                "(--timeline-cdf), or check start."
            )
        if days["day_number"].min() > plan.planned_days:
            return (
                f"{opening}: no events were counted on its planned days, from {plan.first_day} to "
                f"{plan.date_of(plan.planned_days)}. Set start to the day on which it began."
            )
    if not set(looks.treatments[experiment]) - {looks.controls[experiment]}:
        days_meant = " on its planned days" if plan and plan.planned_days else ""
        return f"{opening}: the control is its only arm{days_meant}. Check the variant column."
    return None


def without_results(health: list[Row], with_results: Collection[str]) -> dict[str, str]:
    """The reasons of the experiments that the CDF table lacks. The rules of a stopped one are not known."""
    return {
        row["experiment"]: f"Experiment {row['experiment']!r}: {sentence(row['detail'])}."
        for row in health
        if row["measure"] in ("no_verdict", "stopped_experiment") and row["experiment"] not in with_results
    }
