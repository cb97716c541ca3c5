"""A stratified CDF in plain numpy, from the events and stratum by stratum."""

import numpy as np
import pandas as pd

from tests.oracle import bin_keys, md5_buckets


def prepared(rows, stratum, weight=1.0):
    """`stratum` and `weight` are by row."""
    return rows.assign(
        stratum=stratum, weight=weight, bucket=md5_buckets(rows.user_id, "conq:0:"), bin=bin_keys(rows.ms)
    )


def mix_of(rows):
    """Each stratum's weight, from the harmonic mean of the arms' events. One that an arm lacks has none."""
    sizes = rows.pivot_table("weight", "stratum", "variant", "sum").dropna()
    weights = 1 / (1 / sizes).sum(axis=1)
    return weights / weights.sum()


def _lumps(rows):
    return ((rows.groupby("bucket").weight.sum() / rows.weight.sum()) ** 2).sum()


def average(arm, mix, amounts):
    """The stratified averages of some amounts by event, and each bucket's part in their errors."""
    amounts, arm_lumps = np.asarray(amounts, dtype=float).reshape(len(arm), -1), _lumps(arm)
    means, errors, parts = {}, np.zeros((100, amounts.shape[1])), np.zeros(len(arm))
    for name, share in mix.items():
        own = (arm.stratum == name).to_numpy()
        parts[own] = share * arm.weight[own] / arm.weight[own].sum()
        means[name] = parts[own] @ amounts[own] / share
    whole = parts @ amounts
    corrected = [name for name in mix.index if _lumps(arm[arm.stratum == name]) < 0.551]
    together = np.average([means[name] for name in corrected], 0, mix[corrected])
    for name in mix.index:
        own = (arm.stratum == name).to_numpy()
        gaps = amounts[own] - whole
        if name in corrected:
            stretch = max((1 - arm_lumps) / (1 - _lumps(arm[own])), 1) ** 0.5
            gaps = stretch * (amounts[own] - means[name]) + together - whole
        np.add.at(errors, arm.bucket[own], parts[own, None] * gaps)
    buckets = arm.bucket[parts > 0].nunique()
    return whole, errors * np.sqrt(buckets / (buckets - 1))


def assert_cdf_is(cdf, rows, **key):
    """The slice's rows of a linearized CDF table are those of some `prepared` events."""
    table, mix = pd.DataFrame(cdf), mix_of(rows)
    for name, label in ({"dimension": "overall"} | key).items():
        table = table[table[name] == label]
    assert set(table.variant) == set(rows.variant)
    for variant, arm in rows.groupby("variant"):
        found, kept = table[table.variant == variant].sort_values("bin"), arm[arm.stratum.isin(mix.index)]
        bins, events = np.unique(kept.bin, return_counts=True)
        assert (found.bin.tolist(), found.events.tolist()) == (bins.tolist(), events.tolist())
        for name, amounts in {"cdf": arm.bin.to_numpy()[:, None] <= bins, "mean": arm.ms}.items():
            value, errors = average(arm, mix, amounts)
            np.testing.assert_allclose(found[name], np.broadcast_to(value, len(found)), rtol=1e-9)
            se = np.broadcast_to(np.linalg.norm(errors, axis=0), len(found))
            np.testing.assert_allclose(found[f"{name}_se"], se, rtol=1e-6, atol=1e-7)


def resampled_se(arm, mix, at, rng, replicates=2000):
    """The CDF's error at a value, when each resample of the buckets divides a stratum by its own total."""
    draws, shares = rng.multinomial(100, np.full(100, 0.01), replicates), np.zeros(replicates)
    for name, own in arm.groupby("stratum"):
        up_to, total = (np.bincount(own.bucket, part, 100) for part in (own.ms <= at, own.weight))
        shares += mix[name] * (draws @ up_to) / (draws @ total)
    return shares.std()
