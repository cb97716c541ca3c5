"""What `conq init` makes of a table's names, types and rows."""

import duckdb
import pytest
import sqlglot

from conq_sql import ConqError
from conq_sql.job.dialects import dialect_names
from conq_sql.job.renderer import renderer_for
from conq_sql.project.proposal import names, survey
from conq_sql.project.proposal.block import vars_block
from conq_sql.project.proposal.columns import words_of
from conq_sql.project.proposal.proposal import propose
from tests.init.tables import GA4, ODD, ROWS, SNOWPLOW, USERS, VITALS, block_for, proposed, survey_of

EVENTS = (
    f"select i as event_id, session as session_id, u as user_id, seen as loaded_at, ms as load_ms from {ROWS}"
)
EXPOSURES = (
    f"select 'cache' as experiment, u as user_id, arm as variant, since as exposed_at, os from {USERS}"
)


def metric_for(columns):
    variables, text = proposed(f"select {columns} from {ROWS}")
    return variables["conq_metrics"][0], text


def test_plain_tables():
    variables, text = proposed(EVENTS, EXPOSURES)
    assert variables == {
        "conq_exposures": {"model": "exposures", "unit": "user_id", "experiment": "experiment"}
        | {"variant": "variant", "time": "exposed_at", "by": ["os"]},
        "conq_metrics": [
            {"name": "load_ms", "model": "events", "unit": "user_id", "time": "loaded_at"}
            | {"value": "load_ms", "better": "lower", "value_unit": "ms"}
        ],
        "conq_experiments": {"*": {"control": "control"}},
    }
    assert "user_id Guess: it repeats in the events, is in the exposures too and stays in one arm." in text
    assert "better: lower Guess" in text


@pytest.mark.parametrize(
    ("randomized", "unit"),
    [("u", "user_id"), ("account", "account_id"), ("session // 400 + u", "session_id")],
)
def test_the_unit_is_the_widest_id_that_stays_in_one_arm(randomized, unit):
    ids = "i as event_id, session as session_id, u as user_id, account as account_id"
    metric, text = metric_for(f"{ids}, ({randomized}) % 2 as variant, ms")
    assert metric["unit"] == unit
    assert "event_id" not in text


def test_a_unit_is_found_by_its_values_where_no_name_tells():
    events = f"select md5('' || i) as a, 'x' || u as b, 'p' || hash(i) % 90 as c, ms from {ROWS}"
    assert proposed(f"select *, b[2:]::int % 2 as arm from ({events})")[0]["conq_metrics"][0]["unit"] == "b"
    variables, _ = proposed(events, f"select 'x' || u as id, arm from {USERS}")
    assert (variables["conq_metrics"][0]["unit"], variables["conq_exposures"]["unit"]) == ("b", "id")


def test_an_id_that_never_repeats_is_a_unit_only_by_its_name():
    assert metric_for("i as user_id, i % 2 as variant, ms")[0]["unit"] == "user_id"
    for name in ("request_id", "ticket_id"):
        assert block_for(f"select i as {name}, arm, ms from {ROWS}").open_keys == ["unit"]


def test_units_in_several_arms_and_ids_that_do_not_meet_are_pointed_out():
    metric, text = metric_for("u as user_id, i // 400 % 2 as variant, ms")
    assert metric["unit"] == "user_id"
    assert "100% of the values of user_id are in several arms" in text
    _, text = proposed(EVENTS, f"select 'u' || u as user_id, arm from {USERS}")
    assert "no value of it in common" in text


def test_an_arm_is_known_by_its_labels_and_is_never_a_mere_segment():
    metric, _ = metric_for("u as user_id, os as product_variant, arm as flavour_variant, ms")
    assert metric["variant"] == "flavour_variant"
    assert metric_for("u as user_id, os, arm as flavour, ms")[0]["variant"] == "flavour"
    events = f"select u as user_id, os, u % 2 as side, ms from {ROWS}"
    assert block_for(events).open_keys == ["variant"]
    assert "Candidates: os, side. If another table has the arms" in proposed(events)[1]


