"""Made-up events, and short ways to analyse them."""

import numpy as np
import pandas as pd

import conq_sql


def clustered_events(seed=0, users=1000, shift=1.0, mean_events=5):
    """Log-normal events of users who differ from each other; `shift` multiplies the treatment's."""
    rng = np.random.default_rng(seed)
    user = np.repeat(np.arange(users), rng.geometric(1 / mean_events, users))
    treated = (user % 2).astype(bool)
    value = np.exp(5 + rng.normal(0, 0.5, users)[user] + rng.normal(0, 0.5, len(user)))
    return pd.DataFrame(
        {
            "user_id": user,
            "variant": np.where(treated, "treatment", "control"),
            "ms": value * np.where(treated, shift, 1),
            "device": rng.choice(["phone", "tablet"], users)[user],
        }
    )


def analyze(events, **options):
    return conq_sql.analyze(events, **{"unit": "user_id", "variant": "variant", "value": "ms", **options})


def effect(result, **key):
    """The one row of the whole population, or of the segment named, that has these values."""
    key = key if "segment" in key else {"dimension": "overall", **key}
    [row] = [row for row in result.to_dicts() if key.items() <= row.items()]
    return row


def amount(health, measure, **key):
    """The sum of a health measure over the rows that have these values."""
    return sum(row["amount"] for row in health if row["measure"] == measure and key.items() <= row.items())


def assert_same_rows(found, expected, tolerance=1e-9):
    """The same rows in any order, judged on the columns of `expected`."""
    names = list(expected[0])
    found, expected = (
        pd.DataFrame(rows)[names].sort_values(names, ignore_index=True) for rows in (found, expected)
    )
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=tolerance, atol=1e-12)


def mean(result, statistic="mean", **key):
    """The one row of the means that has these values, of the whole population unless a segment is named."""
    key = {"statistic": statistic, **key} | ({} if "segment" in key else {"dimension": "overall"})
    [row] = [row for row in result.means if key.items() <= row.items()]
    return row
