"""Dotted names, and columns that a job uses in two ways."""

import json

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from conq_sql import ConqError
from conq_sql.files.options import ReadOptions
from conq_sql.files.source import open_source
from tests.files.reading import CONNECTION
from tests.support.events import amount, analyze, assert_same_rows, clustered_events, mean

EVENTS = clustered_events(users=200, shift=1.2).assign(
    status=lambda rows: rows.index.map(lambda row: (200, 304, 503)[row % 3])
)
RECORDS = [
    {"data": {"ms": 1.234, "tags": {"vu": "007", "http.status": 200}}, "data.ms": 9.5},
    {"data": {"ms": 987.0, "tags": None}, "data.ms": None},
    {"data": None, "data.ms": 1.5},
]


def json_lines(records, path):
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def parquet(records, path):
    pq.write_table(pa.Table.from_pylist(records), path)
    return path


def database(records, path):
    with duckdb.connect(path) as connection:
        connection.from_arrow(pa.Table.from_pylist(records)).create("events")
    return path


FORMS = {
    "json": json_lines,
    "parquet": parquet,
    "duckdb": database,
    "pandas": lambda records, _: pd.DataFrame(records),
    "polars": lambda records, _: pl.DataFrame(records),
    "lazy polars": lambda records, _: pl.LazyFrame(records),
    "arrow": lambda records, _: pa.Table.from_pylist(records),
    "arrow stream": lambda records, _: pa.Table.from_pylist(records).to_reader(),
}


@pytest.mark.parametrize("form", FORMS)
def test_dotted_names_reach_fields_and_an_exact_name_wins(form, tmp_path):
    roles = {"data.tags.vu": "id", "data.tags.http.status": "any", "data.ms": "number"}
    source = FORMS[form](RECORDS, tmp_path / "events")
    with open_source(CONNECTION, source, ReadOptions(), roles) as opened:
        rows = CONNECTION.execute(f"from {opened.relation(roles)}").fetchall()
    assert rows == [("007", 200, 9.5), (None, None, None), (None, None, 1.5)]


def nested(events):
    return [
        {"data": {"ms": row.ms, "tags": {"vu": row.user_id, "build": row.variant, "status": row.status}}}
        for row in events.itertuples()
    ]


DOTTED = {"unit": "data.tags.vu", "variant": "data.tags.build"}


@pytest.mark.slow
@pytest.mark.parametrize("form", ["json", "parquet"])
def test_nested_data_gives_what_flat_data_does(form, tmp_path):
    found = analyze(
        FORMS[form](nested(EVENTS), tmp_path / "events"),
        **DOTTED,
        value={"name": "ms", "expression": "Data.MS * 2"},
        where="""'é data.ms' <> '' and "data".tags.status < 500 and data.tags.vu % 7 > 0""",
    )
    expected = analyze(EVENTS.assign(ms=EVENTS.ms * 2), where="status < 500 and user_id % 7 > 0")
    assert_same_rows(found.to_dicts(), expected.to_dicts())


@pytest.mark.parametrize("options", [{"value": "data.msec"}, {"value": "data.ms", "where": "data.msec > 1"}])
def test_a_misspelt_field_is_refused_with_the_others(options, tmp_path):
    with pytest.raises(ConqError, match=r"no column 'data\.msec'.*Did you mean 'data\.ms'"):
        analyze(json_lines(nested(EVENTS.head(9)), tmp_path / "events"), **DOTTED, **options)


@pytest.mark.slow
def test_a_list_of_parameters_is_reached_by_an_expression(tmp_path):
    records = [
        {**row, "event_params": [{"key": "page", "value": {"n": 1.0}}, {"key": "ms", "value": {"n": ms}}]}
        for row, ms in zip(EVENTS.drop(columns="ms").to_dict("records"), EVENTS.ms, strict=True)
    ]
    value = {"name": "ms", "expression": "list_filter(event_params, lambda p: p.key = 'ms')[1].value.n"}
    found = analyze(parquet(records, tmp_path / "events"), value=value)
    assert_same_rows(found.to_dicts(), analyze(EVENTS).to_dicts())


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"by": "status", "where": "status < 500"},
        {"where": "user_id % 3 = 0 and user_id between 10 and 150"},
        {"by": "status", "value": ["status", {"name": "share", "expression": "ms * (status >= 500)::int"}]},
    ],
    ids=range(3),
)
def test_sql_on_a_segment_or_the_unit_works_as_on_a_table(options, tmp_path):
    EVENTS.to_csv(tmp_path / "events.csv", index=False)
    with duckdb.connect() as connection:
        connection.register("events", EVENTS)
        expected = analyze("events", connection=connection, **options)
    assert_same_rows(analyze(tmp_path / "events.csv", **options).means, expected.means)


def test_a_label_stays_text_where_the_sql_allows(tmp_path):
    events = EVENTS.assign(os=EVENTS.status.map({200: "17.1", 304: "17.10", 503: "18"}))
    events.to_csv(tmp_path / "events.csv", index=False)
    result = analyze(tmp_path / "events.csv", by="os", where="os = '17.10' and user_id < 100")
    assert amount(result.health, "events") == len(events.query("os == '17.10' and user_id < 100"))


def test_the_exposures_filter_and_a_time_in_numbers_can_be_compared(tmp_path):
    events = EVENTS.assign(at=1_770_000_000_000 + EVENTS.index)
    events.to_csv(tmp_path / "events.csv", index=False)
    events[["user_id", "variant"]].to_csv(tmp_path / "exposures.csv", index=False)
    result = analyze(
        tmp_path / "events.csv",
        exposures=tmp_path / "exposures.csv",
        exposure_where="user_id < 100",
        time="at",
        where='"at" >= 1770000000050',
    )
    assert amount(result.health, "events") == (events.user_id[50:] < 100).sum()


@pytest.mark.parametrize("form", ["csv", "xlsx", "frame"])
def test_counting_the_units_own_column_keeps_large_ids_apart(form, tmp_path):
    events = EVENTS.assign(user_id=EVENTS.user_id + 2**60)
    events.to_csv(tmp_path / "csv", index=False)
    events.astype({"user_id": str}).to_excel(tmp_path / "xlsx", index=False, engine="openpyxl")
    result = analyze(events if form == "frame" else tmp_path / form, value="user_id", per_unit="count")
    assert amount(result.health, "units") == 200
    assert mean(result)["control_value"] == pytest.approx((EVENTS.variant == "control").sum() / 100)


def test_ids_that_are_no_numbers_can_be_counted_too():
    result = analyze(
        EVENTS.assign(user_id="u" + EVENTS.user_id.astype(str)), value="user_id", per_unit="count"
    )
    expected = (EVENTS.variant == "control").sum() / 100
    assert mean(result, metric="user_id")["control_value"] == pytest.approx(expected)
