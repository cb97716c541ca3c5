"""One small history with every awkward kind of row and name, and the configuration that analyses it."""

import datetime

import numpy as np
import pyarrow as pa

# The clocks of Los Angeles skip an hour on the third day.
START = datetime.datetime(2026, 3, 6)
AWKWARD = 'it\'s \\n 100%% ${x} "é" -- ;'
UNIT, VALUE = "User Id", 'Load "ms" %'
SETTINGS = {"buckets": 20, "replicates": 50, "digits": 1, "quantiles": [0.1, 0.5, 0.75, 0.9]}
EXPERIMENTS = {
    AWKWARD: {"control": "o'ld", "end": "2026-03-12", "split": {"o'ld": 1, "new": 2}, "start": "2026-03-07"},
    "search": {"window_days": 4.5, "complete_windows": True, "match_by_day": True},
}
# Each unit's id in the exposures, in the events, and as a float.
NUMBERS = [*range(1, 100), 12_345_678, 123_456_789_012_345, 2 * 10**15, 10**16]
IDS = [(str(n), f"{n}.0" if n % 3 == 0 else str(n), float(n)) for n in NUMBERS]
IDS += [(text, text, None) for text in ("042", "żółć", "用户😀", "o'brien\\", "12e4", "Ab", "ab", "4.5")]


def at(days):
    return START + datetime.timedelta(days=float(days))


def exposures():
    rng = np.random.default_rng(1)
    rows = []
    for number, (unit, _, _) in enumerate(IDS):
        country = [None, "de", "Côte d'Ivoire"][number % 3]
        rows.append((unit, "search", ["control", "treatment"][number % 2], at(rng.uniform(0, 3)), country))
        if number % 4:
            rows.append((unit, AWKWARD, ["o'ld", "new"][number // 2 % 2], at(rng.uniform(0, 2)), country))
    rows += [rows[0], (*rows[1][:3], at(4), "fr"), ("7", "search", "treatment", at(1), "de")]
    rows += [(None, "search", "control", at(1), "de"), ("8", "search", None, at(1), "de")]
    rows += [("9", None, "control", at(1), "de"), ("500", "search", "control", None, "de")]
    types = [pa.string(), pa.string(), pa.string(), pa.timestamp("us", "UTC"), pa.string()]
    return table([UNIT, "experiment", "group", "exposed_at", "country"], types, rows)


def events(final=True):
    """The first load ends after six days. The final one has three more, late rows, and one day emptied."""
    rng = np.random.default_rng(2)
    odd = [0.0, 0.0, 0.0, -3.5, -120.25, None, np.nan, np.inf, -np.inf, 1e300, 1e-300]
    rows = []
    for number in range(900):
        unit, day = int(rng.integers(len(IDS))), rng.uniform(0, 9)
        value = odd[number // 8 % len(odd)] if number % 8 == 0 else float(rng.lognormal(5, 0.4))
        segment = [None, "", "overall", AWKWARD][number % 7 % 4]
        is_late = day > 3 and number % 5 == 0
        if not 4 <= day < 5 if final else day < 6 and not is_late:
            rows.append((IDS[unit][1], at(day), value, segment, unit % 2 == 0 or number == 3))
    rows += [(unit, at(2.1), 99.0, "", True) for unit in (None, "", "stranger")]
    rows += [("1", None, 99.0, "", True), ("1", datetime.datetime(2099, 1, 1), 99.0, "", True)]
    types = [pa.string(), pa.timestamp("us"), pa.float64(), pa.string(), pa.bool_()]
    return table([UNIT, "loaded_at", VALUE, "order", "treated"], types, rows)


def purchases():
    """Float ids, dates for times, and whole amounts."""
    rng = np.random.default_rng(3)
    ids = [number for _, _, number in IDS[::-1]] * 2 + [np.nan]
    rows = [(unit, at(rng.uniform(0, 6)).date(), int(rng.integers(0, 40))) for unit in ids]
    return table(["buyer", "bought_on", "cents"], [pa.float64(), pa.date32(), pa.int64()], rows)


def table(names, types, rows):
    return pa.table([pa.array(c, t) for c, t in zip(zip(*rows, strict=True), types, strict=True)], names)


def load(warehouse, final=True):
    for name, rows in {"events": events(final), "exposures": exposures(), "other": purchases()}.items():
        warehouse.load(name, rows)


_LOADS = {"source": ["raw", "events"], "unit": UNIT, "time": "loaded_at"}
_PURCHASES = {"source": ["raw", "other"], "unit": "buyer", "time": "bought_on"}
VARS_WITH_EXPOSURES = {
    "conq_settings": SETTINGS,
    "conq_experiments": EXPERIMENTS,
    "conq_exposures": {
        **{"source": ["raw", "exposures"], "unit": UNIT, "variant": "group"},
        **{"experiment": "experiment", "time": "exposed_at", "by": "country"},
    },
    "conq_metrics": [
        {**_LOADS, "name": AWKWARD, "value": VALUE, "by": "order", "better": "lower", "cuped_days": 2},
        {**_LOADS, "name": "treated", "value": "treated"},
        {**_LOADS, "name": "untreated", "expression": "not treated"},
        {
            **_LOADS,
            "name": "nonzero",
            "value": VALUE,
            "drop_zeros": True,
            "where": "treated",
            "thresholds": [-3.5, 150.25],
        },
        {
            **_PURCHASES,
            "name": "spend",
            "value": "cents",
            "per_unit": "sum",
            "thresholds": 30,
            "cuped_days": 1,
        },
    ],
}
VARS_WITHOUT_EXPOSURES = {
    "conq_settings": {**SETTINGS, "control": False, "variance": "linearized"},
    "conq_metrics": [{**_LOADS, "name": "load", "value": VALUE, "variant": "treated", "by": "order"}],
}

# Options of `analyze`.
WITH_EXPOSURES = {
    **SETTINGS,
    **{"exposures": "shop.exposures", "unit": UNIT, "variant": "group", "experiment": "experiment"},
    **{"time": "loaded_at", "exposure_time": "exposed_at", "exposure_by": "country", "by": "order"},
    "experiments": EXPERIMENTS,
    "cuped_days": 2,
    "value": [
        {"name": AWKWARD, "value": VALUE, "thresholds": 150.25},
        {"name": "slowest", "value": VALUE, "per_unit": "max"},
    ],
}
PLAIN = {"unit": UNIT, "variant": "treated", "value": VALUE, "control": False}
