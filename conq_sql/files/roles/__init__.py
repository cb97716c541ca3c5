"""Giving each column the type that its role needs. A converter checks every value, then returns SQL."""

from collections.abc import Callable

from conq_sql.files.raw_rows import Column
from conq_sql.files.roles.inferred import inferred
from conq_sql.files.roles.labels import label, unit_id, variant
from conq_sql.files.roles.numbers import number
from conq_sql.files.roles.times import time
from conq_sql.job.types import Role

CONVERTERS: dict[Role, Callable[[Column], str]] = {
    "id": unit_id,
    "variant": variant,
    "label": label,
    "number": number,
    "time": time,
    "any": inferred,
}
