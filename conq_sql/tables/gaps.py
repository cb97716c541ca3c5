"""The health checks that say how many events an arm may lack, so that a verdict can face the worst case."""

from conq_sql.tables.columns import Row

TWO_ARMS = "units_in_two_arms"
LOST_VALUES = (
    *("null_value", "nan_value", "infinite_value"),
    *("invalid_count", "invalid_weight", "invalid_denominator", "invalid_bounds"),
)


def size_column(measure: str) -> str:
    """The column of the health table that sizes a gap. `warnings_select` has the same for SQL."""
    return "fraction" if measure == TWO_ARMS else "amount" if measure in LOST_VALUES else "kept_ratio"


def size_of(row: Row) -> float | None:
    """None for a problem that has no worst case."""
    size = row.get(size_column(row["measure"]))
    # With weights, the gap has the events that the lost rows stand for.
    if row["measure"] in LOST_VALUES and (row.get("gap") or 0) > 0:
        size = row["gap"]
    return float(size) if size and size > 0 else None


def is_small_gap(row: Row) -> bool:
    """A gap between the arms that is significant, but too small for a warning."""
    return bool(row["status"] == "note" and row.get("kept_ratio"))
