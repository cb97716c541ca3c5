"""Experiments with no true effect, whose arms differ in their mix or gain from strata."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

FIRST_DAY, DAY = pd.Timestamp("2026-03-02"), pd.Timedelta(days=1)
PHASE_DAYS, SHARES = 5, np.array([0.1, 0.3, 0.5])
DAYS = PHASE_DAYS * len(SHARES)
PHASES = [{"start": (FIRST_DAY + number * PHASE_DAYS * DAY).date()} for number in range(1, len(SHARES))]


@dataclass(frozen=True)
class Scenario:
    name: str
    draw: Callable
    keys: dict
    trials: int = 1000
    trials_per_query: int = 50

    def rows(self, trial):
        rows = self.draw(np.random.default_rng([trial, *self.name.encode()]))
        return rows.assign(trial=trial, unit=rows["unit"] + trial * 1_000_000)


def _page_loads(rng, unit, users):
    return 200 * np.exp(rng.normal(0, 0.5, users)[unit] + rng.normal(0, 0.6, len(unit)))


def mix_shift(rng, users=3000):
    """Video, which takes 2.7 times as long, rises from 30% to 40% of the loads."""
    unit = np.repeat(np.arange(users), 1 + rng.poisson(4, users))
    arm = rng.integers(2, size=users)[unit]
    is_video = rng.random(len(unit)) < 0.3 + 0.1 * arm
    value = _page_loads(rng, unit, users) * np.exp(is_video)
    return pd.DataFrame({"unit": unit, "arm": arm, "kind": is_video, "value": value})


def sampled_mix_shift(rng):
    """Loads under 400 ms are kept at 30% in the control, and at 60% in the treatment."""
    rows = mix_shift(rng)
    rate = np.where(rows["value"] > 400, 1, 0.3 + 0.3 * rows["arm"])
    return rows.assign(weight=1 / rate)[rng.random(len(rows)) < rate]


def thin_strata(rng, share, users=3000, labels=600):
    """Most device models have a handful of users. Active users are faster."""
    popularity = 1 / np.arange(1, labels + 1) ** 0.8
    model, activity = rng.choice(labels, users, p=popularity / popularity.sum()), rng.normal(size=users)
    unit = np.repeat(np.arange(users), 1 + rng.poisson(np.exp(1 + 0.7 * activity)))
    value = _page_loads(rng, unit, users) * np.exp(rng.normal(0, 0.4, labels)[model] - 0.2 * activity)[unit]
    arm = (rng.random(users) < share).astype(int)
    return pd.DataFrame({"unit": unit, "arm": arm[unit], "kind": model[unit], "value": value})


def ramp(rng, users=4000, moves=False, earlier_days=0):
    """Late users are slower and come back less often, and everything slows by 1% a day.

    In a rollout, each user has one place in the queue and `moves` when the treatment's share reaches it.
    """
    entry = rng.random(users) * DAYS
    visits = np.exp(-entry / DAYS) * 0.8
    later = np.repeat(np.arange(users), rng.poisson(visits * (DAYS - entry)))
    earlier = np.repeat(np.arange(users), rng.poisson(visits * earlier_days))
    unit = np.concatenate([np.arange(users), later, earlier])
    day = np.concatenate([entry, rng.uniform(entry[later], DAYS), -earlier_days * rng.random(len(earlier))])
    phase = (np.maximum(day, 0) if moves else entry[unit]) // PHASE_DAYS
    arm = (rng.random(users)[unit] < SHARES[phase.astype(int)]).astype(int)
    value = _page_loads(rng, unit, users) * np.exp(0.3 * entry[unit] / DAYS + 0.01 * day)
    columns = {"time": FIRST_DAY + day * DAY, "is_late": entry[unit] >= DAYS - PHASE_DAYS}
    return pd.DataFrame({"unit": unit, "arm": arm, "value": value, **columns})


def switchback(rng, by_region=False, regions=6, hours=168):
    """Each region's hour is a unit with about 30 rides. Waits follow the time of day."""
    region, hour = np.divmod(np.arange(regions * hours), hours)
    rush = np.sin(2 * np.pi * hour / 24)
    unit = np.repeat(np.arange(len(hour)), rng.poisson(30 * (1 + 0.5 * rush)))
    level = 0.5 * rush + 0.03 * region + rng.normal(0, 0.08, len(hour))
    kind = hour % 24 + (24 * region if by_region else 0)
    value = 300 * np.exp(level[unit] + rng.normal(0, 0.4, len(unit)))
    arm = rng.integers(2, size=len(hour))
    return pd.DataFrame({"unit": unit, "arm": arm[unit], "kind": kind[unit], "value": value})


def thread_groups(rng, fast, slow):
    """Each thread sends about 100 requests to one endpoint, and the slow endpoint takes 20 times as long."""
    threads = 2 * (fast + slow)
    unit = np.repeat(np.arange(threads), rng.poisson(100, threads))
    is_slow = unit // 2 >= fast
    noise = rng.normal(0, 0.03, threads)[unit] + rng.normal(0, 0.25, len(unit))
    value = np.where(is_slow, 800, 40) * np.exp(noise)
    return pd.DataFrame({"unit": unit, "arm": unit % 2, "kind": is_slow, "value": value})


_BY_KIND = {"stratify_by": "kind"}
_PHASED = {"time": "time", "phases": PHASES}
RAMP = Scenario("A ramp of 10%, 30% and 50%", ramp, _PHASED)
# Wider bins make the study several times as quick.
WIDE_BINS = {"digits": 1}
# The variations on a scenario have fewer trials.
_variation = partial(Scenario, trials=400)
_CUPED = {"start": FIRST_DAY.date(), "cuped_days": 7}
SCENARIOS = [
    RAMP,
    _variation("The ramp with CUPED *", partial(ramp, earlier_days=7), _PHASED | _CUPED | WIDE_BINS),
    Scenario(
        "A rollout that moves users at the same steps",
        partial(ramp, moves=True),
        _PHASED | {"two_arms": "follow"},
    ),
    Scenario("Video rises from 30% to 40% of loads", mix_shift, _BY_KIND),
    _variation(
        "The same, sampled unequally *", sampled_mix_shift, _BY_KIND | {"weight": "weight"} | WIDE_BINS
    ),
    Scenario("A switchback in 24 strata", switchback, _BY_KIND),
    _variation("The same in 144 strata *", partial(switchback, by_region=True), _BY_KIND | WIDE_BINS),
    Scenario(
        "A load test with 40 fast and 10 slow threads", partial(thread_groups, fast=40, slow=10), _BY_KIND
    ),
    _variation("The same with 45 and 5", partial(thread_groups, fast=45, slow=5), _BY_KIND),
    _variation("The same with 20 and 4", partial(thread_groups, fast=20, slow=4), _BY_KIND),
    _variation(
        "600 device models, most with few users *", partial(thin_strata, share=0.5), _BY_KIND | WIDE_BINS
    ),
    _variation("The same at a split of 80% to 20% *", partial(thin_strata, share=0.2), _BY_KIND | WIDE_BINS),
]
