"""A row of the decisions in words."""

from conq_sql.display.text.values import label
from conq_sql.display.text.vocabulary import Tone
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import DEFAULT_EXPERIMENT

# Those that call for action come first.
VERDICTS: dict[str, tuple[str, Tone]] = {
    "worse": ("worse", "worse"),
    "check_health": ("check health", "unknown"),
    "better": ("better", "better"),
    "no_harm": ("no harm", "better"),
    "inconclusive": ("inconclusive", "none"),
    "keep_running": ("keep running", "none"),
}


def verdict_words(decision: Row) -> tuple[str, Tone]:
    return VERDICTS[decision["verdict"]]


def arms_title(decision: Row) -> str:
    experiment = "" if decision["experiment"] == DEFAULT_EXPERIMENT else f"{label(decision['experiment'])}: "
    return f"{experiment}{label(decision['treatment'])} vs {label(decision['control'])}"
