"""Made-up past events, whose noise is known in closed form."""

import numpy as np
import pandas as pd
from scipy.stats import multivariate_normal, norm

import conq_sql

FIRST_DAY = pd.Timestamp("2025-03-01")
BETWEEN, WITHIN = 0.5, 0.6
COLUMNS = {"unit": "user_id", "value": "ms", "time": "seen"}


def visits(users=3000, days=7, chance=0.5, seed=0):
    """Each user comes on a day with this chance, and then has two events."""
    rng = np.random.default_rng(seed)
    user, day = (np.repeat(index, 2) for index in np.nonzero(rng.random((users, days)) < chance))
    ms = 400 * np.exp(BETWEEN * rng.normal(size=users)[user] + WITHIN * rng.normal(size=len(user)))
    seen = FIRST_DAY + pd.to_timedelta(day * 86400 + rng.integers(1, 86400, len(day)), "s")
    return pd.DataFrame({"user_id": user, "seen": seen, "ms": ms})


def true_mde(users, days, chance, level=None, alpha=0.05, shares=(0.5, 0.5), between=BETWEEN):
    """The rise in percent that one look finds with 80% power, at a percentile or else in the mean."""
    spread = np.hypot(between, WITHIN)
    if level is None:
        own, shared = np.expm1(spread**2), np.expm1(between**2)
    else:
        z, alike = norm.ppf(level), (between / spread) ** 2
        both = multivariate_normal(cov=[[1, alike], [alike, 1]]).cdf([z, z])
        own, shared = (one * (spread / norm.pdf(z)) ** 2 for one in (level * (1 - level), both - level**2))
    events = 2 * days * chance
    pairs = events**2 + 4 * days * chance * (1 - chance) - events
    variance = (own * events + shared * pairs) / events**2 / users * sum(1 / share for share in shares)
    return 100 * np.expm1((norm.ppf(1 - alpha / 2) + norm.ppf(0.8)) * np.sqrt(variance))


def power(events, **options):
    return conq_sql.power(events, **COLUMNS | options)


def row(result, days, level=None, **key):
    key = {"days": days, "quantile": level, "statistic": None if level else "mean"} | key
    [found] = [one for one in result.rows if key.items() <= one.items()]
    return found


def need(result, level=None, **key):
    key = {"quantile": level, "statistic": None if level else "mean"} | key
    [found] = [one for one in result.needs if key.items() <= one.items()]
    return found
