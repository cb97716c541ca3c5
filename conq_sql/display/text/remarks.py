"""The rows of the health table as sentences."""

from collections.abc import Iterable

from conq_sql.display.text.values import sentence
from conq_sql.job.macros import macros_for
from conq_sql.tables.columns import Row
from conq_sql.tables.keys import DEFAULT_EXPERIMENT, EVERYONE


def remarks(health: Iterable[Row], status: str) -> list[str]:
    """One sentence for each finding that has this status. Metrics with the same finding share it."""
    groups: dict[tuple[str, str, str], list[Row]] = {}
    for row in health:
        if row["status"] == status:
            groups.setdefault((row["experiment"], row["metric"], row["measure"]), []).append(row)
    metrics: dict[tuple[str, str], list[str]] = {}
    for (experiment, metric, _), rows in groups.items():
        metrics.setdefault((experiment, _finding(rows)), []).append(metric)
    return [_placed(experiment, names, finding) for (experiment, finding), names in metrics.items()]


def _placed(experiment: str, metrics: list[str], finding: str) -> str:
    places = ["" if experiment == DEFAULT_EXPERIMENT else experiment, ", ".join(metrics)]
    place = " / ".join(name for name in places if name not in ("", EVERYONE))
    return f"{place}: {finding}." if place else f"{sentence(finding)}."


def _finding(rows: list[Row]) -> str:
    name, amount, detail = (rows[0][column] for column in ("measure", "amount", "detail"))
    if amount is None:
        return str(detail)
    total = sum(row["amount"] for row in rows)
    measure = macros_for().health_measures().get(name)
    p_value = name == "sample_ratio_p_value" and (f"p = {amount:.2g}" if amount > 1e-6 else "p < 0.000001")
    if measure is None or measure.detail != detail:
        # Another version of the package wrote the table, so its own words stand.
        return f"{detail} ({p_value})" if p_value else f"{total:,.0f} {detail}"
    if p_value:
        finding = f"{measure.finding} ({p_value})"
    else:
        noun = measure.counts and f"{measure.counts}{'' if total == 1 else 's'} "
        finding = f"{total:,.0f} {noun}{measure.finding}{_by_arm(rows)}"
    return f"{finding}. {measure.advice}" if measure.advice else finding


def _by_arm(rows: list[Row]) -> str:
    """How a count falls over the arms, since a loss on one side only is what biases a result."""
    parts = []
    for row in rows:
        share = row["fraction"]
        size = "" if not share else "under 0.1%" if share < 0.001 else f"{share:.1%}"
        arm = "" if row["variant"] == EVERYONE else f"{'of' if size else 'in'} {row['variant']!r}"
        parts.append(f"{size} {arm}".strip())
    return f" ({', '.join(filter(None, parts))})" if any(parts) else ""
