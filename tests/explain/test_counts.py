"""The SQL's sums by segment, arm and bucket, against numpy."""

from copy import copy

import numpy as np
import pandas as pd
import pytest

from conq_sql.inference.segment_contrasts import fewest_buckets, has_enough_units
from conq_sql.job.request import Request
from conq_sql.job.search_macros import SearchMacros
from conq_sql.progress import silent
from conq_sql.run import pipeline
from conq_sql.run.binding import bound_job
from conq_sql.run.explain_counts import CandidateCounts, EventReads
from tests.explain.cases import page_loads
from tests.explain.oracle import BUCKETS, Cells
from tests.oracle import md5_buckets

BY = ["os", "network", "model", "page"]


@pytest.fixture(scope="module")
def counted():
    """The SQL's counts, the oracle's cells, and a way to spell a segment as the oracle does."""
    events = page_loads(video=(0.3, 0.5)).astype({"model": str})
    events["w"] = np.where(events["ms"] > 900, 1, 4.0)
    events.loc[::17, "ms"] = 0
    options = {"by": BY, "weight": "w"}
    request = Request.of(unit="user_id", variant="variant", value="ms", has_exposures=False, options=options)
    with bound_job(request, events) as bound:
        whole = SearchMacros().without_dimensions(bound.job)
        with pipeline.counting_of(bound, whole) as counting:
            reads = EventReads(bound, counting, pipeline.run_stages(counting, silent))
            arms = "default", "control", "treatment"
            counts = CandidateCounts(counting, reads.job, reads.cells(reads.job), arms)
            grouped = events.groupby(["user_id", "variant", *BY])
            rows = grouped.size().reset_index()
            codes, labels = zip(*(pd.factorize(rows[column]) for column in BY), strict=True)
            bucket = md5_buckets(rows["user_id"], bound.job.settings.salt)
            arm = (rows["variant"] == "treatment").to_numpy(int)
            given = (events[name].to_numpy() for name in ("ms", "w"))
            cells = Cells.of(grouped.ngroup().to_numpy(), list(codes), arm, bucket, *given)
            yield counts, cells, lambda segment: tuple((at, labels[at].get_loc(text)) for at, text in segment)


def assert_same_sums(found, expected):
    np.testing.assert_allclose(found.arrays, expected.arrays, rtol=1e-9)


def test_every_segment_that_is_large_enough_is_a_candidate_with_the_right_sums(counted):
    counts, cells, coded = counted
    segments, possible = list(map(coded, counts.segments)), cells.candidates(fewest_buckets(BUCKETS))
    is_large = has_enough_units(cells.bucket_sums(possible).weight).all(axis=-1)
    assert segments[0] == ()
    assert 50 < is_large.sum() < len(possible)
    assert {possible[number] for number in np.flatnonzero(is_large)} <= set(segments)
    assert_same_sums(counts.sums(), cells.bucket_sums(segments))


def test_the_sums_within_a_segment_leave_out_the_earlier_ones(counted):
    counts, cells, coded = counted
    segment, earlier = ((1, "3g"),), [((0, "ios"), (1, "3g")), ((3, "video"),)]
    expected = cells.bucket_sums(list(map(coded, counts.segments)), coded(segment), list(map(coded, earlier)))
    assert_same_sums(counts.sums(segment, earlier), expected)


def test_balancing_gives_both_arms_one_mix_and_keeps_each_label_as_it_was(counted):
    counts = copy(counted[0])
    video, before = counts.segments.index(((3, "video"),)), counts.sums()
    counts.balance([3])
    after = counts.sums()
    shares = [sums.weight[video].sum(axis=-1) / sums.weight[0].sum(axis=-1) for sums in (before, after)]
    assert shares[0][1] > 1.5 * shares[0][0]
    assert shares[1][1] == pytest.approx(shares[1][0])
    means = [sums.total[video].sum(axis=-1) / sums.weight[video].sum(axis=-1) for sums in (before, after)]
    assert means[1] == pytest.approx(means[0])
