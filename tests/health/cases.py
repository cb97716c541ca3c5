"""Experiments without any effect, broken in one way each."""

import numpy as np

import conq_sql
from benchmarks.calibration import breakages
from benchmarks.calibration.scenarios import Population

COLUMNS = {"unit": "unit", "variant": "arm", "value": "value", "control": 0}


def logs_of(breakage=None, size=None, users=3000, shift=1, seed=0):
    rng = np.random.default_rng(seed)
    population = Population(between_users=0.3)
    logs = breakages.logged(rng, [population.draw(rng, users, scale) for scale in (1, shift)])
    return breakage(rng, logs, size) if breakage else logs


def analyze(logs, *, exposed=True, **options):
    events, exposures = logs.frames()
    route = {"exposures": exposures} if exposed else {}
    return conq_sql.analyze(events, **COLUMNS | route | {"time": "time", "variance": "linearized"} | options)


def flagged(result, status="warn"):
    return {row["measure"] for row in result.health if row["status"] == status}


def health_row(result, measure, **key):
    [row] = [row for row in result.health if row["measure"] == measure and key.items() <= row.items()]
    return row


def finding(result):
    return result.summary().splitlines()[0].split(": ", 2)[2]
