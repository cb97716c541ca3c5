"""The rows of the health table as sentences."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from conq_sql.display.text.values import printable, sentence
from conq_sql.display.text.vocabulary import UNIT, with_noun
from conq_sql.job.macros import macros_for
from conq_sql.tables.columns import Row
from conq_sql.tables.gaps import LOST_VALUES
from conq_sql.tables.health import unit_nouns
from conq_sql.tables.keys import DEFAULT_EXPERIMENT, EVERYONE

# Their words quote an error, which may hold a user's names.
_QUOTING = ("failed_metric", "stopped_experiment")


@dataclass(frozen=True)
class Remark:
    """One finding of a health check. Metrics with the same finding share it."""

    measure: str
    experiment: str
    metrics: tuple[str, ...]
    arms: frozenset[str]
    finding: str

    @property
    def text(self) -> str:
        return self._placed("" if self.experiment == DEFAULT_EXPERIMENT else self.experiment)

    @property
    def text_in_its_experiment(self) -> str:
        return self._placed("")

    def concerns(self, experiment: str, metric: str, *arms: str) -> bool:
        is_of_the_metric = not {metric, EVERYONE}.isdisjoint(self.metrics)
        return (
            self.experiment in (experiment, EVERYONE)
            and is_of_the_metric
            and bool({*arms, EVERYONE} & self.arms)
        )

    def _placed(self, experiment: str) -> str:
        place = " / ".join(
            name for name in (experiment, ", ".join(self.metrics)) if name not in ("", EVERYONE)
        )
        return f"{place}: {self.finding}." if place else f"{sentence(self.finding)}."


def remark_list(
    health: Iterable[Row], status: str, is_chosen: Callable[[Row], bool] = lambda _: True
) -> list[Remark]:
    health = list(health)
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in health:
        if row["status"] == status and is_chosen(row):
            key = row["experiment"], row["metric"], row["measure"], row["detail"]
            groups.setdefault(key, []).append(row)
    nouns = unit_nouns(health)
    usual_noun = next(iter(nouns.values())) if len(set(nouns.values())) == 1 else UNIT
    unequal = {
        (row["experiment"], row["metric"])
        for row in health
        if (row["measure"], row["status"]) == ("unequal_loss", "warn")
    }
    alike: dict[tuple[str, str, str], list[Row]] = {}
    for (experiment, metric, measure, _), rows in groups.items():
        # That warning has the share of these rows, on another base.
        if measure in (*LOST_VALUES, "filtered_out") and (experiment, metric) in unequal:
            rows = [row | {"fraction": None} for row in rows]
        finding = _finding(rows, nouns.get(experiment, usual_noun if experiment == EVERYONE else UNIT))
        alike.setdefault((measure, experiment, finding), []).extend(rows)
    return [
        Remark(
            measure,
            experiment,
            tuple(dict.fromkeys(row["metric"] for row in rows)),
            frozenset(row["variant"] for row in rows),
            finding,
        )
        for (measure, experiment, finding), rows in alike.items()
    ]


def remarks(
    health: Iterable[Row], status: str, is_chosen: Callable[[Row], bool] = lambda _: True
) -> list[str]:
    """One sentence for each finding that has this status."""
    return [one.text for one in remark_list(health, status, is_chosen)]


def warning_lines(health: Iterable[Row], most: int = 20) -> list[str]:
    return [f"Warning: {printable(text)}" for text in at_most(remarks(health, "warn"), most)]


def at_most(texts: list[str], most: int = 20) -> tuple[str, ...]:
    rest = [f"{len(texts) - most:,} more are in the health table and the report."] if texts[most:] else []
    return (*texts[:most], *rest)


def _finding(rows: list[Row], noun: str) -> str:
    """The table's own words, with the rows' numbers before the advice."""
    name, amount = rows[0]["measure"], rows[0]["amount"]
    detail = str(rows[0]["detail"]) if name in _QUOTING else with_noun(rows[0]["detail"], noun)
    if amount is None:
        return detail
    statement, stop, advice = detail.partition(". ")
    if name in _EVIDENCE:
        evidence = "; ".join(map(_EVIDENCE[name], rows))
        evidence = with_noun(evidence, noun) if name == "split_changed" else evidence
        return f"{statement} ({evidence}){stop}{advice}"
    total, measure = sum(row["amount"] for row in rows), macros_for().health_measures().get(name)
    if total == 1 and measure and measure.counts:
        counted = with_noun(measure.counts, noun)
        statement = statement.replace(f"{counted}s ", f"{counted} ", 1)
    return f"{total:,.0f} {statement}{_by_arm(rows)}{stop}{advice}"


def _p_value(row: Row) -> str:
    return f"p = {row['amount']:.2g}" if row["amount"] > 1e-6 else "p < 0.000001"


def _shares(row: Row) -> str:
    own, control = row["fraction"], max(row["fraction"] - row["gap"], 0)
    return f"{own:.1%} in {row['variant']!r} against {control:.1%} in {row['compared_with']!r}"


def _activity(row: Row) -> str:
    change = f"{abs(row['gap']):.1%} {'more' if row['gap'] > 0 else 'fewer'}"
    return f"{change} in {row['variant']!r} than in {row['compared_with']!r}"


# By `changed_for`, the words for a period and for the days outside it. Release 0.2.0 left that column out.
_PERIODS = {
    "rest": ("from that day on", "before it"),
    "week": ("in the 7 days with new units that begin then", "on the other days"),
    "day": ("on that day", "on the other days"),
    "": ("in a period that begins on that day", "outside it"),
}


def _split(row: Row) -> str:
    own, otherwise = row["fraction"], max(row["fraction"] - row["gap"], 0)
    within, outside = _PERIODS[row.get("changed_for") or ""]
    arms = f"of the new units in {row['variant']!r} and {row['compared_with']!r}"
    return f"{arms}, {row['variant']!r} got {own:.1%} {within}, and {otherwise:.1%} {outside}"


def _bad_day(row: Row) -> str:
    own, usual = row["fraction"], max(row["fraction"] - row["gap"], 0)
    day = row["changed_on"].partition(",")[0]
    arms = f"of the events in {row['variant']!r} and {row['compared_with']!r} on {day}"
    return f"{arms}, {row['variant']!r} had {own:.1%} where {usual:.1%} was expected"


def _earlier_events(row: Row) -> str:
    return f"earlier events up to one value were {_shares(row)}"


def _dominance(row: Row) -> str:
    tail = f", and {row['gap']:.0%} of its tail" if row["gap"] else ""
    return f"about {row['amount']:,.0f} events, {row['fraction']:.1%} of {row['variant']!r}{tail}"


def _effective_rows(row: Row) -> str:
    rows = row["amount"] / row["fraction"]
    return f"the {rows:,.0f} rows of {row['variant']!r} are worth {row['amount']:,.0f} of equal weight"


def _sampling(row: Row) -> str:
    own, control = row["amount"], row["amount"] / (1 + row["gap"])
    arms = f"{own:.4g} in {row['variant']!r} against {control:.4g} in {row['compared_with']!r}"
    return f"the average event has a weight of {arms}"


def _label_shares(row: Row) -> str:
    return f"{row['changed_for']} is {_shares(row)}"


def _missing_label(row: Row) -> str:
    return f"{row['changed_for']} is {row['fraction']:.1%} of the events in {row['variant']!r}"


def _mix_shift(row: Row) -> str:
    moved = f"{row['fraction']:.1%} of the events in {row['variant']!r}"
    return f"{moved} would have to change stratum to match {row['compared_with']!r}"


# The measures whose amount is no count to put before their words.
_EVIDENCE: dict[str, Callable[[Row], str]] = {
    "sample_ratio_p_value": _p_value,
    "unequal_loss": _shares,
    "unequal_participation": _shares,
    "negative_placeholders": _shares,
    "zero_placeholders": _shares,
    "huge_placeholders": _shares,
    "unequal_activity": _activity,
    "unequal_weight": _activity,
    "unequal_noise": _sampling,
    "unequal_sampling": _sampling,
    "heavy_weights": _effective_rows,
    "split_changed": _split,
    "bad_day": _bad_day,
    "pre_exposure_bias": _earlier_events,
    "dominant_unit": _dominance,
    "mix_changed": _label_shares,
    "mix_shift": _mix_shift,
    "largest_mix_shift": _label_shares,
    "missing_stratum": _missing_label,
}


def _by_arm(rows: list[Row]) -> str:
    """How a count falls over the arms, since a loss on one side only is what biases a result."""
    parts = []
    for row in rows:
        share = row["fraction"]
        size = "" if not share else "under 0.1%" if share < 0.001 else f"{share:.1%}"
        arm = "" if row["variant"] == EVERYONE else f"{'of' if size else 'in'} {row['variant']!r}"
        parts.append(f"{size} {arm}".strip())
    return f" ({', '.join(filter(None, parts))})" if any(parts) else ""
