"""A made-up experiment whose truth is known: the treatment slows fast devices and speeds up slow ones."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from conq_sql.api import analyze
from conq_sql.engines.duckdb_engine import DuckDBEngine
from conq_sql.progress import Progress, silent
from conq_sql.result import Result

# Per device: its share of the users, its median load time in ms, and what the treatment multiplies that by.
DEVICES = {"fast": (0.8, 600.0, 1.06), "slow": (0.2, 2400.0, 0.85)}
# The standard deviations of the logarithm between users, and between one user's page loads.
USER_SIGMA, EVENT_SIGMA = 0.3, 0.35
USERS = 60_000
START = "2026-03-01"
_SEED = 0


class Draws(NamedTuple):
    # For each user. `user_factor` is the user's own slowness, which multiplies the device's median.
    device: NDArray[np.int64]
    treated: NDArray[np.int64]
    user_factor: NDArray[np.float64]
    untreated_ms: NDArray[np.float64]
    # For each page load of the experiment.
    user: NDArray[np.int64]
    load_ms: NDArray[np.float64]


def demo_result(progress: Progress = silent, cuped_days: int | None = None) -> Result:
    """With `cuped_days`, the users have events in the week before the experiment too."""
    cuped: dict[str, Any] = {"time": "loaded_on", "start": START} if cuped_days else {}
    engine = DuckDBEngine()
    try:
        engine.connection.register("draws", _events())
        events = f"""
            select
                user_id,
                ['control', 'treatment'][treated + 1] as variant,
                {list(DEVICES)}[device + 1] as device,
                date '{START}' + day::integer as loaded_on,
                load_ms
            from draws
            where day >= 0 or {bool(cuped_days)}
        """
        return analyze(
            events,
            connection=engine.connection,
            unit="user_id",
            variant="variant",
            value="load_ms",
            by="device",
            better="lower",
            cuped_days=cuped_days,
            progress=progress,
            **cuped,
        )
    finally:
        engine.close()


def true_pct_diff(
    level: float, segment: str = "overall", slowdowns: Mapping[float, float] | None = None
) -> float:
    """The effect in the population that the demo samples from.

    `slowdowns` gives another treatment of that population: by factor, the share of the users who get it.
    """
    shares, medians, factors = np.array(
        [
            (share * part, median, factor)
            for name, (share, median, own) in DEVICES.items()
            if segment in (name, "overall")
            for factor, part in (slowdowns or {own: 1}).items()
        ]
    ).T
    grid = np.linspace(0, 14, 100_001)

    def log_quantile(centres: NDArray[np.float64]) -> float:
        below = ndtr((grid[:, None] - np.log(centres)) / np.hypot(USER_SIGMA, EVENT_SIGMA))
        return float(np.interp(level, below @ shares / shares.sum(), grid))

    return float(100 * np.expm1(log_quantile(medians * factors) - log_quantile(medians)))


def draw_experiment(rng: np.random.Generator | None = None) -> Draws:
    rng = rng or np.random.default_rng(_SEED)
    shares, medians, factors = np.array(list(DEVICES.values())).T
    device = rng.choice(len(DEVICES), USERS, p=shares)
    treated = rng.integers(2, size=USERS)
    user_factor = rng.lognormal(0, USER_SIGMA, USERS)
    typical = medians[device] * factors[device] ** treated * user_factor
    user = np.repeat(np.arange(USERS), rng.geometric(1 / 6, USERS))
    load_ms = typical[user] * rng.lognormal(0, EVENT_SIGMA, len(user))
    return Draws(device, treated, user_factor, typical / factors[device] ** treated, user, load_ms)


def _events() -> dict[str, NDArray[np.generic]]:
    """The experiment on day 0, and as many page loads in the week before it."""
    rng = np.random.default_rng(_SEED)
    device, treated, _, untreated_ms, user, load_ms = draw_experiment(rng)
    earlier_ms = untreated_ms[user] * rng.lognormal(0, EVENT_SIGMA, len(user))
    day = np.append(np.zeros(len(user), int), rng.integers(-7, 0, len(user)))
    user, load_ms = np.tile(user, 2), np.append(load_ms, earlier_ms)
    return {"user_id": user, "treated": treated[user], "device": device[user], "day": day, "load_ms": load_ms}
