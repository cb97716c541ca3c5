"""Rows grouped by the values of some columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def group_rows(keys: Sequence[NDArray[Any]]) -> dict[tuple[Any, ...], NDArray[np.intp]]:
    """The row numbers of each distinct key."""
    size = len(keys[0])
    if not size:
        return {}
    # Equal keys mostly arrive together, so only the first row of each run is looked up.
    changes = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    starts = np.flatnonzero(np.append(True, changes))
    numbers: dict[tuple[Any, ...], int] = {}
    runs = zip(*(key[starts].tolist() for key in keys), strict=True)
    run_groups = [numbers.setdefault(key, len(numbers)) for key in runs]
    groups = np.repeat(run_groups, np.diff(starts, append=size))
    rows = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    return dict(zip(numbers, rows, strict=True))
