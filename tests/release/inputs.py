"""The events and exposures that both versions are given."""

import numpy as np
import pandas as pd

from tests.support.history import daily_events, daily_exposures, day

_RNG = np.random.default_rng(10)
EVENTS = daily_events(_RNG, 12, per_day=250, users=300).assign(
    filed=lambda events: events.seen.dt.date, ms=lambda events: events.ms.where(events.index % 19 > 0, 0)
)
EVENTS.loc[5, "variant"] = "another"
EXPOSURES = pd.concat(
    [daily_exposures(_RNG, "a", 0, 4, users=280), daily_exposures(_RNG, "b", 2, 9, users=250)],
    ignore_index=True,
)
_ODD_ROWS = EXPOSURES.loc[[1, 2, 3, 4]].assign(
    variant=["control", "control", None, "treatment"], since=[day(4), day(7), day(1), day(11)]
)
EXPOSURES = pd.concat([EXPOSURES, _ODD_ROWS], ignore_index=True)
