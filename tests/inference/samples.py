"""Small samples, and inference on them through the numpy oracle."""

import numpy as np

from conq_sql.inference import add_q_values, infer_slices
from conq_sql.tables.columns import to_rows
from tests.oracle import slice_table

GRID = np.arange(20, 100) / 100


def clustered(rng, units=1000):
    """Log-normal values that are alike within a unit, and each one's bucket."""
    unit = np.repeat(np.arange(units), rng.geometric(0.1, units))
    values = np.exp(6 + 0.5 * rng.normal(size=units)[unit] + 0.6 * rng.normal(size=len(unit)))
    return values, rng.integers(0, 100, units)[unit]


def dealt(values):
    """The values, dealt to the buckets in turn."""
    return np.asarray(values, dtype=float), np.arange(len(values)) % 100


def infer(cdf, levels=GRID, alpha=0.05, method="conq", control="c", **options):
    controls = dict.fromkeys(cdf["experiment"], control)
    return add_q_values(
        infer_slices(cdf, controls=controls, levels=levels, alpha=alpha, method=method, **options).effects
    )


def compared(control, treatment, levels=GRID, **options):
    return infer(slice_table({"c": control, "t": treatment}), levels, **options)


def row_at(level, control, treatment, **options):
    (row,) = to_rows(compared(control, treatment, [level], **options))
    return row
