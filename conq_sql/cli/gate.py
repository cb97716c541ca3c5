"""The release gate: the exit code that the verdicts give, and why."""

from conq_sql.display.text.reasons import first_sentence
from conq_sql.display.text.verdicts import VERDICTS, arms_title
from conq_sql.tables.columns import Row

# Each failing verdict, with its exit code and what to do. The first that any treatment has sets the code.
_FAILURES = {
    "worse": (1, "so do not release it"),
    "check_health": (3, "so check the data before you release it"),
}
_UNDECIDED = {
    "inconclusive": (4, "so test again with more units or events before you release it"),
    "keep_running": (4, "so let it run before you release it"),
}


def failures(decisions: list[Row], *, is_strict: bool) -> list[tuple[int, str]]:
    """An exit code and a sentence for each treatment that does not pass, the gravest first."""
    return [
        (
            code,
            f"{arms_title(row)} is '{VERDICTS[verdict].words}', {action}: {_first_sentence(row['reason'])}",
        )
        for verdict, (code, action) in (_FAILURES | _UNDECIDED if is_strict else _FAILURES).items()
        for row in decisions
        if row["verdict"] == verdict
    ]


def _first_sentence(reason: str) -> str:
    text = first_sentence(reason)
    return text[:1].lower() + text[1:]
