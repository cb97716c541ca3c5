"""Made-up events and exposures over some days, and the vars that describe them."""

import numpy as np
import pandas as pd

START = pd.Timestamp("2024-05-01")
METRIC = {"source": ["raw", "events"], "unit": "user_id", "time": "seen", "value": "ms"}
EXPOSURES = {
    "source": ["raw", "exposures"],
    "experiment": "test",
    "unit": "user_id",
    "variant": "variant",
    "time": "since",
}
QUICK = {"variance": "linearized", "buckets": 20, "replicates": 50, "digits": 1}


def day(number, hours=0):
    return START + pd.to_timedelta(number, "D") + pd.to_timedelta(hours, "h")


def daily_events(rng, days, per_day=60, users=80):
    count = days * per_day
    user = rng.integers(users, size=count)
    return pd.DataFrame(
        {
            "user_id": user,
            "test": np.where(user % 3, "a", "b"),
            "variant": np.where(user % 2, "treatment", "control"),
            "seen": day(np.repeat(np.arange(days), per_day), rng.uniform(0, 24, count)).floor("us"),
            "ms": np.where(rng.random(count) < 0.05, np.nan, rng.lognormal(5, 1, count).round()),
            "device": rng.choice(["phone", "tablet", None], count),
        }
    )


def daily_exposures(rng, test, first_day, last_day, users=70):
    user = np.arange(users)
    return pd.DataFrame(
        {
            "test": test,
            "user_id": user,
            "variant": np.where(user % 2, "treatment", "control"),
            "since": day(rng.integers(first_day, last_day + 1, users), rng.uniform(0, 24, users)).floor("us"),
            "plan": rng.choice(["free", "paid"], users),
        }
    )
