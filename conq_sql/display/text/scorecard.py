"""The verdicts and the key figures as plain data, as docs/reference/scorecard.schema.json describes."""

import math
from typing import Any

from conq_sql.display.text.anchors import anchor
from conq_sql.display.text.remarks import Remark, remark_list
from conq_sql.display.text.scores import Score
from conq_sql.display.text.stories import stories
from conq_sql.display.text.story import Headline, Story
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import EVERYONE
from conq_sql.tables.results import ResultTables

# A new key leaves it as it is. It rises if a key is removed or changes its meaning.
SCHEMA_VERSION = 1
_NUMBERS = (
    *("control_value", "treatment_value"),
    *(f"{scale}_diff{end}" for scale in ("abs", "pct") for end in ("", "_low", "_high")),
    "p_value",
)


def scorecard(result: ResultTables) -> list[Row]:
    """An entry for each treatment, and one for each experiment that should have results and has none."""
    found = stories(result)
    entries = [_blank(result, story.name) | _told(story, one) for story in found for one in story.headlines]
    warnings = remark_list(result.health, "warn")
    absent = {*result.without_verdict, *(one.experiment for one in warnings)}
    for name in sorted(absent - {EVERYONE, *(story.name for story in found)}):
        own = [_warning(one) for one in warnings if one.experiment in (name, EVERYONE)]
        entries.append(_blank(result, name) | {"warnings": own})
    return entries


def _blank(result: ResultTables, experiment: str) -> Row:
    return {
        "schema_version": SCHEMA_VERSION,
        "experiment": experiment,
        **dict.fromkeys(("treatment", "control", "verdict", "action")),
        "reason": result.without_verdict.get(experiment),
        **dict.fromkeys(("decided_on", "day_number", "planned_days", "control_units", "treatment_units")),
        "as_of": result.as_of or None,
        "alpha": result.alpha,
        "link": None,
        "notes": [*result.alerts, *result.assumptions],
        "warnings": [],
        "metrics": [],
    }


def _told(story: Story, headline: Headline) -> Row:
    first, treatment = story.heads[0].comparison, headline.treatment
    told = {
        "treatment": treatment,
        "control": story.control,
        **{name: int(day) for name in ("day_number", "planned_days") if (day := first.shared(name)) > 0},
        "control_units": story.arm_sizes.get(story.control),
        "treatment_units": story.arm_sizes.get(treatment),
        "as_of": story.as_of or None,
        "link": f"#{anchor(story.name)}",
        "warnings": list(map(_warning, story.warnings)),
        "metrics": list(map(_metric, story.scores_of(treatment))),
    }
    if headline.advice:
        decision = story.decisions[treatment]
        told |= {
            "verdict": decision["verdict"],
            "action": headline.advice.action,
            "reason": story.reason(treatment),
        }
        told["decided_on"] = decision["decided_on"] or None
    return told


def _warning(remark: Remark) -> Row:
    metrics = [name for name in remark.metrics if name != EVERYONE]
    return {"name": remark.measure, "metrics": metrics, "text": remark.text_in_its_experiment}


def _metric(score: Score) -> Row:
    each, row = score.finding.comparison, score.row
    return {
        "metric": each.metric,
        "statistic": "ratio" if each.is_ratio else row.get("statistic", "percentile"),
        **{name: _number(row.get(name)) for name in ("quantile", "threshold")},
        "value_unit": each.value_unit or None,
        "better": score.finding.better,
        **{name: _number(row[name]) for name in _NUMBERS},
        "sequential": bool(each.day),
        "direction": {1: "higher", -1: "lower", 0: None}[score.sign if score.is_tested else 0],
        "in_doubt": score.is_in_doubt,
        "status": row["status"],
        "rules": [
            {"role": "primary" if rule.is_primary else "guardrail", "state": state or None}
            | {"margin": rule.margin, "margin_abs": rule.margin_abs, "by": rule.by}
            for rule, state in score.rules.items()
        ],
    }


def _number(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
