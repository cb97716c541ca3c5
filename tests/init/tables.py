"""Tables for `conq init` to look at, as DuckDB's SQL, and a way to look at them without dbt."""

from functools import partial
from types import SimpleNamespace

import duckdb
import yaml

from conq_sql.engines.duckdb_engine import fetched_columns
from conq_sql.job.macros import macros_for
from conq_sql.job.renderer import renderer_for
from conq_sql.job.survey_macros import SurveyMacros
from conq_sql.project.proposal.block import vars_block
from conq_sql.project.proposal.proposal import propose
from conq_sql.project.proposal.survey import Survey

# 400 users in 100 accounts, each with 3 sessions of 2 events.
ROWS = """(
    select i, i % 400 as u, i % 400 // 4 as account, i % 1200 as session,
        if(u % 2 = 0, 'control', 'treatment') as arm, ['ios', 'android', 'web'][u % 3 + 1] as os,
        timestamp '2026-03-02' + to_minutes(i) as seen, timestamp '2026-03-01' + to_minutes(u) as since,
        100 + hash(i) % 9000 / 7 as ms
    from range(2400) as numbers (i)
)"""
USERS = f"(from {ROWS} where i < 400)"


def _parameter(key, text="null", whole="null", real="null"):
    value = (
        f"{{'string_value': {text}::varchar, 'int_value': {whole}::bigint, 'double_value': {real}::double}}"
    )
    return f"{{'key': '{key}', 'value': {value}}}"


def _ga4(name, time, parameters, rows):
    return f"""select strftime({time}, '%Y%m%d') as event_date, epoch_us({time}) as event_timestamp,
        {name} as event_name, [{", ".join(parameters)}] as event_params, i as event_bundle_sequence_id,
        if(u % 5 = 0, 'member ' || u, null) as user_id, u || '.17' as user_pseudo_id,
        epoch_us(since) as user_first_touch_timestamp, '4711' as stream_id,
        {{'category': os, 'web_info': {{'browser': 'Chrome'}}, 'time_zone_offset_seconds': u % 3}} as device,
        [{{'item_id': 'a'}}] as items
        from {rows}"""


_EXPOSURE = [_parameter("experiment_id", "'checkout'"), _parameter("variation_id", whole="(u % 2)")]
GA4 = " union all ".join(
    [
        _ga4("'experiment_viewed'", "since", _EXPOSURE, USERS),
        _ga4("if(i < 1600, 'LCP', 'CLS')", "seen", [_parameter("metric_value", real="ms")], ROWS),
        _ga4("'page_view'", "seen", [_parameter("page_title", "'Home'")], ROWS),
    ]
)
VITALS = "unstruct_event_com_snowplowanalytics_snowplow_web_vitals_1"
SNOWPLOW = f"""select 'shop' as app_id, derived_tstamp + interval 1 hour as etl_tstamp,
    derived_tstamp + interval 2 second as collector_tstamp, uuid() as event_id, * from (
        select 'web_vitals' as event_name, md5('' || u) as domain_userid,
            md5('s' || session) as domain_sessionid, session // 400 as domain_sessionidx,
            seen as derived_tstamp, os as os_family,
            {{'lcp': ms, 'navigation_type': 'navigate'}} as {VITALS} from {ROWS}
        union all by name
        select 'event' as event_name, md5('' || u) as domain_userid, md5('s' || session) as domain_sessionid,
            since as derived_tstamp, os as os_family, 'Experiment Viewed' as se_action,
            'checkout' as se_label, '' || u % 2 as se_property from {USERS}
        union all by name
        select 'event' as event_name, md5('' || u) as domain_userid, seen as derived_tstamp, os as os_family,
            'Add to basket' as se_action, 'shoe' as se_label, 'size ' || i % 7 as se_property from {ROWS}
    )"""
ODD = f'''select u as "User ID", if(u % 2 = 0, 'it''s: "control" #1', 'no') as "variant: [a, b]",
    seen as "when's ""it""", ms as "load (ms) {{{{ x }}}}", os as "yes", os || '!' as "a+b\n#\x1b[31m\u202e",
    ms + 1 as "größe.bytes" from {ROWS}'''


def survey_of(connection, name):
    types = {row[0]: row[1] for row in connection.execute(f"describe {name}").fetchall()}
    conq = renderer_for()
    warehouse = SimpleNamespace(
        macros=macros_for(), fetch=lambda select: fetched_columns(connection.execute(select))
    )
    table = conq.input_table(name, name, list(types), name, types)
    return Survey(warehouse, SurveyMacros(partial(getattr, conq)), {"model": name}, table)


def block_for(events, exposures=None):
    with duckdb.connect() as connection:
        connection.execute(f"create table events as {events}")
        if exposures:
            connection.execute(f"create table exposures as {exposures}")
        surveys = survey_of(connection, "events"), exposures and survey_of(connection, "exposures")
        return vars_block(propose(*surveys))


def proposed(events, exposures=None):
    """The vars, and the text with its comments on one line."""
    text = block_for(events, exposures).text
    return yaml.safe_load(text)["vars"], " ".join(text.replace("# ", "").split())
