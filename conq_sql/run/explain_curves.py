"""The effect curves of a search's findings, with intervals and p-values that allow for the search."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from conq_sql.job.macros import macros_for
from conq_sql.job.types import Settings
from conq_sql.progress import silent
from conq_sql.run.assembly import result_of
from conq_sql.tables.columns import Columns, concatenate, rows_where
from conq_sql.tables.explanation import FINDING, REST
from conq_sql.tables.results import ResultTables

_SCALED = ("p_value", "curve_p_value", "finding_alpha")
# These would treat segments that the data chose as if they had been named in advance.
_WITHHELD = ("q_value", "segments_p_value")


def of_comparison(result: ResultTables, experiment: str, treatment: str) -> ResultTables:
    return _with_rows(
        result, lambda table: (table["experiment"] == experiment) & (table["treatment"] == treatment)
    )


def findings_curves(
    overall: ResultTables, cdf: Columns, treatment: str, settings: Settings, alphas: Sequence[float]
) -> ResultTables:
    """The curves of everyone, of the findings and of everyone else. Each finding has an alpha of its own."""
    experiment = cdf["experiment"][0]
    # The worst case for missing events needs each segment's part of the whole.
    whole = rows_where(overall.cdf, overall.cdf["experiment"] == experiment)
    health = [row for row in overall.health if row["experiment"] == experiment]

    def curve(segment: str, alpha: float) -> ResultTables:
        own = concatenate([rows_where(cdf, cdf["segment"] == segment), whole])
        result = result_of(own, None, replace(settings, alpha=alpha), health, [], silent)
        kept = _with_rows(
            of_comparison(result, experiment, treatment), lambda rows: rows["dimension"] == FINDING
        )
        return _allowing_for(kept, settings.alpha / alpha)

    everyone, least = of_comparison(overall, experiment, treatment), macros_for().limits()["alpha"][0]
    parts = [curve(str(rank), max(alpha, least)) for rank, alpha in enumerate(alphas, start=1)]
    parts = [everyone, *parts, curve(REST, settings.alpha)]
    effects, means = (
        concatenate([getattr(one, name) for one in parts]) for name in ("effects", "mean_table")
    )
    return replace(everyone, effects=effects, mean_table=means)


def shares_of_events(cdf: Columns, arms: tuple[str, str], count: int) -> list[float]:
    """Of the first `count` findings, among the events of two arms."""
    sizes = np.where(np.isin(cdf["variant"], arms), cdf.get("weight", cdf["events"]), 0)
    return [float(sizes[cdf["segment"] == str(rank + 1)].sum() / sizes.sum()) for rank in range(count)]


def _with_rows(
    result: ResultTables, is_kept: Callable[[Columns], np.typing.NDArray[np.bool_]]
) -> ResultTables:
    effects, means = (rows_where(table, is_kept(table)) for table in (result.effects, result.mean_table))
    return replace(result, effects=effects, mean_table=means)


def _allowing_for(result: ResultTables, factor: float) -> ResultTables:
    """Scales the p-values, so that one is under the usual alpha just when its wider interval leaves zero."""
    effects, means = (
        table
        | {name: np.minimum(table[name] * factor, 1) for name in _SCALED if name in table}
        | {name: np.full_like(table[name], np.nan) for name in _WITHHELD}
        for table in (result.effects, result.mean_table)
    )
    return replace(result, effects=effects, mean_table=means)
