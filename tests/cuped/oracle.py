"""CUPED in plain numpy, from events: the CDF table, and the regression of docs/background/method.md."""

from dataclasses import dataclass

import numpy as np

from conq_sql.tables.columns import concatenate
from tests import oracle

BUCKETS = 100


@dataclass
class Events:
    """One arm's values and their buckets, during the experiment and before it."""

    values: np.ndarray
    bucket: np.ndarray
    pre_values: np.ndarray
    pre_bucket: np.ndarray


def _errors(amounts, bucket):
    """The mean of each column, and every bucket's part of its error."""
    totals = np.array([np.bincount(bucket, column, BUCKETS) for column in amounts.T]).T
    means = totals.sum(axis=0) / max(len(bucket), 1)
    return means, (totals - np.outer(np.bincount(bucket, minlength=BUCKETS), means)) / max(len(bucket), 1)


def covariates(arms):
    """By arm, the shares up to the five anchors and the buckets' covariates."""
    bins = {name: oracle.bin_keys(arm.pre_values) for name, arm in arms.items()}
    pooled = np.sort(np.concatenate(list(bins.values())))
    anchors = pooled[-(-np.array([20, 50, 80, 95, 99]) * len(pooled) // 100) - 1]
    return {name: _errors(bins[name][:, None] <= anchors, arm.pre_bucket) for name, arm in arms.items()}


def cdf_errors(arm):
    """The CDF at each bin, and the buckets' parts of its errors."""
    bins, place = np.unique(oracle.bin_keys(arm.values), return_inverse=True)
    counts = np.bincount(arm.bucket * len(bins) + place, minlength=BUCKETS * len(bins))
    running = counts.reshape(BUCKETS, -1).cumsum(axis=1) / len(place)
    return running.sum(axis=0), running - np.outer(running[:, -1], running.sum(axis=0))


def mean_errors(arm, thresholds=()):
    amounts = {"mean": arm.values, "share_nonzero": arm.values != 0}
    amounts |= {f"share_above_{number}": arm.values > at for number, at in enumerate(thresholds, 1)}
    means, errors = _errors(np.column_stack(list(amounts.values())), arm.bucket)
    return dict(zip(amounts, zip(means, errors.T, strict=True), strict=True))


def slice_table(arms, weights=None, thresholds=(), **key):
    parts = []
    for name, (shares, z) in covariates(arms).items():
        arm = arms[name]
        table = oracle.slice_table({name: (arm.values, arm.bucket)}, weights, thresholds=thresholds, **key)
        r = cdf_errors(arm)[1]
        columns = {
            "pre_events": len(arm.pre_values),
            "pre_buckets": len(np.unique(arm.pre_bucket)),
            "cdf_squares": (r**2).sum(axis=0),
        }
        errors = {"cdf": r} | {name: own for name, (_, own) in mean_errors(arm, thresholds).items()}
        for j in range(5):
            columns[f"pre_share_{j + 1}"] = shares[j]
            columns |= {f"pre_{j + 1}_product_{k + 1}": z[:, j] @ z[:, k] for k in range(j, 5)}
            columns |= {f"{statistic}_product_{j + 1}": z[:, j] @ own for statistic, own in errors.items()}
        parts.append(table | {name: np.zeros(len(table["bin"])) + value for name, value in columns.items()})
    return concatenate(parts)


def regress(pair, earlier, errors):
    """What to add to each arm's level, or to take from its mean; the slopes; and its inflation and leverage.

    `earlier` has the pair's part of `covariates`, and `errors` each arm's by bucket.
    """
    sizes = np.array([len(arm.pre_values) for arm in pair])
    shares = np.array([share for share, _ in earlier])
    pooled = sizes @ shares / sizes.sum()
    distinct = np.unique(pooled, return_index=True)[1]
    used = [j for j in distinct if round(min(pooled[j], 1 - pooled[j]) * sizes.sum()) >= 10]
    z = np.concatenate([z[:, used] for _, z in earlier])
    slopes = np.zeros(5)
    slopes[used] = np.linalg.lstsq(z, np.concatenate(errors))[0]
    leverage = np.diag(z @ np.linalg.pinv(z)).reshape(2, -1).sum(axis=1)
    freedom = np.array([len(np.unique(arm.bucket)) - 1 for arm in pair])
    gap = (shares[1] - shares[0])[used]
    noise = gap @ np.linalg.solve(z.T @ z, gap) * ((leverage / len(used)) ** 2 / freedom).sum()
    return (shares - pooled) @ slopes, slopes, freedom / (freedom - leverage) * (1 + noise), leverage
