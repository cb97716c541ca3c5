"""A made-up experiment whose truth is known: the treatment slows fast devices and speeds up slow ones."""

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
_START = "2026-03-01"


def demo_result(progress: Progress = silent) -> Result:
    engine = DuckDBEngine()
    try:
        engine.connection.register("draws", _draws())
        events = f"""
            select
                user_id,
                ['control', 'treatment'][treated + 1] as variant,
                {list(DEVICES)}[device + 1] as device,
                timestamp '{_START}' + to_days(day::integer) as loaded_at,
                load_ms
            from draws
        """
        return analyze(
            events,
            connection=engine.connection,
            unit="user_id",
            variant="variant",
            value="load_ms",
            by="device",
            better="lower",
            time="loaded_at",
            start=_START,
            cuped_days=7,
            progress=progress,
        )
    finally:
        engine.close()


def true_pct_diff(level: float, segment: str = "overall") -> float:
    """The effect in the population that the demo samples from."""
    shares, medians, factors = np.array(
        [row for name, row in DEVICES.items() if segment in (name, "overall")]
    ).T
    grid = np.linspace(0, 14, 100_001)

    def log_quantile(centres: NDArray[np.float64]) -> float:
        below = ndtr((grid[:, None] - np.log(centres)) / np.hypot(USER_SIGMA, EVENT_SIGMA))
        return float(np.interp(level, below @ shares / shares.sum(), grid))

    return float(100 * np.expm1(log_quantile(medians * factors) - log_quantile(medians)))


def _draws() -> dict[str, NDArray[np.generic]]:
    rng = np.random.default_rng(0)
    shares, medians, factors = np.array(list(DEVICES.values())).T
    device = rng.choice(len(DEVICES), USERS, p=shares)
    treated = rng.integers(2, size=USERS)
    typical = medians[device] * rng.lognormal(0, USER_SIGMA, USERS)
    user = np.repeat(np.arange(USERS), rng.geometric(1 / 12, USERS))
    # A week before the experiment, and a week of it.
    day = rng.integers(-7, 7, len(user))
    factor = np.where(day >= 0, (factors[device] ** treated)[user], 1)
    load_ms = typical[user] * factor * rng.lognormal(0, EVENT_SIGMA, len(user))
    return {"user_id": user, "treated": treated[user], "device": device[user], "day": day, "load_ms": load_ms}
