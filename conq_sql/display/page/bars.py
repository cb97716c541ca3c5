"""Where a scorecard draws its intervals. A metric's rows share one axis for each scale."""

from typing import NamedTuple

from conq_sql.display.text.scores import Score
from conq_sql.display.text.story import ScoreRow


class Bar(NamedTuple):
    """Places in percent of the width."""

    low: float
    estimate: float
    high: float
    margins: list[float]


def bars(scorecard: list[ScoreRow]) -> dict[Score, Bar]:
    groups: dict[tuple[str, str], list[Score]] = {}
    for row in scorecard:
        for score in row.scores:
            if score and score.is_tested:
                groups.setdefault((row.metric, score.scale), []).append(score)
    found = {}
    for group in groups.values():
        # Zero stands in the middle of every axis, so that the eye can run down it.
        reach = max(abs(end) for score in group for end in (*score.bounds, *score.margins)) or 1
        for score in group:
            low, estimate, high, *margins = (
                round(50 + 47 * (at / reach), 1) for at in (*score.bounds, *score.margins)
            )
            found[score] = Bar(low, estimate, high, margins)
    return found
