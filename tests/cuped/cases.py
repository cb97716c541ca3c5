"""An experiment whose users have events before their exposure, and which of those CUPED may use."""

import numpy as np
import pandas as pd

import conq_sql
from tests import oracle
from tests.cuped.oracle import Events
from tests.support.history import day

DAYS = 5
OPTIONS = {"unit": "user_id", "variant": "variant", "value": "ms", "time": "seen", "cuped_days": DAYS}


def experiment(seed=0, users=900, arms=("control", "treatment"), shift=1.1):
    """Events on days 0 to 19, and exposures on days 7 to 11."""
    rng = np.random.default_rng(seed)
    exposures = pd.DataFrame(
        {
            "user_id": np.arange(users),
            "variant": rng.choice(arms, users),
            "since": day(7, rng.uniform(0, 5 * 24, users)).floor("us"),
            "plan": rng.choice(["free", "paid"], users),
        }
    )
    user = np.repeat(np.arange(users), rng.geometric(1 / 25, users) - 1)
    seen = day(0, rng.uniform(0, 20 * 24, len(user))).floor("us")
    is_treated = (exposures.variant.to_numpy() != "control")[user] & (
        seen >= exposures.since.to_numpy()[user]
    )
    ms = np.exp(5 + rng.normal(0, 0.7, users)[user] + rng.normal(0, 0.4, len(user))) * shift**is_treated
    ms = np.where(rng.random(len(user)) < 0.03, np.nan, ms * (rng.random(len(user)) > 0.05))
    device = rng.choice(["phone", "tablet"], len(user))
    return pd.DataFrame({"user_id": user, "seen": seen, "ms": ms, "device": device}), exposures


def analyze(events, exposures, **options):
    return conq_sql.analyze(events, exposures=exposures, **OPTIONS | {"exposure_time": "since"} | options)


def with_own_arms(events, exposures):
    """Events that carry their arm from day 10 on."""
    events = events.merge(exposures[["user_id", "variant"]])
    return events.assign(variant=events.variant.where(events.seen >= day(10)))


def arms_of(events, exposures, per_unit=None, days=DAYS):
    """By arm, the events after each unit's exposure and those of the days before it."""
    rows = events.dropna(subset="ms").merge(exposures[["user_id", "variant", "since"]])
    is_earlier = (rows.seen < rows.since) & (rows.seen >= rows.since - pd.Timedelta(days=days))
    arms = {}
    for variant, units in exposures.groupby("variant"):
        parts = []
        for period in (rows.seen >= rows.since, is_earlier):
            values = rows[period & (rows.variant == variant)].set_index("user_id").ms
            values = values.groupby("user_id").agg(per_unit) if per_unit else values
            values = values.reindex(units.user_id, fill_value=0) if per_unit in ("sum", "count") else values
            parts += [values.to_numpy(float), oracle.md5_buckets(values.index, "conq:0:")]
        arms[variant] = Events(*parts)
    return arms
