"""A row of the decisions in words: its verdict, and what to do."""

import datetime
from typing import NamedTuple

from conq_sql.display.text.values import counted, day_and_month, label
from conq_sql.display.text.vocabulary import Tone
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import DEFAULT_EXPERIMENT
from conq_sql.tables.results import ResultTables


class Verdict(NamedTuple):
    words: str
    tone: Tone
    action: str
    # To follow a count of treatments, as in "2 to ship".
    counted_as: str


# Those that call for action come first.
VERDICTS = {
    "worse": Verdict("worse", "worse", "Do not ship", "not to ship"),
    "check_health": Verdict("check health", "unknown", "Fix the data first", "with data to fix"),
    "better": Verdict("better", "better", "Ship", "to ship"),
    "no_harm": Verdict("no harm", "better", "Ship", "to ship"),
    "inconclusive": Verdict("inconclusive", "none", "No clear answer", "with no clear answer"),
    "keep_running": Verdict("keep running", "none", "Keep running", "to keep running"),
}
_SETTLED = ("better", "no_harm", "worse")


class Advice(NamedTuple):
    verdict: Verdict
    action: str
    # Whether the experiment may stop, where its day leaves that in question.
    timing: str


def advice_by_arm(result: ResultTables) -> dict[tuple[str, str], Advice]:
    """By experiment and treatment."""
    timeline, decisions = result.timeline_table, result.decisions
    days = zip(timeline["experiment"], timeline["day_number"].tolist(), strict=True)
    dates = dict(zip(days, timeline["day"], strict=True))
    unsettled = {row["experiment"] for row in decisions if row["verdict"] not in _SETTLED}
    return {
        (row["experiment"], row["treatment"]): Advice(
            VERDICTS[row["verdict"]],
            _action(row, dates.get((row["experiment"], row["day_number"]))),
            _timing(row, is_all_settled=row["experiment"] not in unsettled),
        )
        for row in decisions
    }


def _days_left(decision: Row) -> int:
    return int(decision["planned_days"] - decision["day_number"]) if decision["planned_days"] else 0


def _action(decision: Row, today: str | None) -> str:
    action, left = VERDICTS[decision["verdict"]].action, _days_left(decision)
    if decision["verdict"] != "keep_running":
        return action
    if not today:
        return f"{action} for {counted(left, 'more day')}"
    return (
        f"{action} until {day_and_month(datetime.date.fromisoformat(today) + datetime.timedelta(days=left))}"
    )


def _timing(decision: Row, *, is_all_settled: bool) -> str:
    left, planned = _days_left(decision), decision["planned_days"]
    if left < 0:
        return f"The verdict is that of the plan's {planned:.0f} days. The figures include later days too."
    if not left or decision["verdict"] not in _SETTLED:
        return ""
    lead = "You may end the experiment now: its" if is_all_settled else "You may act on this arm now: the"
    return f"{lead} plan allows a decision on any of its {planned:.0f} days."


def arms_title(decision: Row) -> str:
    experiment = "" if decision["experiment"] == DEFAULT_EXPERIMENT else f"{label(decision['experiment'])}: "
    return f"{experiment}{label(decision['treatment'])} vs {label(decision['control'])}"
