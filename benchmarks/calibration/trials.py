"""The costly half of the study: events through conq's SQL and through the peers, kept in a cache."""

import re

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

import conq_sql
from benchmarks import delta_method
from benchmarks.calibration.scenarios import ARMS, LEVELS

BANDWIDTHS = {"0.002": 0.002, "0.01": 0.01, "0.02": 0.02, "normal reference": None}
_UNITS_PER_ARM = 1_000_000


def batches(scenario):
    step = scenario.trials_per_query
    return [range(first, min(first + step, scenario.trials)) for first in range(0, scenario.trials, step)]


def run(scenario, trials):
    """The CDF tables of some trials, from one query per kind of variance, and the peers' effects."""
    drawn = {trial: scenario.arms(trial) for trial in trials}
    events = events_of(drawn)
    tables = {"peers": pd.concat([_peers(scenario, trial, arms) for trial, arms in drawn.items()])}
    columns = {"experiment": "trial", "unit": "unit", "variant": "arm", "value": "value"}
    # Each query has a seed of its own, so that no one draw of the weights colours the whole study.
    settings = {"control": 0, "quantiles": [0.5], "seed": trials[0]}
    if scenario.fast_hash:
        settings |= {"hash": "native", "unit_checks": False}
    for variance in ["bootstrap", "linearized"] if scenario.also_linearized else ["bootstrap"]:
        with duckdb.connect(config={"threads": 1}) as connection:
            connection.execute("set enable_progress_bar = false")
            result = conq_sql.analyze(events, **columns, **settings, variance=variance, connection=connection)
        tables[variance] = pd.DataFrame(result.cdf)
    return tables


def events_of(drawn):
    parts = [
        (
            np.full(len(values), trial, np.int32),
            np.full(len(values), arm, np.int32),
            units + first_unit,
            values,
        )
        for trial, arms in drawn.items()
        for arm, (values, units) in enumerate(arms.values())
        for first_unit in [(trial * len(ARMS) + arm) * _UNITS_PER_ARM]
    ]
    return pa.table(list(map(np.concatenate, zip(*parts, strict=True))), ["trial", "arm", "unit", "value"])


def _peers(scenario, trial, arms):
    forms = {"delta": lambda arm: arm.estimate(), "unclustered": lambda arm: arm.estimate(clustered=False)}
    for name, width in BANDWIDTHS.items() if scenario.also_kernels else ():
        forms[f"kernel {name}"] = lambda arm, width=width: arm.kernel_estimate(width)
    samples = [delta_method.Sample(values, units, LEVELS) for values, units in arms.values()]
    parts = []
    with np.errstate(all="ignore"):
        for method, form in forms.items():
            control, *treatments = map(form, samples)
            for arm, treatment in zip(ARMS[1:], treatments, strict=True):
                key = {"method": method, "trial": trial, "arm": arm, "quantile": LEVELS}
                parts.append(pd.DataFrame({**key, **delta_method.compare(control, treatment)}))
    return pd.concat(parts)


class Cache:
    """A folder per batch, which is whole once it has its name. A stopped study resumes from it."""

    def __init__(self, root):
        self.root = root

    def folder(self, scenario, trials):
        return self.root / re.sub(r"\W+", "-", scenario.name) / f"{trials.start}-{trials.stop}"

    def fill(self, scenario, trials):
        folder = self.folder(scenario, trials)
        if not folder.exists():
            partial = folder.with_suffix(".partial")
            partial.mkdir(parents=True, exist_ok=True)
            for name, table in run(scenario, trials).items():
                table.to_parquet(partial / f"{name}.parquet", compression="zstd", index=False)
            partial.rename(folder)

    def read(self, scenario, trials):
        return {path.stem: pd.read_parquet(path) for path in self.folder(scenario, trials).glob("*.parquet")}

    def is_current(self, scenario):
        """Whether today's generators, SQL and peers still give the stored numbers for the first trial."""
        stored = self.read(scenario, batches(scenario)[0])
        if not stored:
            return True
        for name, fresh in run(scenario, range(1)).items():
            if name not in stored or not set(fresh) <= set(stored[name]):
                return False
            old, order = stored[name], [] if name == "peers" else ["variant", "bin"]
            old = old[old["trial"] == 0] if name == "peers" else old[old["experiment"] == "0"]
            numbers = fresh.select_dtypes("number").columns
            old, fresh = (table.sort_values(order)[numbers].to_numpy(float) for table in (old, fresh))
            if old.shape != fresh.shape or not np.allclose(old, fresh, rtol=1e-6, equal_nan=True):
                return False
        return True