def test_each_experiment_has_its_control_and_a_split_is_never_taken_from_the_data():
    arms = {
        "a": "arm",
        "b": "arm",
        "c": "if(u % 2, 'on', 'off')",
        "d": "os",
        "e": "if(u % 5, 'control', 'x')",
    }
    selects = [
        f"select '{name}' as test_name, u as user_id, {arm} as arm from {USERS}" for name, arm in arms.items()
    ]
    variables, text = proposed(EVENTS, " union all ".join(selects))
    assert variables["conq_exposures"]["experiment"] == "test_name"
    controls = {"*": "control", "c": "off", "d": "CHOOSE"}
    assert variables["conq_experiments"] == {name: {"control": label} for name, label in controls.items()}
    assert "Candidates: android, ios, web." in text
    assert "e: {split: {control: 80, x: 20}}" in text


@pytest.mark.parametrize(
    ("columns", "time"),
    [
        ("seen::date as day, since as signup_at, seen as updated_at, seen as at_time", "at_time"),
        ("epoch_ms(seen) as ts, epoch_ms(seen) as large_count", "ts"),
        ("seen::varchar as logged", '(cast("logged" as timestamp))'),
        ("20260301 + i % 9 as day", None),
    ],
)
def test_the_time(columns, time):
    metric, text = metric_for(f"u as user_id, arm, ms, {columns}")
    assert (metric.get("time"), metric["value"]) == (time, "ms")
    assert ("No time was found" in text) == (time is None)


def test_dates_are_matched_to_exposures_by_day():
    variables, _ = proposed(f"select u as user_id, seen::date as day, ms from {ROWS}", EXPOSURES)
    assert variables["conq_experiments"]["*"]["match_by_day"] is True


def test_the_metrics():
    columns = """u as user_id, arm, 200 + i % 3 as status_code, i % 9 as shop_id, ms as score,
        ms as revenue_usd, i % 9 = 0 as crashed,
        to_milliseconds(ms) as took, '' || ms as ttfb_ms, 1 as always"""
    variables, text = proposed(f"select {columns} from {ROWS}")
    keys = ("better", "value_unit", "per_unit")
    assert {one["value"]: tuple(map(one.get, keys)) for one in variables["conq_metrics"]} == {
        "revenue_usd": ("higher", "USD", "sum"),
        "crashed": ("lower", None, None),
        "took": ("lower", "ms", None),
    }
    assert "could be metrics too: score." in text
    assert "stored as text: ttfb_ms." in text
    assert metric_for("u as user_id, arm")[0]["per_unit"] == "count"


@pytest.mark.parametrize(
    ("name", "better", "unit"),
    [
        ("pageLoadMs", "lower", "ms"),
        ("WATCH_SECONDS", "higher", "s"),
        ("session_duration_ms", None, "ms"),
        ("items", None, None),
        ("failed_purchases", None, None),
    ],
)
def test_what_a_name_tells(name, better, unit):
    assert (names.better(words_of(name)), names.value_unit(words_of(name))) == (better, unit)


def test_ga4():
    variables, text = proposed(GA4)
    exposures, metrics = variables["conq_exposures"], variables["conq_metrics"]
    assert exposures["where"] == "event_name = 'experiment_viewed'"
    assert [exposures[key] for key in ("unit", "time", "by")] == [
        "user_pseudo_id",
        "event_timestamp",
        ["device.category"],
    ]
    assert "'variation_id'" in exposures["variant"]
    assert "'experiment_id'" in exposures["experiment"]
    assert [(one["name"], one["where"]) for one in metrics] == [
        ("lcp", "event_name = 'LCP'"),
        ("cls", "event_name = 'CLS'"),
    ]
    assert variables["conq_experiments"] == {"*": {"control": "0"}}
    assert "could not look inside these columns of events: items." in text


