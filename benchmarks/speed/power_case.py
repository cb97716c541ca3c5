"""A power analysis of the usual events, read as if they had no arms."""

import conq_sql
from benchmarks.speed import cases, data


def plan(count=data.EVENTS, **options):
    connection = cases.connect(count, "integer")
    options = {"unit": "user_id", "value": "load_ms", "time": "loaded_at", "effect": 1} | options
    return lambda: conq_sql.power("events", connection=connection, **options) and None
