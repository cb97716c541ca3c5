"""How often the search for segments names the right one, a wrong one, or one where there is none.

`make calibration` runs this too. Alone: python -m benchmarks.calibration.explain
"""

import zlib
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from rich.progress import track

from benchmarks.calibration import tables
from benchmarks.calibration.explain_scenarios import ARMS, COLUMNS, PAIR, Slowdown, Trial
from benchmarks.calibration.pools import worker_pool
from benchmarks.calibration.scenarios import STUDY_SEED, Population, pareto
from conq_sql.inference import infer_slices
from conq_sql.inference.mix_shifts import mix_shifts
from conq_sql.inference.segment_contrasts import fewest_buckets
from conq_sql.inference.segment_search import contrast_tests, search_segments
from tests import oracle
from tests.explain.oracle import BUCKETS, Cells

ALPHA = 0.05
TRIALS_AT_ONCE = 50
LEVELS = [0.5, 0.9]
PLANTED = tuple(
    (list(COLUMNS).index(name), list(COLUMNS[name][0]).index(text)) for name, text in PAIR.items()
)

TAIL = Slowdown(4.5, 0.12)
WITHOUT_A_SEGMENT = [
    Trial("No effect", repeats=1000),
    Trial("Everyone is 10% slower", everyone=Slowdown(1.1), repeats=1000),
    Trial("12% of everyone's events are 4.5 times as slow", everyone=TAIL),
    Trial("Everyone is 10% slower, 90/10 split", everyone=Slowdown(1.1), treatment_share=0.1),
    Trial(
        "Everyone is 10% slower, a few very active users",
        everyone=Slowdown(1.1),
        population=Population(activity=pareto),
    ),
    Trial("Everyone is 10% higher, 95% of the values are zero", everyone=Slowdown(1.1), zeros=0.95),
]
WITH_A_SEGMENT = [
    Trial("The pair is 28% slower", Slowdown(1.28), repeats=1000),
    Trial("12% of the pair's events are 4.5 times as slow", TAIL, repeats=1000),
    Trial("The pair is 15% slower", Slowdown(1.15)),
    Trial("The pair is twice as slow", Slowdown(2)),
]


def searched(arm, codes, user, values, bucket):
    """What `explain` finds, from numpy's sums in place of those of the SQL."""
    cells = Cells.of(user, list(codes.values()), arm, bucket, values)
    segments = cells.candidates(fewest_buckets(BUCKETS))
    sums, tests = cells.bucket_sums(segments), contrast_tests(has_logarithms=True, is_signed=False)
    search = search_segments(segments, sums, partial(cells.bucket_sums, segments), tests, ALPHA)
    return cells, search, mix_shifts(segments, sums)


def outcome(trial, number):
    rng = np.random.default_rng([STUDY_SEED, zlib.crc32(trial.name.encode()), number])
    arm, codes, user, values = trial.draw(rng)
    bucket = rng.integers(BUCKETS, size=trial.users)
    cells, search, shifts = searched(arm, codes, user, values, bucket)
    named, in_pair = [one.segment for one in search.found], cells.is_in(PLANTED)
    row = {
        "candidates": search.candidates,
        "any": bool(named),
        "mix": bool(shifts),
        "first": named[:1] == [PLANTED],
    }
    row["overlap"] = any((cells.is_in(one) & in_pair).any() for one in named if one != PLANTED)
    if row["first"] and trial in WITH_A_SEGMENT:
        chosen = {name: in_pair[user] & (arm[user] == side) for side, name in enumerate(ARMS)}
        cdf = oracle.slice_table({name: (values[own], bucket[user][own]) for name, own in chosen.items()})
        effects = infer_slices(
            cdf,
            controls={"default": "control"},
            levels=LEVELS,
            alpha=search.found[0].interval_alpha,
            method="conq",
        ).effects
        truth = true_percent(trial)
        holds = (effects["pct_diff_low"] <= truth) & (truth <= effects["pct_diff_high"])
        row |= dict(zip(LEVELS, holds.astype(float), strict=True))
    return row


@cache
def true_percent(trial):
    return trial.true_percent(LEVELS)


def outcomes(trial, first):
    return [outcome(trial, number) | {"name": trial.name} for number in range(first, first + TRIALS_AT_ONCE)]


def rates(pool):
    work = [
        (one, first)
        for one in WITHOUT_A_SEGMENT + WITH_A_SEGMENT
        for first in range(0, one.repeats, TRIALS_AT_ONCE)
    ]
    parts = track(pool.map(outcomes, *zip(*work, strict=True)), "Searching segments", len(work))
    return pd.DataFrame([row for part in parts for row in part]).groupby("name", sort=False).mean()


def _table(means, trials, headings):
    rows = means.loc[[one.name for one in trials]]
    cells = {heading: (100 * rows[name]).map("{:.1f}%".format) for name, heading in headings.items()}
    sizes = {
        "Experiments": [f"{one.repeats:,}" for one in trials],
        "Segments searched": rows["candidates"].map("{:.0f}".format),
    }
    return pd.DataFrame({"Truth": rows.index, **sizes, **cells})


def publish(pool):
    means = rates(pool)
    of_nothing = {"any": "A segment is named", "mix": "A change of mix is reported"}
    of_the_pair = {"first": "The pair is named first", "overlap": "An overlapping segment is listed"}
    of_the_pair |= {level: f"The interval holds the truth at P{100 * level:.0f}" for level in LEVELS}
    tables.rewrite(
        Path(__file__).parents[2] / "docs/background/explain-calibration.md",
        {
            "nothing": _table(means, WITHOUT_A_SEGMENT, of_nothing),
            "pair": _table(means, WITH_A_SEGMENT, of_the_pair),
        },
    )


if __name__ == "__main__":
    with worker_pool() as workers:
        publish(workers)
