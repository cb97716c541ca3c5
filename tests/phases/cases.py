"""Ramps and rollouts for the tests, many of them in one query."""

import re

import duckdb
import numpy as np
import pandas as pd
import yaml

import conq_sql
from benchmarks.calibration.ramps import COLUMNS, FIRST_DAY, moments
from conq_sql.tables.health import health_rows

EXPOSED = {"exposures": "exposures", "exposure_time": "time"}
QUICK = {"variance": "linearized", "buckets": 20, "digits": 1}


def drawn(ramp, units, seed=0, **options):
    return ramp.draw(np.random.default_rng(seed), units, is_blocked=True, **options)


def health_of(logs, experiments, **options):
    """By experiment, the rows of the pasted health query. `logs` has each one's events and exposures."""
    select = conq_sql.sql(
        "events",
        stage="health",
        **COLUMNS | EXPOSED | {"experiment": "test", "hash": "native", "digits": 1} | options,
        experiments=experiments,
    )
    with duckdb.connect() as connection:
        for place, table in enumerate(["events", "exposures"]):
            parts = [
                own[place].assign(test=name, unit=own[place]["unit"] + 10**6 * number)
                for number, (name, own) in enumerate(logs.items())
            ]
            connection.register(table, pd.concat(parts))
        table = connection.sql(select).df()
    rows = health_rows({name: table[name].to_numpy() for name in table})
    return {name: [row for row in rows if row["experiment"] == name] for name in logs}


def warnings_in(rows):
    return {row["measure"] for row in rows if row["status"] == "warn"}


def row_of(rows, measure, **key):
    [row] = [row for row in rows if row["measure"] == measure and key.items() <= row.items()]
    return row


def pasted_keys(words):
    return yaml.safe_load("\n".join(re.findall("`((?:split|phases): .*?)`", words)))


def phase_of(times, phase_days=4):
    return (times - FIRST_DAY).dt.days // phase_days


def seen(*moves):
    """Exposures from a text for each unit, such as "a0 b4.5": each arm with its time in days."""
    rows = [
        (unit, word[0], moments(float(word[1:]))) for unit, text in enumerate(moves) for word in text.split()
    ]
    table = pd.DataFrame(rows, columns=["unit", "arm", "time"])
    return table.assign(arm=table["arm"].replace({"a": "control", "b": "treatment"}))


def followed(events, exposures):
    """The oracle: the events that count, each in its unit's latest arm, and the units that are left out."""
    ordered = exposures.drop_duplicates(["unit", "arm", "time"]).sort_values(["unit", "time"])
    before = ordered.groupby("unit")[["arm", "time"]].shift()
    moves = ordered[before["arm"].notna() & (before["arm"] != ordered["arm"])]
    twice = moves.assign(phase=phase_of(moves["time"]).clip(upper=2)).duplicated(["unit", "phase"])
    dropped = {*moves["unit"][twice], *ordered["unit"][ordered.duplicated(["unit", "time"])]}
    placed = pd.merge_asof(
        events.drop(columns="arm").sort_values("time"),
        ordered[["unit", "arm", "time"]].astype({"time": events["time"].dtype}).sort_values("time"),
        on="time",
        by="unit",
    )
    return placed[placed["arm"].notna() & ~placed["unit"].isin(dropped)].dropna(subset="value"), dropped
