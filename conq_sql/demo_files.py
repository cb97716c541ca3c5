"""The demo's experiment as files, with the times, earlier events and segments that a tutorial needs.

The users, their arms and their load times during the experiment are those of `conq demo`, so the files give
its results. Everything else is drawn to fit them.
"""

import filecmp
import shutil
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from conq_sql.demo import (
    DEVICES,
    EVENT_SIGMA,
    START,
    USER_SIGMA,
    USERS,
    Draws,
    draw_experiment,
    true_pct_diff,
)
from conq_sql.errors import ConqError
from conq_sql.files.output import replacing
from conq_sql.temporary import temporary_folder

EVENTS_FILE, EXPOSURES_FILE = "page_loads.csv", "exposures.csv"
EXPERIMENT = "image_cache"
# The length of the experiment, and of the time before it.
DAYS = 14
FIRST_DAY, LAST_DAY_BEFORE, LAST_DAY = (
    date.fromisoformat(START) + timedelta(days) for days in (-DAYS, -1, DAYS - 1)
)
# Each label's share of the users.
SEGMENTS = {
    "os": {"android": 0.3, "ios": 0.35, "desktop": 0.35},
    "network": {"3g": 0.15, "4g": 0.35, "wifi": 0.5},
    "country": {"US": 0.35, "IN": 0.25, "BR": 0.2, "DE": 0.1, "JP": 0.1},
}
# The treatment multiplies these users' load times by this, on top of what it does to their device.
SLOW_SEGMENT, SLOWDOWN = {"os": "android", "network": "3g"}, 1.3

_SLOW_SHARE = float(np.prod([SEGMENTS[column][label] for column, label in SLOW_SEGMENT.items()]))
# The slowdown in standard deviations between users.
_SHIFT = np.log(SLOWDOWN) / USER_SIGMA
_SECONDS = DAYS * 86_400

Table = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class DemoFile:
    path: Path
    rows: int
    columns: list[str]
    was_there: bool


def write_demo(folder: Path) -> list[DemoFile]:
    """The events and then the exposures. If either name is taken by another file, neither is written."""
    tables = dict(zip((EVENTS_FILE, EXPOSURES_FILE), _tables(), strict=True))
    with temporary_folder() as drafts:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            files = [_drafted(table, drafts / name, folder / name) for name, table in tables.items()]
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
            raise ConqError(f"Cannot write into {folder}: {cause}. Choose another folder.") from error
        for file in files:
            if not file.was_there:
                with replacing(file.path) as partial:
                    shutil.copyfile(drafts / file.path.name, partial)
    return files


def true_slow_pct_diff(quantile: float) -> float:
    """The effect in the slow segment of the population."""
    return (100 + true_pct_diff(quantile)) * SLOWDOWN - 100


def _drafted(table: Table, draft: Path, target: Path) -> DemoFile:
    columns = [values.tolist() for values in table.values()]
    row = ",".join(["%s"] * len(columns)) + "\n"
    with draft.open("w", encoding="utf-8", newline="") as stream:
        stream.write(row % tuple(table))
        stream.writelines(row % values for values in zip(*columns, strict=True))
    is_taken = target.exists() or target.is_symlink()
    if is_taken and not (target.is_file() and filecmp.cmp(draft, target, shallow=False)):
        raise ConqError(
            f"{target} exists and is not the demo's file, so nothing was written. "
            "Move it away, or choose another folder."
        )
    return DemoFile(target, len(columns[0]), list(table), is_taken)


def _tables() -> tuple[Table, Table]:
    draws, rng = draw_experiment(), np.random.default_rng(1)
    is_slow, untreated_ms = _slow_users(draws, rng)
    labels = _labels(is_slow, rng)
    earlier_ms = untreated_ms[draws.user] * rng.lognormal(0, EVENT_SIGMA, len(draws.user))
    earlier, during = rng.integers(_SECONDS, size=(2, len(draws.user)))
    # A user is exposed by the first page load after the start.
    exposed = np.full(USERS, _SECONDS)
    np.minimum.at(exposed, draws.user, during)

    user, seconds = np.tile(draws.user, 2), np.append(earlier - _SECONDS, during)
    order = np.argsort(seconds, kind="stable")
    events = {
        "user_id": user[order],
        "loaded_at": _timestamps(seconds[order]),
        "network": labels["network"][user[order]],
        "load_ms": np.append(earlier_ms, draws.load_ms)[order].round(3),
    }
    users = np.argsort(exposed, kind="stable")
    return events, {
        "experiment": np.full(USERS, EXPERIMENT),
        "user_id": users,
        "variant": np.array(["control", "treatment"])[draws.treated[users]],
        "exposed_at": _timestamps(exposed[users]),
        "device": np.array(list(DEVICES))[draws.device[users]],
        "os": labels["os"][users],
        "country": labels["country"][users],
    }


def _slow_users(draws: Draws, rng: np.random.Generator) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    """Who is in the slow segment, and each user's typical load time without the treatment.

    The load times are given, so the segment is planted by choosing its members. By Bayes' rule, a treated
    user joins with the chance that makes the members' load times those of the control's times SLOWDOWN.
    """
    score, is_treated = np.log(draws.user_factor) / USER_SIGMA, draws.treated == 1
    likelihood_ratio = np.where(is_treated, np.exp(_SHIFT * score - _SHIFT**2 / 2), 1)
    is_slow = rng.random(USERS) < _SLOW_SHARE * likelihood_ratio
    # The other treated users keep their rank among themselves, so the arms are alike before the start.
    share_above = (ndtr(-score) - _SLOW_SHARE * ndtr(_SHIFT - score)) / (1 - _SLOW_SHARE)
    untreated = np.where(is_slow, score - _SHIFT, -ndtri(np.clip(share_above, 1 / USERS, 1 - 1 / USERS)))
    return is_slow, draws.untreated_ms * np.exp(USER_SIGMA * is_treated * (untreated - score))


def _labels(is_slow: NDArray[np.bool_], rng: np.random.Generator) -> Table:
    """Independent labels, drawn again until exactly the slow users have those of the slow segment."""
    labels = {column: np.empty(USERS, object) for column in SEGMENTS}
    unsettled = np.arange(USERS)
    while len(unsettled):
        for column, shares in SEGMENTS.items():
            labels[column][unsettled] = rng.choice(list(shares), len(unsettled), p=list(shares.values()))
        matches = [labels[column][unsettled] == label for column, label in SLOW_SEGMENT.items()]
        unsettled = unsettled[np.all(matches, axis=0) != is_slow[unsettled]]
    return labels


def _timestamps(seconds: NDArray[np.int64]) -> NDArray[np.str_]:
    return np.datetime_as_string(np.datetime64(START, "s") + seconds)
