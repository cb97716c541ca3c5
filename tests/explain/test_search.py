"""The search itself, on numpy's sums, against known truths."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibration import explain as study
from conq_sql.inference.segment_contrasts import mean_contrast, typical_contrast
from conq_sql.inference.segment_search import (
    MOST_FINDINGS,
    alpha_after_search,
    contrast_tests,
    search_segments,
)
from tests.explain.oracle import BUCKETS, Cells

TESTS = contrast_tests(has_logarithms=True, is_signed=False)


class Users:
    """One event each. The first column's labels differ widely in speed."""

    def __init__(self, labels=(3, 4), count=12_000, seed=0, treated=0.5):
        self.rng = rng = np.random.default_rng(seed)
        self.codes = [rng.integers(size, size=count) for size in labels]
        self.arm, self.bucket = (rng.random(count) < treated).astype(int), rng.integers(BUCKETS, size=count)
        self.values = np.exp(0.5 * self.codes[0] + rng.normal(0, 0.3, count))

    def cells(self, factors=1):
        values = self.values * np.where(self.arm, factors, 1)
        return Cells.of(np.arange(len(values)), self.codes, self.arm, self.bucket, values)

    def search(self, factors=1, tests=TESTS, searches=1):
        cells = self.cells(factors)
        segments = cells.candidates(60)
        sums_within = partial(cells.bucket_sums, segments)
        return search_segments(segments, cells.bucket_sums(segments), sums_within, tests, 0.05, searches)

    def named(self, factors=1):
        return [one.segment for one in self.search(factors).found]


def test_the_typical_contrast_is_the_interaction_of_a_regression_on_the_logarithms():
    users = Users((2,), 4000)
    users.bucket = np.arange(4000) % BUCKETS
    cells = users.cells(np.where(users.codes[0], 1.05, 1))
    sums = cells.bucket_sums([((0, 1),), ((0, 0),)])
    logs = np.log(cells.sums[1])
    groups = [logs[(users.codes[0] == label) & (users.arm == arm)] for label in (1, 0) for arm in (1, 0)]
    contrast = np.dot([1, -1, -1, 1], [group.mean() for group in groups])
    error = np.sqrt(sum(stats.sem(group) ** 2 for group in groups))
    found = typical_contrast(sums[:1], sums[1:])
    # 200 buckets estimate a standard error to about 5%.
    assert found.t_value[0] == pytest.approx(contrast / error, rel=0.15)
    assert found.own_effect[0] == pytest.approx(groups[0].mean() - groups[1].mean())


def test_a_segment_and_its_complement_get_one_test_and_the_one_that_changed_is_named():
    users = Users((2,))
    for changed in (0, 1):
        factors = np.where(users.codes[0] == changed, 1.2, 1)
        sums = users.cells(factors).bucket_sums([((0, 0),), ((0, 1),)])
        one, other = (mean_contrast(sums[[a]], sums[[b]], is_signed=False) for a, b in ((0, 1), (1, 0)))
        assert one.t_value == pytest.approx(-other.t_value)
        assert [(one.segment, one.sign) for one in users.search(factors).found] == [(((0, changed),), 1)]


def test_a_label_that_changed_as_a_whole_is_not_cut_into_pairs():
    users = Users((3, 4))
    # One of its pairs has much less noise than the label, and so a larger t.
    users.values *= np.exp(users.rng.normal(0, 1, len(users.arm)) * (users.codes[0] > 0))
    assert users.named(np.where(users.codes[1] == 2, 1.5, 1)) == [((1, 2),)]


def test_findings_come_strongest_first_and_stop_at_the_limit():
    users = Users((3, 40), 40_000)
    factors = np.concatenate([[3, 0.4, 2, 1.7, 1.5, 1.3], np.ones(34)])[users.codes[1]]
    searched = users.search(factors)
    assert [(one.segment, one.sign) for one in searched.found] == [
        (((1, label),), -1 if label == 1 else 1) for label in range(MOST_FINDINGS)
    ]
    assert searched.has_more


def test_a_pair_that_one_of_its_labels_implies_is_not_a_candidate():
    users = Users((2, 6))
    users.codes[0] = users.codes[1] % 2
    assert users.search().candidates == 2 + 6


def test_treatments_share_alpha():
    users = Users()
    factors = np.where(users.codes[1] == 0, 1.1, 1)
    alone, among_four = (users.search(factors, searches=count).found[0] for count in (1, 4))
    assert among_four.p_value == pytest.approx(4 * alone.p_value, abs=0)


def test_values_without_noise_give_no_finding_from_rounding():
    users = Users()
    users.values = np.full(len(users.arm), 0.1)
    assert users.named(1.1) == []


@pytest.mark.parametrize(
    ("treated", "values"),
    [
        (0.5, lambda users: users.values * np.where(users.arm & (users.rng.random(6000) < 0.1), 5, 1)),
        (0.15, lambda users: users.values * users.rng.lognormal(0, 1.5, 6000)),
        (0.15, lambda users: 1.0 * (users.rng.random(6000) < 0.01)),
    ],
    ids=["a slower tail for everyone", "a small arm with skewed values", "a small arm with rare failures"],
)
@pytest.mark.slow
def test_few_false_findings(treated, values):
    named = 0
    for seed in range(200):
        users = Users((3, 2), 6000, seed, treated)
        users.values = values(users)
        named += bool(users.named())
    assert named <= stats.binom.ppf(0.99, 200, 0.05)


def test_intervals_hold_for_contrasts_that_passed_the_bar():
    rng, tests = np.random.default_rng(0), 1000
    bar = stats.norm.isf(0.025 / tests)
    seen = bar - 1 + rng.normal(size=6000)
    seen = seen[seen > bar]
    alphas = [alpha_after_search(p_value, tests, 0.05) for p_value in 2 * stats.norm.sf(seen)]
    errors = seen - (bar - 1)
    assert np.mean(errors > stats.norm.isf(0.025)) > 0.1
    assert np.mean(errors > stats.norm.isf(np.divide(alphas, 2))) < 0.05
    assert alpha_after_search(1e-300, tests, 0.05) == pytest.approx(0.05)
    assert alpha_after_search(0.05 / tests, tests, 0.05) == pytest.approx(0.05 / tests)


@pytest.mark.slow
def test_the_study_finds_its_planted_pair():
    outcomes = [study.outcome(study.WITH_A_SEGMENT[-1], number) for number in range(5)]
    assert all(row["first"] and row["candidates"] > 400 for row in outcomes)
    assert np.mean([[row[level] for level in study.LEVELS] for row in outcomes]) >= 0.7
