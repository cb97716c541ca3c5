"""Tables as trackers export them give the results of plain ones, on the first run and on later ones."""

from functools import partial

import pytest

import conq_sql
from tests.history.pipelines import QuickPipeline
from tests.history.story import LOAD, VARS, Story
from tests.support.history import EXPOSURES, QUICK, day

ONE_METRIC = VARS | {"conq_metrics": [LOAD]}


class Exported(QuickPipeline):
    """Each table gains the `columns`, in which TIME stands for its time."""

    unchecked = ("conq_health",)

    def __init__(self, columns):
        super().__init__()
        self.columns = columns

    def load(self, **frames):
        super().load(**frames)
        for name, time in {"events": "seen", "exposures": "since"}.items():
            columns = self.columns.replace("TIME", time)
            self.warehouse.write(f"create or replace table {name} as select *, {columns} from {name}")


def exported(columns, **keys):
    return Story(Exported(columns), ONE_METRIC).change(keys, conq_exposures=EXPOSURES | keys)


@pytest.mark.parametrize(
    ("time", "partition"),
    [
        ("epoch_us(TIME)", "strftime(TIME, '%Y%m%d')"),
        ("epoch_us(TIME) // 1000", "cast(strftime(TIME, '%Y%m%d') as integer)"),
        pytest.param("epoch(TIME)", "strftime(TIME, '%Y-%m-%d')", marks=pytest.mark.slow),
        pytest.param("epoch_ns(TIME)", "date_trunc('hour', TIME)", marks=pytest.mark.slow),
    ],
)
def test_epoch_times_partitions_and_struct_fields(time, partition):
    story = exported(
        f"{{'at': {time}, 'user': {{'Id': user_id}}}} as context, {partition} as dt",
        time="context.at",
        unit="context.user.id",
        partition="dt",
    )
    story.arrive(20).run(only="history").arrive(22, expired=12).run().assert_true()
    assert "conq: reads the days from 2024-05-17 of source raw.events" in story.pipeline.runner.log


HOURS = ["2024051710", "20240517T10", "2024-05-17-10", "2024-05-17 10:00:00 UTC", "2024-05-17T10:00:00Z"]
COPIES = [
    *("intraday_20240517", "fresh_20240517", "temp-2024-05-17", "backup"),
    *("20240517_backup", "2024-05-17_OLD", "20240517_20240601", "20240517-2024-06-01T10_00_00"),
]


def test_a_first_run_counts_no_copy_of_a_day():
    names = "unnest(['%s', 'fresh_%s', 'intraday_%s', '%s_backup'])"
    story = exported(f"printf({names}, strftime(TIME, '%Y%m%d')) as dt", partition="dt")
    story.arrive(8).run().assert_true()


@pytest.mark.parametrize(
    ("kind", "cells", "read"),
    [
        ("number", [20240515, 20240516, 20240517, None], [20240516, 20240517, None]),
        (
            "text",
            ["20240515", "20240516", "2024-05-15", "2024-05-16", "intraday_20240517"],
            ["20240516", "2024-05-16"],
        ),
        ("text", [*HOURS, *COPIES], HOURS),
    ],
)
def test_a_daily_run_reads_only_its_partitions_and_times(kind, cells, read):
    pipeline = QuickPipeline()
    conq = pipeline.runner.renderer({})
    scan = {"time": "seen", "time_kind": "number", "partition": "dt", "partition_kind": kind, "since": None}
    days = conq.days_to_read(scan | {"time_zone": "UTC"}, conq.day_number("2024-05-17", "day"))
    seconds = int(day(16).timestamp())
    times = [(seconds + step) * 1000**power for power in range(4) for step in (-1, 0)]
    rows = pipeline.warehouse.connection.execute(
        f"select dt, seen from unnest($1) as a(dt), unnest($2) as b(seen) where {days}", [cells, times]
    ).fetchall()
    assert set(rows) == {(cell, time) for cell in read for time in times[1::2]}


