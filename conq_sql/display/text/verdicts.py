"""A row of the decisions in words: its verdict, and what to do."""

import datetime
from typing import NamedTuple

from conq_sql.display.text.values import counted, date_words, label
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


class Advice(NamedTuple):
    verdict: Verdict
    action: str
    # Whether the experiment may stop, where its day leaves that in question.
    timing: str


def advice(decision: Row, dates: dict[tuple[str, float], str]) -> Advice:
    """`dates` is from `dates_of_days`."""
    name, day, planned = decision["verdict"], decision["day_number"] or 0, decision["planned_days"] or 0
    verdict, left = VERDICTS[name], int(planned - day)
    action, timing = verdict.action, ""
    if name == "keep_running":
        action += f" for {counted(left, 'more day')}"
        if today := dates.get((decision["experiment"], day)):
            last_day = datetime.date.fromisoformat(today) + datetime.timedelta(days=left)
            action = f"{verdict.action} until {date_words(str(last_day), with_year=False)}"
    elif left > 0 and name in ("better", "no_harm", "worse"):
        timing = (
            f"You may end the experiment now: its plan allows a decision on any of its {planned:.0f} days."
        )
    elif left < 0:
        timing = (
            f"The verdict is that of the plan's {planned:.0f} days. The figures include the later days too."
        )
    return Advice(verdict, action, timing)


def dates_of_days(result: ResultTables) -> dict[tuple[str, float], str]:
    """By experiment and the number of the day."""
    table = result.timeline_table
    return dict(
        zip(zip(table["experiment"], table["day_number"].tolist(), strict=True), table["day"], strict=True)
    )


def arms_title(decision: Row) -> str:
    experiment = "" if decision["experiment"] == DEFAULT_EXPERIMENT else f"{label(decision['experiment'])}: "
    return f"{experiment}{label(decision['treatment'])} vs {label(decision['control'])}"
