"""Events whose arms differ in their mix, although the treatment changes no value."""

import numpy as np
import pandas as pd

from tests.support import events as support
from tests.support.history import day

PHASES = [{"start": str(day(3).date())}, {"start": str(day(6).date())}]


def page_loads(users=1500, seed=0):
    """Video, which is much slower, is 30% of the control's loads and 45% of the treatment's."""
    rng, rows = np.random.default_rng(seed), support.clustered_events(seed, users)
    is_video = rng.random(len(rows)) < np.where(rows.variant == "control", 0.3, 0.45)
    return rows.assign(page=np.where(is_video, "video", "text"), ms=rows.ms * np.where(is_video, 6, 1))


def ramp(users=1500, seed=0):
    """Three days each at 10%, 30% and 50%, after four days of other events. Late users are slower."""
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 9, users)
    is_treated = rng.random(users) < np.array([0.1, 0.3, 0.5])[(entry // 3).astype(int)]
    exposures = pd.DataFrame(
        {
            "user_id": np.arange(users),
            "variant": np.where(is_treated, "treatment", "control"),
            "since": day(0) + pd.to_timedelta(entry, "D").round("s"),
            "country": rng.choice(["de", "us"], users),
        }
    )
    user = np.repeat(np.arange(users), rng.poisson(10, users))
    level = 5 + rng.normal(0, 0.4, users) + 0.1 * entry + (exposures.country == "us").to_numpy()
    events = pd.DataFrame(
        {
            "user_id": user,
            "seen": day(0) + pd.to_timedelta(rng.uniform(-4, 9, len(user)), "D").round("s"),
            "ms": np.exp(level[user] + rng.normal(0, 0.3, len(user))),
            "page": rng.choice(["text", "video"], len(user)),
        }
    )
    return events, exposures


def counted(events, exposures):
    """The events from their unit's exposure on, with the phases of that exposure and of the event."""
    rows = events.merge(exposures).query("seen >= since").reset_index(drop=True)
    entry, own = (((rows[name] - day(0)).dt.days // 3).astype(str) for name in ("since", "seen"))
    return rows.assign(entry=entry, phases=entry + own)


def analyze(events, **options):
    return support.analyze(events, **{"variance": "linearized", "quantiles": [0.5, 0.9]} | options)


def analyze_ramp(events, exposures, **options):
    return analyze(
        events, exposures=exposures, time="seen", exposure_time="since", **{"phases": PHASES} | options
    )