def test_snowplow():
    variables, text = proposed(SNOWPLOW)
    assert variables["conq_exposures"] == {
        "model": "events",
        "where": "se_action = 'Experiment Viewed'",
        "unit": "domain_userid",
        "experiment": "se_label",
        "variant": "se_property",
        "time": "derived_tstamp",
        "by": ["os_family"],
    }
    [metric] = variables["conq_metrics"]
    assert (metric["value"], metric["where"]) == (f"{VITALS}.lcp", "event_name = 'web_vitals'")
    assert "by" not in metric
    assert "partition: collector_tstamp" in text


def test_a_column_of_any_events_value_gives_a_metric_for_each_kind_of_event():
    actions = "['Search latency', 'Checkout latency', 'Basket'][i % 3 + 1]"
    kinds = f"'event' || i % 2 as event_name, {actions} as se_action"
    variables, text = proposed(f"select u as user_id, arm, {kinds}, ms as se_value from {ROWS}")
    assert {one["name"]: one["where"] for one in variables["conq_metrics"]} == {
        "checkout_latency": "se_action = 'Checkout latency'",
        "search_latency": "se_action = 'Search latency'",
    }
    assert "could be metrics too: basket." in text


def test_odd_names_stay_text():
    variables, _ = proposed(ODD)
    first, second = variables["conq_metrics"]
    assert [first[key] for key in ("unit", "variant", "time")] == [
        "User ID",
        "variant: [a, b]",
        'when\'s "it"',
    ]
    assert [first["value"], second["value"]] == ["load (ms) {{ x }}", "größe.bytes"]
    assert first["by"] == ["yes", "a+b\n#\x1b[31m\u202e"]
    assert variables["conq_experiments"]["*"]["control"] == 'it\'s: "control" #1'
    assert not {"\x1b", "\u202e"} & set(block_for(ODD).text)


def test_only_the_first_rows_are_read(monkeypatch):
    monkeypatch.setattr(survey, "SAMPLE_ROWS", 1000)
    _, text = proposed(
        f"select u as user_id, if(i < 1000, arm, 'late') as variant, ms from {ROWS} order by i"
    )
    assert "1,000 rows of events" in text
    assert "The arms are control, treatment." in text


def test_a_column_that_cannot_be_read_is_named_and_the_rest_are_used():
    with duckdb.connect() as connection:
        secret = "if(i < 0, 1, error('denied')::int) as secret"
        connection.execute(f"create view events as select u as user_id, {secret}, arm, ms from {ROWS}")
        block = vars_block(propose(survey_of(connection, "events"), None))
    assert "columns of events: secret." in block.text
    assert not block.open_keys


def test_a_table_with_nothing_to_look_at_is_refused():
    with pytest.raises(ConqError, match="events has no rows"):
        block_for(f"{EVENTS} where false")
    with pytest.raises(ConqError, match="no readable column"):
        block_for("select [1, 2] as numbers")


@pytest.mark.parametrize("dialect", dialect_names())
def test_the_queries_parse_in_every_dialect_and_are_bounded(dialect):
    conq = renderer_for(dialect)
    table = conq.input_table("events", columns=["it's", "kind"])
    odd, kind = conq.column_sql(table, "it's"), conq.column_sql(table, "kind")
    sample = {"table": table, "where": conq.filter_on_labels(table, "kind", ["a'b", "c"]), "rows": 77}
    inner = conq.parameter_value(kind, "a'b", True) or conq.time_from_text(kind)
    for select in (
        conq.column_counts(sample, [odd, inner, kind], ["text", "number", "date"]),
        conq.filled_by_label(sample, kind, [odd], 9),
        conq.units_by_arm(sample, None, kind, odd, 9),
        conq.ids_in_one_arm(sample, kind, kind, odd),
        conq.shared_ids(sample, odd, sample, kind),
    ):
        tables = sqlglot.parse_one(select, read=dialect).find_all(sqlglot.exp.Table)
        assert {one.parent_select.args["limit"].expression.name for one in tables} == {"77"}
