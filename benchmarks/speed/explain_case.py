"""A search of six columns, one of them with 2,000 labels, in which one pair is 28% slower."""

import duckdb

import conq_sql
from benchmarks.speed import data
from benchmarks.speed.cases import COLUMNS

EVENTS = data.EVENTS // 3
EVENTS_A_USER = 15
# By column, how many labels it has. The lower ones are the more common.
LABELS = {"os": 4, "network": 4, "country": 12, "version": 5, "page": 3, "model": 2000}
SLOWER = {"os": "os 2", "network": "network 3"}


def _label(column, key, number):
    draw = data.uniform(key, 10 + number)
    rank = f"{LABELS[column] + 1} ** ({draw}) - 1"
    return f"'{column} ' || floor({rank})::integer as {column}"


def _connection(count, per_event):
    """`per_event` is the column, if any, that varies between one user's events."""
    keys = {column: "load_ms" if column == per_event else "user_id" for column in LABELS}
    labels = ", ".join(_label(column, key, number) for number, (column, key) in enumerate(keys.items()))
    is_slower = " and ".join(
        f"{name} = '{text}'" for name, text in (SLOWER | {"variant": "treatment"}).items()
    )
    select = f"""
        select * replace (load_ms * if({is_slower}, 1.28, 1) as load_ms)
        from (select *, {labels} from ({data.events_sql(count, users=count // EVENTS_A_USER)}))
    """
    path = data.database(
        f"explain_{count}_{per_event}", lambda made: made.execute(f"create table events as {select}")
    )
    connection = duckdb.connect(path, read_only=True)
    connection.execute("set enable_progress_bar = false")
    return connection


def search(count, per_event=None):
    connection = _connection(count, per_event)

    def work():
        found = conq_sql.explain("events", connection=connection, **COLUMNS, by=list(LABELS))
        assert data.SCALE < 1 or found.segments[0]["segment"] == SLOWER

    return work


def without_segments(count, per_event=None):
    connection = _connection(count, per_event)
    return lambda: conq_sql.analyze("events", connection=connection, **COLUMNS) and None


def comparisons(seconds_of):
    """The arguments of each row of the targets."""
    plain, usual = "`analyze` without segments", seconds_of(search, EVENTS)
    yield "`explain`, 6 columns of the users", usual, plain, seconds_of(without_segments, EVENTS), 3
    searching, analysing = (seconds_of(case, EVENTS, "page") for case in (search, without_segments))
    yield "The same, if one column varies by event", searching, plain, analysing, 3
    yield (
        "`explain`, 6 columns of the users",
        usual,
        "A quarter of the events",
        seconds_of(search, EVENTS // 4),
        4,
    )
