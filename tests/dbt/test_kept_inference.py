"""`conq infer` keeps the results of unchanged experiments, and always ends as a full inference would."""

import dataclasses
import os
import random
from contextlib import suppress
from functools import cache

import duckdb
import numpy as np
import pandas as pd
import pytest

import conq_sql
from conq_sql.errors import ConqWarning
from conq_sql.project import infer, input_digests
from conq_sql.project.stored_effects import RESULT_TABLES
from conq_sql.project.stored_setup import SETUP, stored_project
from conq_sql.project.url_warehouse import UrlWarehouse
from conq_sql.tables.columns import to_rows
from tests.support.events import analyze, clustered_events
from tests.support.ready_made import TREATMENT, inputs

INPUTS = ("conq_cdf", "conq_health", "conq_timeline_cdf")
RECORDS = "conq_effects__digests"
# The first two have a plan, the third has a verdict without one, and the last has neither.
EXPERIMENTS = ["planned", "Past", "it's judged", "plain"]


@cache
def input_frames():
    events = clustered_events(users=800, shift=0.5)
    events["variant"] = events.variant.replace("treatment", TREATMENT)
    events["test"] = np.array(EXPERIMENTS)[events.user_id // 2 % 4]
    events["seen"] = pd.Timestamp("2026-03-01") + pd.to_timedelta(events.user_id // 8 % 2, unit="D")
    metric = {"name": "ms", "value": "ms", "thresholds": [90, 1000], "better": "lower"}
    options = {"planned_days": 4, "primary": {"metric": "ms", "quantile": 0.5}, "time": "seen"}
    quick = {"quantiles": [0.5], "digits": 1, "buckets": 20, "variance": "linearized"}
    tables = inputs(analyze(events, value=[metric], experiment="test", by="device", **options, **quick))
    return {name: table.to_pandas() for name, table in tables.items()}


class Killed(BaseException):
    pass


class Database(UrlWarehouse):
    def __init__(self, frames):
        self.connection = duckdb.connect(config={"threads": 1})
        super().__init__(self.connection, "duckdb")
        self.writes_left, self.full_outcomes = None, {}
        for name, frame in frames.items():
            self.connection.from_df(frame).create(name)
        names = ", ".join(f"'{name}' as {name}" for name in (*INPUTS, *RESULT_TABLES))
        self.sql(
            f"create table {SETUP} as select '0.9' as quantiles, 0.1 as alpha, 'paper' as method, {names}"
        )

    def sql(self, statement):
        return self.connection.execute(statement)

    def run(self, *statements):
        if self.writes_left is not None:
            self.writes_left -= 1
            if self.writes_left < 0:
                raise Killed
        super().run(*statements)

    def infer(self, **flags):
        told = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(infer, "on_tables", lambda work: work(stored_project(self, "", SETUP)))
            self.result = infer.infer_project(tell=told.append, **flags)
        return told[0]

    def rows(self, table):
        names = ", ".join(sorted(self.column_names(table)))
        return self.sql(f"select {names} from {table} order by all").fetchall()

    def outcome(self):
        tables = {name: self.rows(name) for name in RESULT_TABLES}
        fields = {field.name: getattr(self.result, field.name) for field in dataclasses.fields(self.result)}
        arrays = {
            name: to_rows(fields.pop(name)) for name in list(fields) if name.endswith(("effects", "_table"))
        }
        return tables, arrays, fields, self.result.summary()

    def assert_as_if_afresh(self, **flags):
        given = repr(([self.rows(name) for name in INPUTS], flags))
        if given not in self.full_outcomes:
            fresh = Database({name: self.sql(f"from {name}").df() for name in INPUTS})
            assert fresh.infer(**flags).endswith(" 0 kept unchanged.")
            self.full_outcomes[given] = fresh.outcome()
        assert self.outcome() == self.full_outcomes[given]


@pytest.fixture
def database():
    database = Database(input_frames())
    database.sql("""
        alter table conq_cdf add column if not exists as_of text;
        update conq_cdf set as_of = '2026-03-02';
        update conq_cdf set schedule = '' where experiment in ('it''s judged', 'plain');
        update conq_cdf set decision_rules = '' where experiment = 'plain';
        update conq_cdf set schedule = json_merge_patch(schedule, '{"day": 9}') where experiment = 'Past'
    """)
    assert database.infer() == "4 experiments inferred, and 0 kept unchanged."
    return database


def test_a_new_day_infers_only_the_experiment_that_changed(database):
    database.sql("update conq_cdf set as_of = '2026-03-03'")
    assert database.infer() == "0 experiments inferred, and 4 kept unchanged."
    [judged] = [row for row in database.result.decisions if row["experiment"] == "it's judged"]
    assert judged["decided_on"] == "2026-03-03"
    before = database.result.to_dicts()

    database.sql("update conq_cdf set cdf_se = 3 * cdf_se where experiment = 'plain'")
    assert database.infer() == "1 experiment inferred, and 3 kept unchanged."

    database.assert_as_if_afresh()
    pairs = zip(before, database.result.to_dicts(), strict=True)
    assert any(old["q_value"] != new["q_value"] for old, new in pairs if old["experiment"] != "plain")


def test_a_lagging_verdict_is_dated_by_its_own_last_day_as_in_the_python_model(database):
    database.sql("update conq_cdf set as_of = '2026-03-05' where experiment <> 'it''s judged'")
    whole = conq_sql.infer("conq_cdf", connection=database.connection, quantiles=0.5)
    found = [whole.decisions]
    for flags in ({}, {"alpha": 0.2}):
        database.infer(**flags)
        found.append(database.result.decisions)
    dates = [row["decided_on"] for rows in found for row in rows if row["experiment"] == "it's judged"]
    assert dates == ["2026-03-02"] * 3


def test_other_code_keeps_nothing(database, monkeypatch):
    digest = input_digests._code_digest.__wrapped__
    monkeypatch.setattr(input_digests, "_code_digest", digest)
    monkeypatch.setattr(input_digests, "texts_under", lambda *_: ["another commit"])
    assert database.infer() == "4 experiments inferred, and 0 kept unchanged."


def test_results_of_inputs_that_changed_during_the_run_are_not_kept(database):
    def scale(factor):
        database.sql(f"update conq_cdf set cdf_se = {factor} * cdf_se where experiment = 'plain'")

    scale(2)
    database.infer(progress=lambda step, *_: step == "Inferring effects" and scale(2))
    scale(0.5)
    database.infer()
    database.assert_as_if_afresh()


def test_records_that_cannot_be_used_cost_only_time(database):
    database.sql(f"drop table {RECORDS}")
    database.sql(f"create view {RECORDS} as select error('denied') as inputs_digest, '' as results_digest")
    with pytest.warns(ConqWarning) as warned:
        assert database.infer() == "4 experiments inferred, and 0 kept unchanged."
    assert [str(one.message).split()[4] for one in warned] == ["read,", "written,"]


def test_a_warehouse_that_refuses_the_checksums_has_everything_inferred(database, monkeypatch):
    before = database.outcome()
    monkeypatch.setattr(database.macros, "row_checksum", lambda _: "too_long()")
    with pytest.warns(ConqWarning, match="could not check which experiments have changed"):
        assert database.infer() == "4 experiments inferred, and 0 kept unchanged."
    assert database.outcome() == before


# Each takes a condition on the experiment, and a result table.
EDITS = [
    "update conq_cdf set as_of = (as_of::date + 1)::text where {one}",
    "update conq_cdf set low = low * 1.01, high = high * 1.01 where {one} and variant = 'control'",
    "update conq_cdf set mean_se = mean_se * 2 where {one}",
    "update conq_cdf set warnings = 'unequal_loss', kept_ratio = 0.9 where {one} and variant != 'control'",
    "update conq_cdf set decision_rules = replace(decision_rules, '0.5', '0.6') where experiment = 'planned'",
    "update conq_cdf set schedule = replace(schedule, '4', '5') where experiment = 'planned'",
    "update conq_timeline_cdf set cdf_se = cdf_se * 2 where experiment = 'planned'",
    "update conq_timeline_cdf set warnings = 'sample_ratio' where experiment = 'Past'",
    "delete from conq_timeline_cdf where experiment = 'Past'",
    "insert into conq_health (experiment, metric, variant, measure, amount, status, detail) "
    "values ('(all)', 'ms', '(all)', 'null_value', 5, 'warn', 'Some are missing')",
    "insert into conq_health (experiment, metric, variant, measure, amount, status) "
    "select distinct experiment, '(all)', 'idle', 'units', 5, 'ok' from conq_cdf where {one}",
    "insert into conq_cdf select * replace (experiment || '2' as experiment) from conq_cdf where {one}",
    "delete from conq_cdf where {one}",
    "drop table {table}",
    "delete from {table}",
    "insert into {table} from {table} where experiment = 'planned'",
    "update {table} set treatment = null where experiment = 'planned'",
    "alter table {table} drop column day_number",
    "update conq_effects set p_value = nextafter(p_value, 1), q_value = 1 where {one}",
    "update conq_means set alpha = 0.5, as_of = '', control_events = null where {one}",
    f"update {RECORDS} set results_digest = (select min(results_digest) from {RECORDS})",
]
FLAGS = [{"alpha": 0.2}, {"method": "conq"}, {"quantiles": [0.8]}, {"control": TREATMENT}]


def edit(statement):
    def step(database, rng):
        name = rng.choice(EXPERIMENTS).replace("'", "''")
        database.sql(statement.format(one=f"experiment = '{name}'", table=rng.choice(RESULT_TABLES)))

    return step


def killed(database, rng):
    database.writes_left = rng.randrange(4, 17)
    with suppress(Killed):
        database.infer(**rng.choice(FLAGS))
    database.writes_left = None


def another_writer(database, rng):
    """As the Python model or an earlier release does, it leaves the records as they were."""
    database.sql(f"create table saved as from {RECORDS}")
    database.infer(**rng.choice(FLAGS))
    database.sql(f"drop table {RECORDS}; alter table saved rename to {RECORDS}")


def other_flags(flags):
    def step(database, _):
        database.infer(**flags)
        database.assert_as_if_afresh(**flags)

    return step


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("CONQ_HISTORIES", 1))))
def test_a_random_history_ends_each_step_as_a_full_inference(database, seed):
    rng = random.Random(seed)
    steps = [*map(edit, EDITS), *map(other_flags, FLAGS), killed, killed, another_writer]
    for step in rng.sample(steps, len(steps)):
        step(database, rng)
        database.infer()
        database.assert_as_if_afresh()
