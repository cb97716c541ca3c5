from datetime import UTC, datetime
from decimal import Decimal

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from conq_sql.errors import ConqError
from conq_sql.files.options import ReadOptions
from conq_sql.files.source import open_source
from tests.files.reading import CONNECTION, ROLES, ROWS, read

DATA = dict(zip(ROLES, map(list, zip(*ROWS, strict=True)), strict=True))
FRAMES = {
    "pandas": lambda: pd.DataFrame(DATA),
    "pandas objects": lambda: pd.DataFrame(DATA, dtype=object),
    "pandas index and categories": lambda: pd.DataFrame(DATA).astype({"arm": "category"}).set_index("user"),
    "polars": lambda: pl.DataFrame(DATA),
    "lazy polars": lambda: pl.LazyFrame(DATA).with_columns(pl.col("arm").cast(pl.Categorical)),
    "arrow": lambda: pa.table(DATA),
    "arrow stream": lambda: pa.table(DATA).to_reader(),
    "duckdb relation": lambda: CONNECTION.from_arrow(pa.table(DATA)),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames_can_be_scanned_twice_and_leave_nothing(kind):
    with open_source(CONNECTION, FRAMES[kind](), ReadOptions()) as source:
        query = f"from {source.relation(ROLES)}"
        assert CONNECTION.execute(query).fetchall() == CONNECTION.execute(query).fetchall() == ROWS
    assert CONNECTION.execute("from information_schema.tables").fetchall() == []


@pytest.mark.parametrize(
    ("role", "values", "expected"),
    [
        ("id", [2**53 + 1], [2**53 + 1]),
        ("id", [42.0, float("nan")], [42.0, None]),
        ("id", ["NA"], ["NA"]),
        ("variant", [0.0, float("nan")], [0.0, None]),
        ("variant", [True, False], [True, False]),
        ("label", ["NA", "", " a", None], ["NA", "", " a", None]),
        ("number", ["1,5", "NA"], [1.5, None]),
        ("number", [Decimal("1.25")], [1.25]),
        ("time", ["2024-03-25T02:00:00+02:00"], [datetime(2024, 3, 25)]),
        ("time", [datetime(2024, 3, 25, tzinfo=UTC)], [datetime(2024, 3, 25)]),
        ("time", [datetime(2024, 3, 25)], [datetime(2024, 3, 25)]),
        ("time", [1711324800000], [datetime(2024, 3, 25)]),
        ("any", ["1"], ["1"]),
    ],
)
def test_typed_columns(role, values, expected):
    assert read(pa.table({"x": values}), {"x": role}) == [(value,) for value in expected]


@pytest.mark.parametrize(
    ("role", "series", "message"),
    [
        ("id", pd.Series([1.0, 2.0**53]), "row 2.*lost digits"),
        ("id", pd.Series([1, 2**24], dtype="float32"), "row 2.*lost digits"),
        ("id", pd.Series(["a", 2.0**60]), "row 2.*lost digits"),
        ("number", pd.Series([1] * 5000 + ["slow"]), "row 5,001.*'slow'"),
        ("number", pd.to_datetime(["2025-01-01"]), "Convert it to a number"),
        ("variant", pd.Series(["a", "a "]), "--labels"),
    ],
)
def test_bad_frame_columns_are_refused(role, series, message):
    with pytest.raises(ConqError, match=message):
        read(pd.DataFrame({"x": series}), {"x": role})


def test_ranges_from_pandas_cut_are_labels():
    assert read(pd.DataFrame({"x": pd.cut([1, 5, 10], [0, 2, 9])}), {"x": "label"}) == [
        ("(0, 2]",),
        ("(2, 9]",),
        (None,),
    ]


def test_python_objects_of_mixed_types_are_not_rounded():
    frame = pd.DataFrame(
        {"x": pd.Series([2**53 + 1, 42.0, "042"]), "y": pd.Series([987, 1.234, None], dtype=object)}
    )
    assert read(frame, {"x": "id", "y": "number"}) == [
        ("9007199254740993", 987),
        ("42", 1.234),
        ("042", None),
    ]


@pytest.fixture
def parquet(tmp_path):
    def write(name, **columns):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        pq.write_table(pa.table(columns), path)
        return path

    return write


def test_parquet_files_of_different_types_lose_nothing(parquet, tmp_path):
    parquet("1.parquet", ms=[1])
    parquet("2.parquet", other=["x"], MS=[2.5])
    assert read(tmp_path / "*.parquet", {"ms": "number"}) == [(1,), (2.5,)]
    with pytest.raises(ConqError, match=r"1\.parquet has no column 'other'"):
        read(tmp_path / "*.parquet", {"other": "label"})


def test_partition_folders_add_columns_but_override_none(parquet, tmp_path):
    parquet("arm=01/0.parquet", ms=[1])
    parquet("arm=b/0.parquet", ms=[2])
    assert read(tmp_path, {"arm": "variant", "ms": "number"}) == [("01", 1), ("b", 2)]
    assert read(parquet("ms=9/0.parquet", ms=[3]), {"ms": "number"}) == [(3,)]


def test_a_bad_parquet_value_names_its_file_and_row(parquet, tmp_path):
    parquet("1.parquet", ms=["1"])
    parquet("2.parquet", ms=["2", "slow"])
    with pytest.raises(ConqError, match=r"2\.parquet, row 2: column 'ms' holds 'slow'"):
        read(tmp_path, {"ms": "number"})


def test_damage_found_by_a_later_query_is_translated(parquet):
    path = parquet("1.parquet", ms=list(range(1000)))
    whole = path.read_bytes()
    path.write_bytes(whole[:4] + b"\xff" * 200 + whole[204:])
    with pytest.raises(ConqError, match=r"Cannot read .*1\.parquet"):
        read(path, {"ms": "number"})


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "shop.duckdb"
    with duckdb.connect(path) as connection:
        connection.from_arrow(pa.table(DATA)).create("events")
        connection.execute(
            "create schema marts; create view marts.exposures as from shop.main.events limit 1"
        )
    return path


def test_two_tables_of_one_duckdb_file(database):
    with open_source(CONNECTION, database, ReadOptions(table="Events")) as events:
        assert read(f"{database}::marts.exposures") == ROWS[:1]
        assert CONNECTION.execute(f"from {events.relation(ROLES)}").fetchall() == ROWS
    assert CONNECTION.execute("show databases").fetchall() == [("memory",)]


def test_a_duckdb_file_with_several_tables_needs_the_option(database):
    with pytest.raises(ConqError, match=r"'main.events', 'marts.exposures' with --table"):
        read(database)


def test_the_callers_own_database_stays_open(database):
    with duckdb.connect(database) as connection:
        with open_source(connection, f"{database}::events", ReadOptions()) as source:
            assert source.columns == list(ROLES)
        assert connection.execute("from events").fetchall() == ROWS


def test_a_duckdb_file_within_the_callers_transaction(database):
    with duckdb.connect() as connection:
        connection.execute("begin; create table mine as select 1")
        with open_source(connection, f"{database}::events", ReadOptions()) as source:
            assert connection.execute(f"from {source.relation(ROLES)}").fetchall() == ROWS
        connection.execute("commit")
        assert connection.execute("show databases").fetchall() == [("memory",)]
