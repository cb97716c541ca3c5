"""Awkward values put through real inference."""

import numpy as np

from conq_sql.inference import add_q_values, infer_slices
from tests import oracle
from tests.display.made_up import GRID

SHAPES = {
    "continuous": lambda values: values,
    "zeros": lambda values: np.maximum(values - 0.7, 0),
    "negative": lambda values: -values,
    "whole": np.round,
    "constant": np.ones_like,
    "tiny": lambda values: values * 1e-300,
    "huge": lambda values: values * 1e300,
}


def extreme_tables(events, method="conq", levels=GRID):
    """An effects table for each shape, with `events` in each arm."""
    rng = np.random.default_rng(0)
    tables = []
    for name, shape in SHAPES.items():
        arms = {
            arm: (shape(rng.lognormal(shift, 1, events)), rng.integers(0, 100, events))
            for arm, shift in (("old", 0), ("new", 0.3))
        }
        cdf = oracle.slice_table(arms, metric=name)
        tables.append(
            add_q_values(
                infer_slices(
                    cdf, controls={"default": "old"}, levels=levels, alpha=0.05, method=method
                ).effects
            )
        )
    return tables