@pytest.mark.parametrize(
    ("column", "keys", "words"),
    [
        ("strftime(TIME, '%d/%m/%Y')", {"partition": "own"}, r"is '\d\d/05/2024' where the time is"),
        ("epoch_us(TIME) // 86400000000", {"partition": "own"}, "is '198.*would miss rows"),
        ("strftime(TIME, 'day_%Y%m%d')", {"partition": "own"}, "is 'day_202405.*would miss rows"),
        ("if(user_id % 9, 'late', strftime(TIME, '%Y%m%d'))", {"partition": "own"}, "is 'late'"),
        ("date '2024-01-01'", {"partition": "own"}, "no more than a day before the time"),
        ("cast(strftime(TIME, '%Y%m%d') as integer)", {"time": "own"}, "holds numbers such as 202405"),
        ("cast(TIME as varchar)", {"time": "own"}, "is text"),
        ("{'user': user_id}", {"unit": "own.usr"}, "There is no field 'usr' in the column 'own'"),
        ("'{}'", {"unit": "own.user"}, "is not a struct"),
        ("[{'user': user_id}]", {"unit": "own.user"}, "is not a struct"),
    ],
)
@pytest.mark.parametrize("table", ["events", "exposures"])
def test_a_mistake_shows_on_the_first_run(table, column, keys, words):
    story = Story(Exported(f"{column} as own"), ONE_METRIC).arrive(5)
    story.change(keys) if table == "events" else story.change(conq_exposures=EXPOSURES | keys)
    story.refused(words)


def test_a_wrong_partition_that_is_named_later_loses_no_day():
    story = Story(Exported("date '2024-01-01' as own"), ONE_METRIC).arrive(8).run(only="history")
    story.arrive(9).change({"partition": "own"}).refused("would miss rows")


@pytest.mark.slow
def test_moving_since_on_keeps_the_earlier_exposures(story):
    story.change(conq_exposures=EXPOSURES | {"since": "2024-05-15"}).arrive(23).run().assert_true()
    assert "conq: reads the exposures from 2024-05-15 of source raw.exposures" in story.pipeline.runner.log


def test_every_read_filters_on_a_bigquery_pseudocolumn():
    conq = QuickPipeline().runner.renderer({})
    conq.dialect = "bigquery"
    types = {
        "user_id": "STRING",
        "variant": "STRING",
        "test": "STRING",
        "since": "INT64",
        "seen": "INT64",
        "ms": "INT64",
        "device": "STRING",
    }
    types |= conq.pseudocolumns()
    table = conq.input_table("shop.tracked", columns=list(types), types=types)
    keys = {"partition": "_partitiondate"}
    job = conq.typed_job(conq.resolve_job([LOAD | keys], [table], EXPOSURES | keys, table, stored=True))
    [scan] = job["scans"]
    reads = [
        conq.label_sample(scan),
        conq.day_sample(scan),
        conq.rows_by_day(scan, None),
        conq.event_columns(scan),
    ]
    reads += [conq.label_sample(job["exposures"]), conq.exposure_counts_select(job)]
    for select in reads:
        assert (
            " ".join(select.split())
            .partition("from shop.tracked ")[2]
            .startswith("where (`_PARTITIONDATE` >= ")
        )


def test_python_reads_them_on_a_connection_too():
    story = exported("{'at': epoch_us(TIME), 'id': user_id} as context, strftime(TIME, '%d%m') as dt").arrive(
        9
    )
    options = {"variant": "variant", "experiment": "test", "exposures": "exposures", **QUICK}
    analyze = partial(conq_sql.analyze, "events", connection=story.pipeline.warehouse.connection, **options)
    plain = analyze(unit="user_id", value="ms", time="seen", exposure_time="since")
    assert analyze(unit="context.id", value="ms", time="context.at").to_dicts() == plain.to_dicts()
    with pytest.raises(conq_sql.ConqError, match="would miss rows"):
        analyze(unit="user_id", value={"value": "ms", "partition": "dt"}, time="seen")
