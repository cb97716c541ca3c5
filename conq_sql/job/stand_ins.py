"""What stands in for the unit and the variant where a file has no such column, and what that assumes."""

from conq_sql.errors import ConqError

# Columns that a file gains when they are asked for.
ROW_COLUMN = "(row)"
FILE_COLUMN = "(file)"
FILE_NUMBER_COLUMN = "(file number)"

SWITCHES = {ROW_COLUMN: "independent_rows", FILE_COLUMN: "variant_from_file"}
ASSUMPTIONS = {
    ROW_COLUMN: (
        "Each row is taken as independent of the others. If several come from one user, session or slow "
        "period, the confidence intervals are too narrow."
    ),
    FILE_COLUMN: (
        "The arms are separate files, so anything else that differed between their runs counts as an effect."
    ),
}


def column_or_stand_in(role: str, column: str | None, stand_in: str, is_asked: bool) -> str:
    switch = SWITCHES[stand_in]
    if is_asked and column is not None:
        raise ConqError(f"Give {role} or {switch}, not both.")
    if column is None and not is_asked:
        case = "no two rows come from one unit" if stand_in == ROW_COLUMN else "each arm has its own file"
        flag = "--" + switch.replace("_", "-")
        raise ConqError(f"Name a column as {role} (--{role}). If {case}, set {switch} ({flag}) instead.")
    return stand_in if column is None else column
