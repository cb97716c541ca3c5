"""Small experiments in which a known segment is slower."""

import numpy as np
import pandas as pd

import conq_sql
from conq_sql.tables.columns import to_rows
from tests.dialects.scenario import AWKWARD
from tests.support.events import assert_same_rows

PAIR = {"os": "android", "network": "3g"}
COLUMNS = {"unit": "user_id", "variant": "variant", "value": "ms", "better": "lower"}
QUICK = {"quantiles": [0.5, 0.9], "variance": "linearized"}
START = pd.Timestamp("2026-03-01")


def page_loads(users=4000, slower=1.6, video=(0.3, 0.3), seed=0):
    """A user has one OS and one model, and each event its own network and page. `video` is by arm."""
    rng = np.random.default_rng(seed)
    user = np.repeat(np.arange(users), rng.integers(1, 7, users))
    size, treated = len(user), user % 2
    events = pd.DataFrame(
        {
            "user_id": user,
            "variant": np.array(["control", "treatment"])[treated],
            "os": rng.choice(["android", "ios", "mac"], users)[user],
            "model": rng.zipf(1.3, users)[user] % 2000,
            "network": rng.choice(["3g", "4g", "wifi"], size),
            "page": np.where(
                rng.random(size) < np.array(video)[treated], "video", rng.choice(["home", "search"], size)
            ),
            "loaded_at": START + pd.to_timedelta(rng.integers(240, size=size), "h"),
            "ms": np.exp(6 + rng.normal(0, 0.2, users)[user] + rng.normal(0, 0.3, size)),
        }
    )
    events["ms"] *= np.where(events["page"] == "video", 3, 1)
    return slowed(events, slower, **PAIR)


def is_in(events, **labels):
    return np.all([events[column] == label for column, label in labels.items()], axis=0)


def slowed(events, factor, **labels):
    return events.assign(ms=events["ms"] * np.where(is_in(events, variant="treatment", **labels), factor, 1))


def exposures_of(events):
    exposures = events[["user_id", "variant", "os"]].drop_duplicates()
    return exposures.assign(exposed_at=START + pd.to_timedelta(exposures["user_id"] // 2 % 5, "D"))


def rollout_of(events):
    """Exposures in which a fifth of the control moves to the treatment, and the keys that follow it."""
    first = exposures_of(events).assign(exposed_at=START)
    moved = first[first["user_id"] % 10 == 0].assign(
        variant="treatment", exposed_at=START + pd.Timedelta(days=4)
    )
    return pd.concat([first, moved]), {"two_arms": "follow", "phases": [{"start": "2026-03-05"}]}


def explain(events, **options):
    return conq_sql.explain(events, **COLUMNS | QUICK | {"by": ["os", "network"]} | options)


def analyze(events, **options):
    return conq_sql.analyze(events, **COLUMNS | QUICK | options)


def named(explanation):
    return [row["segment"] for row in explanation.segments]


def numbers(rows, *names):
    return np.array([[row[name] for name in names] for row in rows], dtype=float)


def everything():
    """Tables, and options that use every part of the search's SQL. One pair is slower, and the mix moves."""
    events = page_loads(1500, video=(0.3, 0.55), slower=3).replace({"3g": AWKWARD, "wifi": None})
    events = events.assign(w=1 + events.index % 2, n=1 + events.index % 3, half=events.index % 2)
    options = {
        "by": ["os", "network", "page"],
        "time": "loaded_at",
        "exposure_time": "exposed_at",
        "digits": 1,
    }
    options |= {"weight": "w", "count": "n", "cap_quantile": 0.99, "window_days": 8, "complete_windows": True}
    options |= {"buckets": 20, "stratify_by": "half", "phases": [{"start": "2026-03-02"}]}
    return {"events": events.drop(columns=["os", "variant"]), "exposures": exposures_of(events)}, options


def assert_same_findings(found, expected):
    assert named(found) == named(expected) != []
    for name in ("segment_table", "mix_table", "effects", "mean_table"):
        rows = [to_rows(getattr(one, name)) for one in (found, expected)]
        assert_same_rows(*rows, tolerance=1e-6) if rows[1] else np.testing.assert_equal(*rows)
